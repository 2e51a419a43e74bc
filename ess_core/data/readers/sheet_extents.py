"""How far the sheets of a workbook reach, found without opening them.

The workbook library holds a sheet in full, so one value in a far cell would take gigabytes.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO
from xml.parsers import expat

from ess_core.data.files import InputFile
from ess_core.data.parsing.streams import head_of
from ess_core.data.readers import archive
from ess_core.support import limits
from ess_core.support.errors import InputError

Span = tuple[tuple[int, int], tuple[int, int]]  # the first and the last cell, each as row and column from 0

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*\s)?r=["']([A-Z]{1,3})(\d{1,9})["'][^>/]*>""")
_BARE_FORMULA = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_ROW_RECORD, _VALUE_RECORDS = 0, range(2, 12)  # of the binary xlsb
_ALWAYS_FITS = 5 * 10**6
_CELLS_FOR_EACH_VALUE = 200  # A sheet that is emptier than this is not a table.


@dataclass
class _Extent:
    rows: int = 0
    columns: int = 0
    values: int = 0

    def reach(self, row: int, column: int, values: int = 1) -> None:
        self.rows, self.columns = max(self.rows, row), max(self.columns, column)
        self.values += values


def check_extents(file: InputFile) -> dict[str, list[Span]] | None:
    """Refuse a workbook whose sheets reach too far to be held in memory.

    Returns:
        The merged cells of an OpenDocument file, by sheet, since the library reports only Excel's. None for
        an Excel file.
    """
    if not head_of(file).startswith(archive.MAGIC):
        return None  # An old .xls has 65,536 rows and 256 columns at most.
    document = _OpenDocument()
    with archive.opened(file) as parts:
        try:
            extents = list(_extents(parts, document))
        except (expat.ExpatError, ValueError) as error:
            raise InputError(f"{file.label} cannot be read as a workbook: {error}.", "format") from None
    cells = sum(extent.rows * extent.columns for extent in extents)
    for extent in extents:
        size = extent.rows * extent.columns
        what = f"A sheet of {file.label}, which reaches row {extent.rows:,} and column {extent.columns:,},"
        if cells > _ALWAYS_FITS and size > max(
            _CELLS_FOR_EACH_VALUE * extent.values, _ALWAYS_FITS / len(extents)
        ):
            raise InputError(
                f"{what} has only {extent.values:,} entries. Clear the cells that lie far from the table, or "
                "save the table as CSV."
            )
        limits.check_room(what, size, limits.WORKBOOK_BYTES_PER_CELL)
    return document.merged or None


def uncomputed_cells(file: InputFile) -> list[str]:
    """Name the cells of an xlsx file that hold a formula but not its result, as a script leaves them."""
    found: list[str] = []
    if head_of(file).startswith(archive.MAGIC):
        with archive.opened(file) as parts:
            for name in filter(re.compile(r"xl/worksheets/[^/]*\.xml").fullmatch, parts.namelist()):
                with parts.open(name) as sheet:
                    while text := sheet.read(2**22):
                        found += map(bytes.decode, _BARE_FORMULA.findall(text) if b"</f>" in text else ())
    return found


def _extents(parts: zipfile.ZipFile, document: "_OpenDocument") -> Iterator[_Extent]:
    for name in parts.namelist():
        if name == "content.xml":
            with parts.open(name) as content:
                yield from document.read(content)
        elif re.fullmatch(r"xl/(.*\.xml|worksheets/[^/]*\.bin)", name):
            with parts.open(name) as sheet:
                yield _of_xlsx(sheet) if name.endswith(".xml") else _of_xlsb(sheet.read())


def _of_xlsx(sheet: IO[bytes]) -> _Extent:
    extent, rest = _Extent(), b""
    while text := sheet.read(2**22):
        if cells := _FILLED_CELL.findall(rest + text):
            columns = map(_column_number, {letters for letters, _ in cells})
            extent.reach(max(map(int, {row for _, row in cells})), max(columns), len(cells))
        rest = text[-200:]  # A cell may lie across two reads.
    return extent


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _of_xlsb(data: bytes) -> _Extent:
    """Measure a sheet of a binary workbook.

    Each record is a type and a size, in groups of seven bits. Rows and cells begin with their number.
    """
    extent, row, place = _Extent(), 0, 0
    while place < len(data):
        kind, place = _seven_bit_number(data, place)
        size, place = _seven_bit_number(data, place)
        number = int.from_bytes(data[place : place + 4], "little") + 1
        if kind == _ROW_RECORD:
            row = number
        elif kind in _VALUE_RECORDS:
            extent.reach(row, number)
        place += size
    return extent


def _seven_bit_number(data: bytes, place: int) -> tuple[int, int]:
    number = 0
    for shift, byte in enumerate(data[place : place + 4]):
        number |= (byte & 127) << 7 * shift
        if byte < 128:
            return number, place + shift + 1
    raise ValueError("a sheet is cut short")


class _OpenDocument:
    """Measures an OpenDocument sheet, in which a row or a cell may stand for any number of repeats."""

    def __init__(self) -> None:
        self.merged: dict[str, list[Span]] = {}
        self._extents = [_Extent()]
        self._spans: list[Span] = []
        self._row = self._next_row = self._column = 0

    def read(self, content: IO[bytes]) -> list[_Extent]:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.ParseFile(content)
        return self._extents

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        def number(name: str) -> int:
            return int(attributes.get(f"table:number-{name}", 1))

        if tag == "table:table":
            self._extents.append(_Extent())
            self._spans = self.merged.setdefault(attributes.get("table:name", ""), [])
            self._next_row = 0
        elif tag == "table:table-row":
            self._row, self._next_row, self._column = (
                self._next_row,
                self._next_row + number("rows-repeated"),
                0,
            )
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            first = self._row, self._column
            self._column += number("columns-repeated")
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self._extents[-1].reach(self._next_row, self._column)
            last = first[0] + number("rows-spanned") - 1, first[1] + number("columns-spanned") - 1
            if last != first:
                self._spans.append((first, last))
