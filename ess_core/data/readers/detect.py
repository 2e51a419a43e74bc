"""Choose a file's reader from its content, and find the files that belong with it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePath

from ess_core.data.files import OVERRIDES, InputFile, ReportProgress
from ess_core.data.parsing.streams import head_of, text_encoding
from ess_core.data.readers import archive, plink, tabular, vcf
from ess_core.data.readers.contents import Contents
from ess_core.support.errors import InputError
from ess_core.support.wording import some

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_CONTROL_SUFFIXES = (".yaml", ".yml", ".json")
_PLINK_PART = re.compile(r"(.*)\.(bed|bim|fam)(\.gz)?", re.IGNORECASE)


def group_files(files: Sequence[InputFile]) -> list[tuple[InputFile, tuple[InputFile, ...]]]:
    """Each file to read, with those of the others that are part of it."""
    files = [_with_bed_found(file, files) for file in files]
    parts = {file: _parts(file, files) for file in files}
    taken = {part for group in parts.values() for part in group}
    return [(file, parts[file]) for file in parts if file not in taken]


def read_file(
    file: InputFile, parts: Sequence[InputFile], response: str | None, progress: ReportProgress
) -> Contents:
    head = head_of(file)
    if file.format == "plink" or (file.format is None and head.startswith(plink.MAGIC)):
        stem = match[1] if (match := _PLINK_PART.fullmatch(file.label)) else file.label
        bim, fam = _all_beside(file, (f"{stem}.bim", f"{stem}.fam"), parts)
        return plink.read_plink(file, bim, fam, progress)
    is_zip = head.startswith(archive.MAGIC)
    if head.startswith(_OLD_EXCEL) or (is_zip and archive.is_workbook(file)) or file.format == "workbook":
        from ess_core.data.readers.workbook import read_workbook

        if is_zip:
            archive.check_extent(file)
        return read_workbook(file, response, progress)
    if is_zip:
        return _read_archive(file, response, progress)
    if _is_control(file):
        from ess_core.data.readers.rqtl2 import read_rqtl2

        return read_rqtl2(file, lambda name: _all_beside(file, [name], parts)[0], progress)
    encoding, notes = text_encoding(file, head)
    if file.format == "vcf" or (file.format is None and vcf.is_vcf(head.decode(encoding, "replace"))):
        contents = vcf.read_vcf(file, encoding, progress)
    else:
        contents = tabular.read_text(file, encoding, progress)
    return replace(contents, notes=(*notes, *contents.notes))


def _read_archive(file: InputFile, response: str | None, progress: ReportProgress) -> Contents:
    inside = archive.members(file)
    controls = [member for member in inside if _is_control(member)]
    groups = [(controls[0], tuple(inside))] if len(controls) == 1 else group_files(inside)
    if len(groups) != 1 or (groups[0][0].content or b"").startswith(archive.MAGIC):
        raise InputError(
            f"{file.label} holds {some([member.label for member in inside]) or 'no files'}. "
            "An archive must hold one table, PLINK set or R/qtl2 cross. Unpack it and open the files."
        )
    overrides = {setting: getattr(file, setting) for setting in OVERRIDES}
    return read_file(replace(groups[0][0], **overrides), groups[0][1], response, progress)


def _is_control(file: InputFile) -> bool:
    return file.format == "rqtl2" or (file.format is None and file.label.lower().endswith(_CONTROL_SUFFIXES))


def _parts(file: InputFile, files: Sequence[InputFile]) -> tuple[InputFile, ...]:
    if file.role == "ignored" and not _PLINK_PART.fullmatch(file.label):
        return ()
    if file.label.lower().endswith(_CONTROL_SUFFIXES):
        text = head_of(file).decode(errors="replace")
        return tuple(other for other in files if other is not file and other.label in text)
    stem, suffix = _plink_part(file)
    return tuple(o for o in files if suffix == "bed" and _plink_part(o) in ((stem, "bim"), (stem, "fam")))


def _plink_part(file: InputFile) -> tuple[str, str]:
    match = _PLINK_PART.fullmatch(file.name)
    return (match[1], match[2].lower()) if match else (file.name, "")


def _with_bed_found(file: InputFile, files: Sequence[InputFile]) -> InputFile:
    """A PLINK set may be named by its stem, as in PLINK itself, or by its .bim or .fam."""
    stem, suffix = _plink_part(file)
    if suffix == "bed" or file.format not in (None, "plink") or (stem, "bed") in map(_plink_part, files):
        return file
    if file.role not in (None, "predictors") or not (suffix or file.content is None):
        return file
    if file.content is None and (suffix or not Path(file.name).exists()):
        for name in (f"{stem}.bed", f"{stem}.bed.gz"):
            if Path(name).expanduser().is_file():
                return replace(file, name=name)
    if suffix:
        raise InputError(f"{file.label} is part of a PLINK set. Give the .bed, .bim and .fam files together.")
    return file


def _all_beside(file: InputFile, names: Sequence[str], given: Sequence[InputFile]) -> list[InputFile]:
    found = {name: _beside(file, name, given) for name in names}
    if lacking := [name for name in names if found[name] is None]:
        where = "in the same folder" if file.content is None else "to be given with it"
        raise InputError(f"{file.label} needs {' and '.join(lacking)} {where}.")
    return [other for other in found.values() if other is not None]


def _beside(file: InputFile, name: str, given: Sequence[InputFile]) -> InputFile | None:
    """The file of this name among those given, or in the same folder. An upload cannot name a local file."""
    for candidate in (name, f"{name}.gz"):
        for other in given:
            if other.label.lower() == PurePath(candidate).name.lower():
                return other
        path = Path(file.name).expanduser().parent / candidate
        if file.content is None and path.is_file():
            return InputFile(str(path))
    return None
