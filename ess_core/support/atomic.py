"""Write a file so that a reader, or a crash, sees either the old one or the whole new one."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ess_core.support.errors import InputError

_NAME_BYTES = 6


@contextmanager
def replacing(path: Path, *, durable: bool = False) -> Iterator[BinaryIO]:
    """`durable` waits for the disk, so that the file survives a power cut too."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give the name of a file.")
    # Not tempfile, whose files only their owner may read.
    partial = path.parent / f".{secrets.token_hex(_NAME_BYTES)}.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = partial.open("xb")
        try:
            with file:
                yield file
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


def remove_partial_files(folder: Path) -> None:
    """Those that a kill left behind. Nothing else may be writing to the folder."""
    for partial in folder.glob(f".{'[0-9a-f]' * 2 * _NAME_BYTES}.partial"):
        partial.unlink()
