"""Saved runs among the files that a user gives."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import ess_core
from ess_core.data.files import InputFile

if TYPE_CHECKING:
    from ess_core.posterior.result import Result


def is_saved_run(file: InputFile) -> bool:
    return file.name.lower().endswith(".ess")


def read_saved(file: InputFile) -> Result:
    if file.content is None:
        return ess_core.load(file.name)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "uploaded.ess")
        path.write_bytes(file.content)
        try:
            return ess_core.load(path)
        except ess_core.InputError as error:
            message = str(error).replace(str(path), path.name).replace(path.name, file.label)
            raise ess_core.InputError(message) from None
