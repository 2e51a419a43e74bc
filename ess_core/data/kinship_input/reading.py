"""Find the files that make up a kinship matrix, and read it whatever its format."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.kinship_input.square import with_stated_ids
from ess_core.data.kinship_input.text import cells_of, table_from_cells
from ess_core.data.kinship_input.with_id_file import read_with_ids
from ess_core.data.readers.file_sets import all_beside
from ess_core.data.table import Table
from ess_core.support.errors import InputError

# The first group names the set, whose ID file adds .id to it.
_MATRIX = re.compile(r"(.*\.(?:rel|grm|king|mibs|mdist|dist))(\.bin|\.sp)?(\.gz)?", re.IGNORECASE)
_PART = re.compile(r"(.*\.(?:rel|grm|king|mibs|mdist|dist))\.(id|N\.bin)(\.gz)?", re.IGNORECASE)
_ENDINGS = ("", ".bin", ".gz", ".sp")

Group = tuple[InputFile, tuple[InputFile, ...]]


def set_kinship_apart(files: Sequence[InputFile]) -> tuple[list[InputFile], list[Group]]:
    """The other files; and each that is stated to be kinship or has an ID file, with its parts."""
    files = [_with_matrix_found(file) for file in files]
    groups = [(file, parts) for file in files if (parts := _parts(file, files)) or file.role == "kinship"]
    taken = {part for file, parts in groups for part in (file, *parts)}
    return [file for file in files if file not in taken], groups


def read_kinship(file: InputFile, parts: Sequence[InputFile], progress: ReportProgress) -> Table:
    if file.content is None and not Path(file.name).expanduser().exists():
        raise InputError(
            f'There is no file {file.name}. Kinship is "markers", or a file with a matrix.', "kinship"
        )
    if match := _MATRIX.fullmatch(file.label):
        (id_file,) = all_beside(file, [f"{match[1]}.id"], parts)
        table = read_with_ids(file, id_file, progress)
    else:
        with cells_of(file, progress) as rows:
            table = table_from_cells(file.label, rows)
    return with_stated_ids(table, file.id_column)


def _parts(file: InputFile, files: Sequence[InputFile]) -> tuple[InputFile, ...]:
    match = _MATRIX.fullmatch(file.name)
    return tuple(o for o in files if match and (part := _PART.fullmatch(o.name)) and part[1] == match[1])


def _with_matrix_found(file: InputFile) -> InputFile:
    """A set may be named by its stem, as in GCTA itself, or by its ID file."""
    part = _PART.fullmatch(file.name)
    if file.role != "kinship" or file.content is not None:
        return file
    if part is None and Path(file.name).expanduser().exists():
        return file
    stems = [part[1]] if part else [file.name, f"{file.name}.grm", f"{file.name}.rel"]
    names = (stem + ending for stem in stems for ending in _ENDINGS)
    return replace(file, name=next((name for name in names if Path(name).expanduser().is_file()), file.name))
