"""Excel and OpenDocument workbooks."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from ess_core.data.files import Decimal, InputFile, ReportProgress
from ess_core.data.parsing.cells import decimal_mark
from ess_core.data.parsing.streams import open_packed
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.rows import Rows
from ess_core.data.readers.sheet_extents import Span, check_extents, uncomputed_cells
from ess_core.data.readers.tabular import read_rows
from ess_core.support import limits
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

_ROWS_SAMPLED = 200


def read_workbook(file: InputFile, response: str | None, progress: ReportProgress) -> Contents:
    """Read the named sheet, or else the largest visible one, preferring those that have the response."""
    progress(0, f"Reading {file.label}")
    merged_in_ods = check_extents(file)
    name, filled, hidden = _choose_sheet(file, response, load_merged=merged_in_ods is None)
    sheet = filled[name]
    cells: list[list[Any]] = sheet.to_python()
    top, left = sheet.start or (0, 0)
    spans = sheet.merged_cell_ranges if merged_in_ods is None else merged_in_ods.get(name, [])
    merged = _fill_merged(cells, spans, top, left)
    # The decimal mark is that of the numbers that were typed as text. The others are written to match.
    typed = (cell for row in cells[:_ROWS_SAMPLED] for cell in row[:1000] if isinstance(cell, str))
    top_rows = ([_unless_fraction(cell) for cell in row[:1000]] for row in cells[:_ROWS_SAMPLED])
    decimal = file.decimal or decimal_mark(file.label, typed, None, top_rows)
    rows = ((line, [_text(cell, decimal) for cell in row]) for line, row in enumerate(cells, start=top + 1))
    contents = read_rows(Rows.of(replace(file, decimal=decimal), rows), "workbook")
    if merged:
        note = f"Gave each of {count(merged, 'merged cell')} to all the rows or columns that it spans."
        contents = replace(contents, notes=(*contents.notes, note))
    if bare := uncomputed_cells(file):
        note = (
            f"The workbook has {count(len(bare), 'formula')} without a stored result, read as missing: "
            f"{some(bare)}. Open it in a spreadsheet program and save it, so that they are worked out."
        )
        contents = replace(contents, notes=(*contents.notes, note))
    if len(filled) == 1:
        return contents
    others = some([other + (" (hidden)" if other in hidden else "") for other in filled if other != name])
    chosen = () if file.sheet else (f"Read the sheet {name}, not {others}. You can choose (--sheet).",)
    return replace(contents, sheet=name, sheets=tuple(filled), notes=(*chosen, *contents.notes))


def sheet_cells(file: InputFile) -> Iterator[tuple[int, list[str]]]:
    """The rows of the sheet that `read_workbook` would take, as text, each after its number."""
    check_extents(file)
    name, filled, _ = _choose_sheet(file, None, load_merged=False)
    for line, row in enumerate(filled[name].to_python(), start=(filled[name].start or (0, 0))[0] + 1):
        yield line, [_text(cell, "point") for cell in row]


def _choose_sheet(
    file: InputFile, response: str | None, load_merged: bool
) -> tuple[str, dict[str, CalamineSheet], set[str]]:
    """Return the name of the sheet to read, all the sheets that are not empty, and the hidden ones' names."""
    try:
        with open_packed(file) as packed:
            book = CalamineWorkbook.from_filelike(packed)
        if file.sheet is not None and file.sheet not in book.sheet_names:
            raise InputError(
                f"{file.label} has no sheet {file.sheet!r}. It has {some(book.sheet_names, 20)}.", "sheet"
            )
        sheets = {
            name: book.get_sheet_by_name(name, load_merged_cells=load_merged) for name in book.sheet_names
        }
    except CalamineError as error:
        raise InputError(f"{file.label} cannot be read as a workbook: {error}.", "format") from None
    hidden = {about.name for about in book.sheets_metadata if about.visible != SheetVisibleEnum.Visible}
    filled = {name: sheet for name, sheet in sheets.items() if sheet.height}
    if not filled or (file.sheet is not None and file.sheet not in filled):
        raise InputError(f"{file.label} is empty{f' on sheet {file.sheet}' if file.sheet else ''}.", "sheet")
    name = file.sheet or max(filled, key=lambda name: (name not in hidden, _merit(filled[name], response)))
    limits.check_room(file.label, filled[name].height * filled[name].width, limits.WORKBOOK_BYTES_PER_CELL)
    return name, filled, hidden


def _merit(sheet: CalamineSheet, response: str | None) -> tuple[bool, int]:
    is_table = sheet.height > limits.MIN_SAMPLES and sheet.width > 1
    has_response = is_table and any(response in row for row in sheet.to_python(nrows=10))
    return has_response, sheet.height * sheet.width


def _fill_merged(cells: list[list[Any]], ranges: Iterable[Span], top: int, left: int) -> int:
    """Fill merged cells, and count them. A title across the columns, above the first full row, stays."""
    widths = [sum(cell != "" for cell in row) for row in cells[:_ROWS_SAMPLED]]
    header = next(row for row, width in enumerate(widths) if width >= max(widths) - 1)
    filled = 0
    for (first_row, first_column), (last_row, last_column) in ranges:
        row, column = first_row - top, first_column - left
        if not (0 <= row < len(cells) and 0 <= column < len(cells[row])) or cells[row][column] == "":
            continue
        is_one_line = sum(cell != "" for cell in cells[row]) == 1  # such as a footnote
        width = 1 if row <= header or is_one_line else min(last_column - left + 1, len(cells[row])) - column
        spanned = [] if is_one_line and last_column > first_column else cells[row : last_row - top + 1]
        for other in spanned:
            other[column : column + width] = [cells[row][column]] * width
        filled += last_row - top > header and len(spanned) * width > 1
    return filled


def _unless_fraction(value: Any) -> str:
    """A fraction that is stored as a number has no mark that could be mistaken."""
    return "" if isinstance(value, float) and not value.is_integer() else _text(value, "point")


def _text(value: Any, decimal: Decimal) -> str:
    """A whole number has no ".0", so that it matches the same ID in a text file."""
    if not isinstance(value, float):
        return str(value)
    text = repr(value).removesuffix(".0")
    return text.replace(".", ",") if decimal == "comma" else text
