"""Split lines of text into cells, whichever delimiter they use."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from ess_core.data.parsing.cells import is_number, is_word
from ess_core.data.parsing.grid import Row
from ess_core.data.parsing.tokens import Unsplit
from ess_core.support.errors import InputError

SPACES = " "  # any run of spaces and tabs
_HEAD_LINES = 60
_HEAD_CHARACTERS = 2**19
_FEWEST_HEAD_LINES = 8
_CELLS_SAMPLED = 50
_PHASED_CALL = re.compile(r"(?<=[\s,])[\w.]\|[\w.](?=[\s,]|$)")


def split_lines(source: str, lines: Iterator[str]) -> tuple[str, Iterator[Row]]:
    """The delimiter, and the rows."""
    head: list[str] = []
    telling: list[str] = []
    size = 0
    for line in lines:
        head.append(line)
        if line.strip() and not line.startswith("#"):
            telling.append(line)
            size += len(line)
        if len(telling) >= (_HEAD_LINES if size < _HEAD_CHARACTERS else _FEWEST_HEAD_LINES):
            break
    delimiter = _delimiter(telling)
    return delimiter, rows_of(source, chain(head, lines), delimiter)


def rows_of(source: str, lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        try:
            following = (later for _, later in numbered)
            yield number, _unsplit(line, delimiter) or _split(line, delimiter, following)
        except csv.Error:
            raise InputError(
                f"{source}, row {number}: a quotation mark is opened and never closed."
            ) from None


def _unsplit(line: str, delimiter: str) -> Unsplit | None:
    """Leave a line unsplit, unless splitting takes more than cutting at each delimiter."""
    if '"' in line or not delimiter.isascii():
        return None
    if delimiter != SPACES:
        return Unsplit(line.rstrip("\n"), delimiter)
    line = line.strip()
    return Unsplit(line, " ") if line and line.isprintable() and "  " not in line else None


def _split(line: str, delimiter: str, following: Iterable[str] = ()) -> list[str]:
    """A quoted cell may run on into the `following` lines."""
    if '"' not in line or (line.startswith("#") and line.count('"') % 2):
        return line.split() if delimiter == SPACES else line.rstrip("\n").split(delimiter)
    if delimiter == SPACES:
        line = line.replace("\t", " ").strip()
    return next(csv.reader(chain([line], following, _no_more()), delimiter=delimiter, skipinitialspace=True))


def _no_more() -> Iterator[str]:
    """Left to itself, csv would take the rest of the file for the open cell."""
    yield from ()
    raise csv.Error


def _delimiter(lines: list[str]) -> str:
    """The one that gives lines of equal width. The later half is used, to be clear of titles."""
    body = lines[len(lines) // 2 :]
    agreement = {delimiter: _agreement(body, delimiter) for delimiter in ("\t", ";", "|", ",", SPACES)}
    best = max(agreement.values(), default=0)
    # A few ragged lines are an error to report later, not a reason to prefer spaces.
    fitting = [delimiter for delimiter, share in agreement.items() if share and share >= 0.6 * best]
    for delimiter in fitting:
        is_within_cells = (
            (delimiter == "," and _are_decimal_commas(lines))
            or (delimiter in ";|" and _is_under_a_csv_header(lines, delimiter))
            or (delimiter == "|" and all("|" not in _PHASED_CALL.sub("", line) for line in body))
            or (delimiter == "\t" and SPACES in fitting and _mixes_tabs_and_spaces(body))
        )
        if not is_within_cells:
            return delimiter
    return "\t"  # a single column


def _try_split(line: str, delimiter: str) -> list[str]:
    try:
        return _split(line, delimiter)
    except csv.Error:
        return []


def _agreement(lines: list[str], delimiter: str) -> float:
    widths = Counter(len(_try_split(line, delimiter)) for line in lines)
    return max((times / len(lines) for width, times in widths.items() if width > 1), default=0)


def _is_under_a_csv_header(lines: list[str], delimiter: str) -> bool:
    """Whether this first appears in the rows of a comma-separated table, as in gi|123 or a list of terms."""
    first = next(place for place, line in enumerate(lines) if delimiter in line)
    above, row, last = (len(_try_split(lines[place], ",")) for place in (first - 1, first, -1))
    return first > 0 and row == last > 1 and above in (row, row - 1)


def _are_decimal_commas(lines: list[str]) -> bool:
    """Whether every comma of the data is inside a number that stands between spaces."""
    cells = [
        cell for line in lines[len(lines) // 2 :] for cell in line.split()[:_CELLS_SAMPLED] if "," in cell
    ]
    is_inside = all(is_number(cell.strip('"')) and cell[-1] != "," and "." not in cell for cell in cells)
    header_fits = any(
        "," in line and any(map(is_word, line.split(","))) and " " not in line for line in lines
    )
    return is_inside and not header_fits and any("," not in line for line in lines)


def _mixes_tabs_and_spaces(lines: list[str]) -> bool:
    """Whether a tab-separated cell is several numbers, as in files aligned by hand."""
    cells = (cell for line in lines for cell in line.split("\t")[:_CELLS_SAMPLED])
    return any(
        len(parts := cell.split()) > 1 and all(map(is_number, parts)) and not is_number(cell)
        for cell in cells
    )
