"""Rows of cells, from text or a workbook: a plain table, or one of the formats that are tables."""

from collections.abc import Callable
from typing import NamedTuple

from ess_core.data.files import Format, InputFile, ReportProgress, Role
from ess_core.data.parsing.streams import open_stream
from ess_core.data.readers import dart, genenetwork, hapmap, long_calls, phenotype_bed, rqtl, typed_tables
from ess_core.data.readers.allele_pairs import with_alleles_joined
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.delimited import split_lines
from ess_core.data.readers.plink import raw, traw
from ess_core.data.readers.rows import Rows
from ess_core.data.readers.sheet import Sheet


class _Reader(NamedTuple):
    recognises: Callable[[Rows], bool]
    read: Callable[[Rows], Contents]


# The formats that their first rows give away. The others are told apart once the header has been found.
_READERS: dict[Format, _Reader] = {
    "plink-traw": _Reader(traw.is_traw, traw.read_traw),
    "genenetwork": _Reader(genenetwork.is_geno, genenetwork.read_geno),
    "dart": _Reader(dart.is_dart, dart.read_dart),
    "phenotype-bed": _Reader(phenotype_bed.is_phenotype_bed, phenotype_bed.read_phenotype_bed),
    "oxford-sample": _Reader(typed_tables.is_oxford_sample, typed_tables.read_oxford_sample),
    "tassel": _Reader(typed_tables.is_tassel, typed_tables.read_tassel),
}


def read_text(file: InputFile, progress: ReportProgress) -> Contents:
    with open_stream(file, progress) as stream:
        delimiter, rows = split_lines(file.label, stream.lines())
        return read_rows(Rows.of(file, rows, delimiter, stream.fraction), "text")


def read_rows(rows: Rows, plain: Format) -> Contents:
    """Read rows in the format that they show.

    `plain` is the format to report if the rows are an ordinary table.
    """
    file = rows.file
    stated = file.format
    for kind, reader in _READERS.items():
        if stated == kind or (stated is None and reader.recognises(rows)):
            return reader.read(rows)
    if long_calls.is_final_report(rows):
        rows = long_calls.below_report_header(rows)
    sheet = rows.sheet()
    kind = file.format or _detected(sheet, plain)
    if kind == "hapmap":
        return hapmap.read_hapmap(file, sheet, rows.fraction_read)
    if kind in ("rqtl", "rqtl-rotated"):
        return rqtl.read_cross(file, sheet, rows.notation(sheet), rotated=kind == "rqtl-rotated")
    grid = rows.grid(sheet)
    if kind == "plink-raw":
        return raw.read_raw(grid)
    may_be_calls = stated is None and file.role in (None, "predictors")
    if kind == "long" or (may_be_calls and long_calls.long_columns(grid, file)):
        return long_calls.read_long(rows, grid)
    grid = with_alleles_joined(file, grid)
    role: Role = "covariates" if typed_tables.is_tassel_covariates(rows) else "predictors"
    return Contents(plain, grid, role=role, notes=grid.notes)


def _detected(sheet: Sheet, plain: Format) -> Format:
    if hapmap.is_hapmap(sheet):
        return "hapmap"
    if raw.is_raw(sheet.header):
        return "plink-raw"
    if rqtl.is_cross(sheet):
        return "rqtl"
    return "rqtl-rotated" if rqtl.is_rotated_cross(sheet) else plain
