"""Kinship as a list: a row for each pair of samples. A pair that is not listed is unrelated."""

import re
from array import array
from collections.abc import Iterable, Sequence
from itertools import dropwhile, islice
from typing import NamedTuple

import numpy as np

from ess_core.data.kinship.matrix import MAX_SAMPLES, check_kinship_size
from ess_core.data.kinship_input.square import square_table
from ess_core.data.table import Table
from ess_core.support.errors import InputError
from ess_core.support.wording import count, shorten, some

ROWS_TO_TELL = 16  # more than a square has that is as narrow as a list, even under some titles
# By the title of their column, the values of KING and PLINK, and what each gives a sample with itself.
_DIAGONALS = {"KINSHIP": 0.5, "PI_HAT": 1.0}
_INVERSE = re.compile(r"(?i)\.giv|(?<![a-z])[agh]?inv(erse)?(?![a-z])")


class PairColumns(NamedTuple):
    first: int
    second: int
    value: int
    rows_above: int
    diagonal: float | None = None


def pair_columns(top: Sequence[Sequence[str]]) -> PairColumns | None:
    """Find the columns of a list of pairs in a file's first rows. None if it is no such list."""
    if not top:
        return None
    titles = [cell.strip().lstrip("#").upper() for cell in top[0]]
    ids = [place for place, title in enumerate(titles) if re.fullmatch("I?ID[12]", title)]
    if len(ids) == 2 and len(titles) > 3 and (title := next(filter(titles.__contains__, _DIAGONALS), None)):
        return PairColumns(ids[0], ids[1], titles.index(title), 1, _DIAGONALS[title])
    filled = [place for place, cell in enumerate(top[-1]) if cell.strip()]
    if len(filled) not in (3, 5):
        return None
    first, second = filled[:2] if len(filled) == 3 else filled[1::2]  # or with a family before each
    value = filled[-1]
    rows = list(dropwhile(lambda row: len(row) <= value or _number(row[value]) is None, top))
    if len(rows) < len(filled) + 2 or any(len(row) != len(top[-1]) for row in rows):
        return None
    if any(_is_fraction(row[first]) for row in rows) and not any(row[first] == row[second] for row in rows):
        return None
    return PairColumns(first, second, value, len(top) - len(rows))


def table_from_pairs(source: str, rows: Iterable[tuple[int, Sequence[str]]], columns: PairColumns) -> Table:
    if _INVERSE.search(source):
        raise InputError(
            f"By its name, {source} is the inverse of a kinship matrix. Give the matrix.", "kinship"
        )
    places: dict[str, int] = {}
    pairs, values = array("i"), array("d")
    for number, cells in islice(rows, columns.rows_above, None):
        if len(cells) <= max(columns[:3]) or (value := _number(cells[columns.value])) is None:
            raise InputError(
                f"{source}, row {number} is not two samples and their kinship: {shorten(' '.join(cells))!r}.",
                "kinship",
            )
        pairs.extend(places.setdefault(cells[place].strip(), len(places)) for place in columns[:2])
        values.append(value)
        if len(places) > MAX_SAMPLES:
            break
    check_kinship_size(len(places), 0, source)
    names, (one, other) = list(places), np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    matrix = np.zeros((len(names), len(names)))
    np.fill_diagonal(matrix, np.nan if columns.diagonal is None else columns.diagonal)
    matrix[other, one] = values
    matrix[one, other] = values  # A pair that is listed both ways keeps both, for the test of symmetry.
    if lacking := [name for name, own in zip(names, matrix.diagonal(), strict=True) if np.isnan(own)]:
        raise InputError(
            f"{source} lists pairs, but not the kinship of {count(len(lacking), 'sample')} with themselves: "
            f"{some(lacking, 3)}. Add those rows.",
            "kinship",
        )
    if all(map(str.isdecimal, names)):
        order = sorted(range(len(names)), key=lambda place: int(names[place]))
        names, matrix = [names[place] for place in order], matrix[np.ix_(order, order)]
    return square_table(source, matrix, names, may_be_numbered=True)


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None


def _is_fraction(cell: str) -> bool:
    number = _number(cell)
    return number is not None and not number.is_integer()
