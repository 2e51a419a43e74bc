"""What one cell of text means: a number, a missing value or a word."""

import math
import re
import unicodedata
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from ess_core.data.files import Decimal
from ess_core.support.arrays import Floats
from ess_core.support.errors import Answer, InputError

_ENOUGH_VOTES = 1_000
_COLUMNS_COMPARED, _ROWS_COMPARED = 200, 10
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
MISSING = frozenset(
    {
        "",
        "na",
        "nan",
        "-nan",
        "n/a",
        "#n/a",
        "#na",
        "<na>",
        "n.a.",
        "null",
        ".",
        "-",
        "--",
        "–",
        "—",
        "?",
        "./.",
        ".|.",
    }
)

NOT_DETECTED_OR_DONE = re.compile(r"n\.?/?d\.?|trace|undetermined", re.IGNORECASE)

_BEYOND_LIMIT = re.compile(r"\s*[<>≤≥]=? ?([-.]?\d|[lu]?lo[dq]\b)", re.IGNORECASE)
_SPACES = " '’\u00a0\u202f\u2009"
_TAIL = r"([eE][-+]?\d+)?"
_WRITTEN = {
    "point": re.compile(rf"[-+]?([1-9]\d{{0,2}}([,{_SPACES}]\d{{3}})+|\d*)(\.\d*)?{_TAIL}", re.ASCII),
    "comma": re.compile(rf"[-+]?([1-9]\d{{0,2}}([.{_SPACES}]\d{{3}})+|\d*)(,\d*)?{_TAIL}", re.ASCII),
}
_TO_PLAIN = {"point": str.maketrans("", "", "," + _SPACES), "comma": str.maketrans(",", ".", "." + _SPACES)}
_PLAIN_SIGNS = str.maketrans("−–－．，０１２３４５６７８９", "---.,0123456789")
_INVISIBLE = str.maketrans("", "", "\ufeff\u200b\u200e\u200f")


def clean(cell: str) -> str:
    """A cell without its padding, or the wrapping that keeps a spreadsheet from changing it."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = cell.strip("\0\x1a").strip()
    if len(cell) > 2 and cell[0] == cell[-1] == "'":
        return cell[1:-1]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


@dataclass(frozen=True)
class Notation:
    decimal: Decimal = "point"
    missing: frozenset[str] = MISSING

    @classmethod
    def of(cls, decimal: Decimal, *codes: str | None) -> "Notation":
        return cls(decimal, MISSING | {code.strip().lower() for code in codes if code is not None})

    @cached_property
    def _codes(self) -> list[float]:
        """The codes for missing that are numbers, which hold however they are written: -1 is -1.0 too."""
        plain = (_plain(code.replace(",", ".")) for code in self.missing - MISSING)
        return [value for value in plain if value is not None]

    def numbers(self, cells: list[str]) -> tuple[Floats, list[int]]:
        """Do `number` for many cells. Return the values, with NaN for words, and the words' places."""
        plain = cells if self.decimal == "point" else [c.replace(".", "x").replace(",", ".") for c in cells]
        parsed = array("d")
        remaining = iter(plain)
        while len(parsed) < len(cells):
            try:
                parsed.extend(map(float, remaining))  # far quicker than a loop, and resumes after a failure
            except ValueError:
                parsed.append(math.nan)
        values = np.array(parsed)
        doubtful = ~np.isfinite(values) | np.isin(values, self._codes)
        if "_" in "".join(cells):
            doubtful |= np.array(["_" in cell for cell in cells])
        words = []
        for place in np.flatnonzero(doubtful).tolist():
            value = self.number(cells[place])
            values[place] = math.nan if value is None else value
            if value is None:
                words.append(place)
        return values, words

    def number(self, cell: str) -> float | None:
        """The value; NaN if it is missing; None if the cell is a word."""
        cell = clean(cell)
        if cell.lower() in self.missing:
            return math.nan
        cell = cell.translate(_PLAIN_SIGNS)
        scale = 100 if cell.endswith("%") else 1
        cell = cell.removesuffix("%").rstrip()
        if _WRITTEN[self.decimal].fullmatch(cell):
            cell = cell.translate(_TO_PLAIN[self.decimal])
        value = _plain(cell)
        return None if value is None else math.nan if value in self._codes else value / scale


def is_word(cell: str) -> bool:
    """Whether a cell is neither missing nor a number under either decimal mark."""
    return _POINT.number(cell) is None and _COMMA.number(cell) is None


def is_name(cell: str) -> bool:
    """Whether a cell is a word, and no result such as <0.5 or <LOD that stands among numbers."""
    return is_word(cell) and not _BEYOND_LIMIT.match(cell)


def is_value(cell: str) -> bool:
    """Whether a cell is a number, or a result such as <0.5."""
    return not is_name(cell) and clean(cell).lower() not in MISSING


def is_number(cell: str) -> bool:
    return not is_word(cell) and clean(cell).lower() not in MISSING


def decimal_mark(
    source: str, cells: Iterable[str], delimiter: str | None, rows: Iterable[Sequence[str]] = ()
) -> Decimal:
    """Tell the mark from any number that only one mark can explain, such as 0,5 or 12.25.

    Args:
        rows: The top of the table, in which 986 beside 1.128 casts doubt on the usual mark.
    """
    votes = {"point": 0, "comma": 0}
    doubtful = None
    for cell in (clean(cell) for cell in cells if "," in cell or "." in cell or not cell.isascii()):
        if "," in cell or "." in cell:
            bare = cell.translate(_PLAIN_SIGNS).removesuffix("%").rstrip()
            fits = [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(bare) and len(bare) > 1]
            if len(fits) == 1:
                votes[fits[0]] += 1
                if votes[fits[0]] == _ENOUGH_VOTES:
                    return "comma" if fits[0] == "comma" else "point"
            elif fits and (doubtful is None or "," in cell):
                doubtful = cell
    if any(votes.values()):
        return "comma" if votes["comma"] > votes["point"] else "point"
    if doubtful is None:
        return "point"
    mixed = _thousands_beside_hundreds(list(rows))
    if mixed is None and ("," not in doubtful or delimiter in (",", ";")):
        return "comma" if "," in doubtful and delimiter == ";" else "point"
    doubtful, beside = (doubtful, "") if mixed is None else (mixed[0], f", beside {mixed[1]},")
    small, large = doubtful.replace(",", "."), re.sub("[.,]", "", doubtful)
    raise InputError(
        f"In {source}, {doubtful}{beside} could be {small} or {large}.",
        "decimal",
        [Answer(f"The decimal mark is a {mark}", {"decimal": mark}, source) for mark in ("comma", "point")],
    )


def _thousands_beside_hundreds(rows: Sequence[Sequence[str]]) -> tuple[str, str] | None:
    """Two cells of one variable, such as 1.128 and 986. A program that writes three decimals would not."""
    columns = zip_longest(*(row[:_COLUMNS_COMPARED] for row in rows), fillvalue="")
    for line, fewest in [
        *((column, 1) for column in columns),
        *((row[1:], 5) for row in rows[:_ROWS_COMPARED]),
    ]:
        cells = set(map(clean, line[:_COLUMNS_COMPARED]))
        grouped = sorted(filter(_GROUPED.fullmatch, cells), key=lambda cell: (len(cell), cell))
        hundreds = sorted(cell for cell in cells if len(cell) == 3 and cell.isdecimal() and cell != "999")
        if min(len(grouped), len(hundreds)) >= fewest and 5 * int(grouped[0][:-4]) < int(hundreds[-1]):
            return grouped[0], hundreds[-1]
    return None


def _plain(cell: str) -> float | None:
    try:
        value = float(cell)
    except ValueError:
        return None
    # Python would also take "inf", and the sample ID 2_5 for 25.
    return value if math.isfinite(value) and "_" not in cell else None


_POINT, _COMMA = Notation("point"), Notation("comma")
