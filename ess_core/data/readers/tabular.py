"""Rows of cells, from text or a workbook: a plain table, or one of the genotype formats that are tables."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice

from ess_core.data.files import Format, InputFile, ReportProgress
from ess_core.data.parsing.cells import Notation, decimal_mark
from ess_core.data.parsing.grid import Grid, Row, build_grid
from ess_core.data.parsing.streams import open_stream
from ess_core.data.readers import hapmap, plink_raw, rqtl
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.delimited import split_lines
from ess_core.data.readers.sheet import Sheet, find_header

_CELLS_SAMPLED = 20_000


def read_text(file: InputFile, encoding: str, progress: ReportProgress) -> Contents:
    with open_stream(file, progress) as stream:
        delimiter, rows = split_lines(file.label, stream.lines(encoding))
        return read_rows(file, rows, "text", delimiter, stream.fraction)


def read_rows(
    file: InputFile,
    rows: Iterator[Row],
    plain: Format,
    delimiter: str | None = None,
    fraction_read: Callable[[], float] | None = None,
) -> Contents:
    """`plain` is the format to report if the rows are an ordinary table."""
    sheet = find_header(file.label, rows, may_be_trimmed=delimiter == "\t")
    kind = file.format or _detected(sheet, plain)
    if kind == "hapmap":
        return hapmap.read_hapmap(file, sheet, fraction_read)
    sampled = islice(chain.from_iterable(row[:1000] for row in sheet.head), _CELLS_SAMPLED)
    notation = Notation.of(file.decimal or decimal_mark(file.label, sampled, delimiter), file.missing)
    if kind in ("rqtl", "rqtl-rotated"):
        return rqtl.read_cross(file, sheet, notation, rotated=kind == "rqtl-rotated")
    grid = grid_of(file, sheet, notation, fraction_read)
    return plink_raw.read_raw(grid) if kind == "plink-raw" else Contents(plain, grid, notes=grid.notes)


def grid_of(
    file: InputFile, sheet: Sheet, notation: Notation, fraction_read: Callable[[], float] | None = None
) -> Grid:
    grid = build_grid(file.label, sheet.header, sheet.rows, notation, fraction_read, file.id_column)
    commas = ("Numbers have decimal commas.",) if notation.decimal == "comma" else ()
    return replace(grid, has_header=sheet.has_header, notes=(*sheet.notes, *commas))


def _detected(sheet: Sheet, plain: Format) -> Format:
    if hapmap.is_hapmap(sheet):
        return "hapmap"
    if plink_raw.is_raw(sheet.header):
        return "plink-raw"
    if rqtl.is_cross(sheet):
        return "rqtl"
    return "rqtl-rotated" if rqtl.is_rotated_cross(sheet) else plain
