"""Tell an annotation from other files, and read it: GFF3, GTF or BED, compressed or not."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from ess_core.annotation import bed, gff
from ess_core.annotation.genes import Annotation, Collector
from ess_core.data.files import InputFile, ReportProgress, no_progress
from ess_core.data.parsing.streams import head_of, open_stream, text_head
from ess_core.support.errors import InputError
from ess_core.support.wording import shorten

_GFF_COLUMNS = 9
_ROWS_SAMPLED = 50
_NOT_DATA = re.compile(r"#|(track|browser)\s|\s*$")
_TITLES = re.compile(r"(chr|chrom|chromosome|seqnames?)\s+\D(?!.*\s\d+\s+\d+\s)", re.IGNORECASE)
_NAMED = re.compile(r"\.(?:(gff3?|gtf)|bed)(\.(b?gz|bz2|xz))?$", re.IGNORECASE)


def is_annotation(file: InputFile) -> bool:
    """Whether a file that came without a role lists genes. One that cannot be opened is judged by name."""
    if file.role is not None:
        return False
    named = _NAMED.search(file.label)
    if named and named[1]:
        return True
    try:
        # The head is enough, and a table's first rows could be very long.
        lines = text_head(file).text.splitlines()
    except InputError:
        return False
    rows = list(islice(_rows(lines), _ROWS_SAMPLED))
    return bool(rows) and (bed.holds_genes(rows) if named else all(map(_is_gff, rows)))


def read_annotation(file: InputFile, progress: ReportProgress = no_progress) -> Annotation:
    found, rows = Collector(file.label), _first_rows(file)
    reader: gff.GtfReader | gff.Gff3Reader | bed.BedReader
    if not rows or _is_gff(rows[0]):
        is_gtf = any(gff.is_gtf(cells[8]) for cells in rows if _is_gff(cells))
        reader, kind = (gff.GtfReader(found), "GTF") if is_gtf else (gff.Gff3Reader(found), "GFF3")
    elif bed.is_bed(rows[0]) and not bed.has_other_columns(rows):
        reader, kind = bed.BedReader(found), "BED"
    else:
        raise InputError(
            f"{file.label} is not an annotation in GFF3, GTF or BED. "
            f"It begins {shorten(' '.join(rows[0]))!r}. To make BED of a table of genes, put its columns in "
            "the order chromosome, start, end and name.",
            "genes",
        )
    with open_stream(file, progress) as stream:
        for number, line in enumerate(stream.lines(), 1):
            cells = _cells(line) if kind == "BED" else line.split("\t", _GFF_COLUMNS - 1)
            try:
                if line[0] not in "#>":
                    reader.read(cells)
                elif line.startswith(("##FASTA", ">")):
                    break
                else:
                    gff.read_comment(line, found)
            except InputError:
                raise
            except (ValueError, IndexError, OverflowError):
                if not _is_preamble(line):
                    raise InputError(
                        f"{file.label}, line {number:,}, is not {kind} with a start and an end in order: "
                        f"{shorten(' '.join(line.split()))!r}.",
                        "genes",
                    ) from None
    try:
        reader.finish()
    except (ValueError, OverflowError):
        raise InputError(
            f"{file.label} has a feature without a start and an end in order.", "genes"
        ) from None
    if not found.features and rows and not any(re.search(r"=|gene_id\s", cells[-1]) for cells in rows):
        raise InputError(
            f"{file.label} is in a format that is not read: GFF2. Convert it to GFF3, as with AGAT's "
            "agat_convert_sp_gxf2gxf.pl.",
            "genes",
        )
    return replace(found.annotation(), file=file)


def _first_rows(file: InputFile) -> list[list[str]]:
    head_of(file)  # A file that cannot be opened has a message of its own.
    try:
        text_head(file)
    except InputError:
        raise InputError(f"{file.label} holds no text, so it is not GFF3, GTF or BED.", "genes") from None
    with open_stream(file) as stream:
        return list(islice(_rows(stream.lines()), _ROWS_SAMPLED))


def _rows(lines: Iterable[str]) -> Iterable[list[str]]:
    for line in lines:
        if line.startswith("##FASTA"):
            return
        if not _is_preamble(line):
            yield _cells(line)


def _is_preamble(line: str) -> bool:
    return bool(_NOT_DATA.match(line) or _TITLES.match(line))


def _cells(line: str) -> list[str]:
    """BED may be separated by spaces. No annotation has more cells than are split off here."""
    return line.rstrip("\n").split("\t" if "\t" in line else None, _ROWS_SAMPLED)


def _is_gff(cells: list[str]) -> bool:
    if len(cells) < _GFF_COLUMNS or cells[2].isdecimal():
        return False
    return cells[3].isdecimal() and cells[4].isdecimal() and cells[6] in "+-.?" and cells[7] in "012."
