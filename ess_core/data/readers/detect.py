"""Choose a file's reader from its content."""

from collections.abc import Sequence
from dataclasses import replace

from ess_core.data.files import OVERRIDES, InputFile, ReportProgress
from ess_core.data.parsing.streams import head_of, text_head
from ess_core.data.readers import archive, tabular
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.file_sets import all_beside, beside, group_files, is_control, lists_of
from ess_core.data.readers.foreign import refuse_if_foreign
from ess_core.data.readers.plink import bed, ped, pgen
from ess_core.data.readers.side_files import side_file
from ess_core.data.readers.vcf.reading import is_vcf, read_vcf
from ess_core.support.errors import InputError
from ess_core.support.wording import some

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_file(
    file: InputFile, parts: Sequence[InputFile], response: str | None, progress: ReportProgress
) -> Contents:
    head = head_of(file)
    if file.format is None:
        refuse_if_foreign(file, head)
    is_plink = file.format is None and head.startswith(bed.MAGIC)
    if file.format == "plink-pgen" or (is_plink and ".pgen" in file.label.lower()):
        # plink2 --make-bpgen writes PLINK 1's lists.
        has = [beside(file, lists_of(file, kind)[0], parts) is not None for kind in ("pgen", "bed")]
        return pgen.read_pgen(file, *_lists(file, "bed" if has == [False, True] else "pgen", parts), progress)
    if file.format == "plink" or is_plink:
        return bed.read_bed(file, *_lists(file, "bed", parts), progress)
    if is_workbook(file, head):
        from ess_core.data.readers.workbook import read_workbook

        return read_workbook(file, response, progress)
    if head.startswith(archive.MAGIC):
        return _read_archive(file, response, progress)
    if is_control(file):
        from ess_core.data.readers.rqtl2 import read_rqtl2

        return read_rqtl2(file, lambda name: all_beside(file, [name], parts)[0], progress)
    start = text_head(file)
    contents = replace(_read_text(file, parts, start.text, progress), code_page=start.code_page)
    if file.encoding or not start.code_page:
        return contents
    guess = f"Read as {start.code_page}. If names look wrong, set the encoding (--encoding)."
    return replace(contents, notes=(guess, *contents.notes))


def is_workbook(file: InputFile, head: bytes) -> bool:
    is_zipped = head.startswith(archive.MAGIC) and archive.is_workbook(file)
    return head.startswith(_OLD_EXCEL) or is_zipped or file.format == "workbook"


def _read_text(file: InputFile, parts: Sequence[InputFile], head: str, progress: ReportProgress) -> Contents:
    is_open = file.format is None and file.role in (None, "predictors")
    if file.format in ("vcf", "vcf-dosage") or (file.format is None and is_vcf(file.label, head)):
        return read_vcf(file, progress)
    if file.format == "plink-ped" or (is_open and ped.is_ped(file.label, head.splitlines())):
        return ped.read_ped(file, beside(file, lists_of(file, "ped")[0], parts), progress)
    return tabular.read_text(file, progress)


def _lists(file: InputFile, kind: str, parts: Sequence[InputFile]) -> tuple[InputFile, InputFile]:
    markers, samples = all_beside(file, lists_of(file, kind), parts)
    refuse_if_foreign(markers, head_of(markers))
    return markers, samples


def _read_archive(file: InputFile, response: str | None, progress: ReportProgress) -> Contents:
    inside = archive.members(file)
    # R/qtl2 takes the YAML where a bundle has its control file in both forms.
    controls = sorted(filter(is_control, inside), key=lambda member: member.label.lower().endswith(".json"))
    if len({member.name.rpartition(".")[0] for member in controls}) == 1:
        groups = [(controls[0], tuple(inside))]
    else:
        groups = [group for group in group_files(inside) if side_file(group[0]) is None]
    if len(groups) != 1 or (groups[0][0].content or b"").startswith(archive.MAGIC):
        raise InputError(
            f"{file.label} holds {some([member.label for member in inside]) or 'no files'}. "
            "An archive must hold one table, PLINK set or R/qtl2 cross. Unpack it and open the files."
        )
    overrides = {setting: getattr(file, setting) for setting in OVERRIDES}
    try:
        return read_file(replace(groups[0][0], **overrides), groups[0][1], response, progress)
    except InputError as error:  # The user can name only the archive, and not what is in it.
        error.answers = tuple(answer._replace(file=answer.file and file.label) for answer in error.answers)
        raise
