"""Tables as CSV, in which no name can act as a formula."""

import codecs
import re

import pandas as pd

EXCEL_FOLDER = "excel"

# What a spreadsheet evaluates, even after blanks. A plain signed number or a lone sign is harmless.
_FORMULA = re.compile(r"^(?![+-](\d+\.?\d*)?\Z)(?=[\t\r\n]|\s*[=+\-@＝＋－＠])")


def as_text(cell: object) -> object:
    """Keep a cell from acting as a formula, by the apostrophe that is the spreadsheets' own mark for text."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8. The index is written if it has a name."""
    table = table.reset_index(drop=table.index.name is None)
    words = table.select_dtypes(exclude=["number", "bool"])
    table = table.assign(**{str(name): words[name].map(as_text) for name in words})
    # With both characters in the line end, a cell that holds either is quoted.
    return table.rename(columns=as_text).to_csv(index=False, lineterminator="\r\n").encode(errors="replace")


def for_excel(content: bytes) -> bytes:
    """Add the byte order mark without which Excel does not take a CSV for UTF-8. Plain ASCII needs none."""
    return content if content.isascii() else codecs.BOM_UTF8 + content
