"""A user's file as the history notes it: by its path, or by the name of a copy if it was uploaded."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from ess_app.session.history.entry import plain_fields
from ess_core.data.files import InputFile


def note_file(file: InputFile, uploads: dict[str, bytes]) -> dict[str, Any]:
    """Describe a file for the history.

    An upload's content is added to `uploads`, under the name that its copy is to have.
    """
    if file.content is None:
        return plain_fields(replace(file, name=str(Path(file.name).expanduser().absolute())))
    name = f"upload-{hashlib.sha256(file.content).hexdigest()[:24]}"
    uploads[name] = file.content
    return plain_fields(replace(file, content=None)) | {"content": name}


def noted_file(note: dict[str, Any], folder: Path) -> InputFile:
    """The inverse of `note_file`, for the entry in this folder."""
    described = dict(note)
    copy = described.pop("content")
    return InputFile(content=copy and (folder / Path(copy).name).read_bytes(), **described)
