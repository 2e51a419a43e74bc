"""Zip archives: workbooks, R/qtl2 bundles, or just several files together."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from ess_core.data.files import InputFile
from ess_core.data.parsing.streams import check_unpacking, open_packed
from ess_core.support import limits
from ess_core.support.errors import InputError

MAGIC = b"PK\x03\x04"
_PARTS_OF_WORKBOOKS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def is_workbook(file: InputFile) -> bool:
    with opened(file) as archive:
        return bool(_PARTS_OF_WORKBOOKS.intersection(archive.namelist()))


def members(file: InputFile) -> list[InputFile]:
    """The files inside, in memory. Folders, hidden files and read-me files are passed over."""
    with opened(file) as archive:
        return [
            InputFile(entry.filename, archive.read(entry))
            for entry in archive.infolist()
            if not entry.is_dir()
            and not PurePosixPath(entry.filename).name.lower().startswith((".", "readme", "licen"))
        ]


@contextmanager
def opened(file: InputFile) -> Iterator[zipfile.ZipFile]:
    try:
        with open_packed(file) as packed, zipfile.ZipFile(packed) as archive:
            entries = archive.infolist()
            sizes = sum(e.compress_size for e in entries), sum(e.file_size for e in entries)
            check_unpacking(file.label, *sizes, limits.MAX_ARCHIVED_BYTES)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise InputError(f"{file.label} is a zip archive or workbook that is cut short or damaged.") from None
    except (RuntimeError, NotImplementedError):
        raise InputError(f"{file.label} needs a password or an unusual unpacker. Unpack it first.") from None
