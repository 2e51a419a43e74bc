"""Tables as CSV, in which no name can act as a formula."""

import codecs
import re
from pathlib import Path

import pandas as pd

from ess_core.support.atomic import replacing

EXCEL_FOLDER = "excel"

# What a spreadsheet evaluates, even after blanks. A plain signed number or a lone sign is harmless.
_FORMULA = re.compile(r"^(?![+-](\d+\.?\d*)?\Z)(?=[\t\r\n]|\s*[=+\-@＝＋－＠])")


def as_text(cell: object) -> object:
    """A leading apostrophe is the spreadsheets' own mark for text."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8. The index is written if it has a name."""
    table = table.reset_index(drop=table.index.name is None)
    words = table.select_dtypes(exclude=["number", "bool"])
    table = table.assign(**{str(name): words[name].map(as_text) for name in words})
    # With both characters in the line end, a cell that holds either is quoted.
    return table.rename(columns=as_text).to_csv(index=False, lineterminator="\r\n").encode(errors="replace")


def for_excel(content: bytes) -> bytes:
    """Excel takes a CSV for UTF-8 only if it begins with a byte order mark. Plain ASCII needs none."""
    return content if content.isascii() else codecs.BOM_UTF8 + content


def write_table(path: Path, content: bytes) -> None:
    """A table that needs the mark gets it in a copy, since many programs would read it as part of a name."""
    copy = _excel_copy(path)
    if path.suffix == ".csv" and not content.isascii():
        with replacing(copy) as file:
            file.write(for_excel(content))
    elif _is_copy(copy, path):
        copy.unlink()
    with replacing(path) as file:
        file.write(content)


def remove_table(path: Path) -> None:
    """With its copy for Excel, unless someone has changed that."""
    if _is_copy(copy := _excel_copy(path), path):
        copy.unlink()
    path.unlink(missing_ok=True)


def _excel_copy(path: Path) -> Path:
    return path.parent / EXCEL_FOLDER / path.name


def _is_copy(copy: Path, path: Path) -> bool:
    return copy.is_file() and path.is_file() and copy.read_bytes() == codecs.BOM_UTF8 + path.read_bytes()
