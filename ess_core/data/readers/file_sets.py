"""Find the files that belong together, as a .bed and its .bim and .fam do."""

import posixpath
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePath

from ess_core.data.files import InputFile
from ess_core.data.parsing.streams import text_head
from ess_core.support.errors import InputError

_CONTROL_SUFFIXES = (".yaml", ".yml", ".json")
# The genotypes of each kind of PLINK set, with the lists that go with them.
_SETS = {"bed": ("bim", "fam"), "pgen": ("pvar", "psam"), "ped": ("map",)}
_PART = re.compile(r"(.*)\.(bed|bim|fam|pgen|pvar|psam|ped|map)(\.gz|\.zst)?", re.IGNORECASE)


def group_files(files: Sequence[InputFile]) -> list[tuple[InputFile, tuple[InputFile, ...]]]:
    """List each file to read, with those of the others that are part of it."""
    files = [_with_genotypes_found(file, files) for file in files]
    parts = {file: _parts(file, files) for file in files}
    taken = {
        part for group in parts.values() for part in group if part.role in (None, "predictors", "ignored")
    }
    return [(file, tuple(p for p in parts[file] if p in taken)) for file in parts if file not in taken]


def is_control(file: InputFile) -> bool:
    return file.format == "rqtl2" or (file.format is None and file.label.lower().endswith(_CONTROL_SUFFIXES))


def lists_of(file: InputFile, kind: str) -> list[str]:
    """The names of the lists of markers and samples that these genotypes need."""
    stem = match[1] if (match := _PART.fullmatch(file.label)) else file.label
    return [f"{stem}.{suffix}" for suffix in _SETS[kind]]


def all_beside(file: InputFile, names: Sequence[str], given: Sequence[InputFile]) -> list[InputFile]:
    found = {name: beside(file, name, given) for name in names}
    if lacking := [name for name in names if found[name] is None]:
        where = "in the same folder" if file.content is None else "to be given with it"
        raise InputError(f"{file.label} needs {' and '.join(lacking)} {where}.")
    return [other for other in found.values() if other is not None]


def beside(file: InputFile, name: str, given: Sequence[InputFile]) -> InputFile | None:
    """The file of this name among those given, or in the same folder. An upload cannot name a local file."""
    for candidate in (name, f"{name}.gz", f"{name}.zst"):
        path = Path(file.name).expanduser().parent / candidate
        exact = [other for other in given if _normal(other.name) == _normal(str(path))]
        if not exact and file.content is None and path.is_file():
            return InputFile(str(path))
        # Uploads have lost their folders.
        alike = [other for other in given if other.label.lower() == PurePath(candidate).name.lower()]
        if exact or len(alike) == 1:
            return (exact or alike)[0]
    return None


def _normal(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/"))


def _parts(file: InputFile, files: Sequence[InputFile]) -> tuple[InputFile, ...]:
    stem, suffix = _part(file)
    if file.label.lower().endswith(_CONTROL_SUFFIXES) and file.role != "ignored":
        text = text_head(file).text
        return tuple(
            other
            for other in files
            if re.search(rf"(?<![\w.-]){re.escape(other.label)}", text) and other is not file
        )
    lists = _SETS["bed"] if suffix == "pgen" and _is_bpgen(stem, files) else _SETS.get(suffix, ())
    return tuple(other for other in files if _part(other) in [(stem, s) for s in lists])


def _is_bpgen(stem: str, files: Sequence[InputFile]) -> bool:
    """Whether a .pgen comes with a .bim and a .fam that belong to no .bed."""
    return {suffix for its, suffix in map(_part, files) if its == stem} & {"pgen", "pvar", "bed"} == {"pgen"}


def _part(file: InputFile) -> tuple[str, str]:
    match = _PART.fullmatch(file.name)
    return (match[1], match[2].lower()) if match else (file.name, "")


def _with_genotypes_found(file: InputFile, files: Sequence[InputFile]) -> InputFile:
    """A PLINK set may be named by its stem, as in PLINK itself, or by one of its lists."""
    stem, suffix = _part(file)
    kinds = [kind for kind, lists in _SETS.items() if not suffix or (suffix in lists and kind != "ped")]
    if not kinds or file.format not in (None, "plink") or file.role not in (None, "predictors"):
        return file
    kinds += ["pgen"] if suffix in _SETS["bed"] else []
    if any((stem, kind) in map(_part, files) for kind in kinds) or not (suffix or file.content is None):
        return file
    if file.content is None and (suffix or not Path(file.name).exists()):
        for name in (f"{stem}.{kind}{packing}" for kind in kinds for packing in ("", ".gz")):
            if Path(name).expanduser().is_file():
                return replace(file, name=name)
    if suffix:
        wanted = " and .".join(_SETS[kinds[0]])
        raise InputError(
            f"{file.label} is part of a PLINK set. Give the .{kinds[0]}, .{wanted} files together."
        )
    return file
