"""Excel and OpenDocument workbooks."""

from dataclasses import replace
from typing import Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.parsing.streams import open_packed
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.tabular import read_rows
from ess_core.support import limits
from ess_core.support.errors import InputError
from ess_core.support.wording import some


def read_workbook(file: InputFile, response: str | None, progress: ReportProgress) -> Contents:
    """Unless a sheet is named, take the largest, preferring those that have the response."""
    progress(0, f"Reading {file.label}")
    try:
        with open_packed(file) as packed:
            book = CalamineWorkbook.from_filelike(packed)
        if file.sheet is not None and file.sheet not in book.sheet_names:
            raise InputError(
                f"{file.label} has no sheet {file.sheet!r}. It has {some(book.sheet_names, 20)}.", "sheet"
            )
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    except CalamineError as error:
        raise InputError(f"{file.label} cannot be read as a workbook: {error}.", "format") from None
    filled = {name: sheet for name, sheet in sheets.items() if sheet.height}
    if not filled or (file.sheet is not None and file.sheet not in filled):
        raise InputError(f"{file.label} is empty{f' on sheet {file.sheet}' if file.sheet else ''}.", "sheet")
    name = file.sheet or max(filled, key=lambda name: _merit(filled[name], response))
    sheet = filled[name]
    limits.check_room(file.label, sheet.height * sheet.width, limits.WORKBOOK_BYTES_PER_CELL)
    first_line = (sheet.start or (0, 0))[0] + 1
    rows = ((line, list(map(_text, row))) for line, row in enumerate(sheet.to_python(), start=first_line))
    contents = read_rows(file, rows, "workbook")
    if len(filled) == 1:
        return contents
    others = some([other for other in filled if other != name])
    chosen = () if file.sheet else (f"Read the sheet {name}, not {others}. You can choose (--sheet).",)
    return replace(contents, sheet=name, sheets=tuple(filled), notes=(*chosen, *contents.notes))


def _merit(sheet: CalamineSheet, response: str | None) -> tuple[bool, int]:
    is_table = sheet.height > limits.MIN_SAMPLES and sheet.width > 1
    has_response = is_table and any(response in row for row in sheet.to_python(nrows=10))
    return has_response, sheet.height * sheet.width


def _text(value: Any) -> str:
    """A whole number has no ".0", so that it matches the same ID in a text file."""
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
