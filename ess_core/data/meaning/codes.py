"""Numbers such as 999 or -9 that stand for a missing value, told from where they lie among the rest."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ess_core.data.table import Table
from ess_core.support.arrays import Bools, Floats, Ints, chunks
from ess_core.support.wording import some

PLINK_MISSING, TASSEL_MISSING = -9, -999

_ALL_NINES = (99, 999, 9999, 99999, 999999, 9999999, 99.9, 999.9, 9999.9, 99.99, 999.99)
_NINES = np.array([-9, -9.9, -9.99, *_ALL_NINES, *np.negative(_ALL_NINES)])
# Surveys tell "refused" from "not known" and "not asked" by several codes.
_BESIDE_NINES = (77, 88, 97, 98, 777, 888, 997, 998, 7777, 8888, 9997, 9998)
_USUAL = np.array([*_NINES, *_BESIDE_NINES, *np.negative(_BESIDE_NINES), *range(-8, 1), 9])
_FAR = 3  # times the range of the other values
_FEWEST_GRADES = 5  # Fewer distinct values are levels, whose spacing says nothing.
MOST_EXAMINED_ALONE = 50
_SAMPLED = 100
_LEAST_SHARE = 0.05


class Codes(NamedTuple):
    """What may stand for a missing value in one column.

    Attributes:
        certain: Those that no measurement like the others would give.
        doubtful: Those that could be either.
    """

    certain: tuple[float, ...] = ()
    doubtful: tuple[float, ...] = ()


def codes_in_table(table: Table, rows: Ints) -> dict[int, Codes]:
    """Find the codes in those of these variables that have any.

    Among thousands of measurements some end in 99 or lack a tail by chance. So in a wide table, a code must
    be commoner than the numbers beside it, and a doubt must be shared by many variables.
    """
    if len(rows) > MOST_EXAMINED_ALONE:
        low, high = (ends[rows] for ends in table.extremes())
        is_measured = (low < -1) | (high > 2)
        rows, low, high = rows[is_measured], low[is_measured], high[is_measured]
    if len(rows) <= MOST_EXAMINED_ALONE:
        return _examined(table, rows)
    is_suspect = (_is_among(low, _USUAL) & (low != 0)) | (_is_among(high, _USUAL) & (high > 9))
    sampled = slice(None, None, len(rows) // _SAMPLED + 1)
    with_zeros = _examined(table, rows[sampled][low[sampled] == 0])
    if sum(0 in its.doubtful for its in with_zeros.values()) >= _LEAST_SHARE * len(rows[sampled]):
        is_suspect |= low == 0
    found = _examined(table, rows[is_suspect])
    if len(found) < _LEAST_SHARE * len(rows):
        found = {row: Codes(its.certain) for row, its in found.items() if its.certain}
    named = np.unique([code for its in found.values() for code in (*its.certain, *its.doubtful)])
    real = {0, *_commoner_than_chance(table, rows, named).tolist()}
    kept = {
        row: Codes(*(tuple(filter(real.__contains__, kind)) for kind in its)) for row, its in found.items()
    }
    return {row: its for row, its in kept.items() if any(its)}


def codes_in(values: Floats) -> Codes:
    """Find the codes in one variable."""
    levels, times = np.unique(values[~np.isnan(values)], return_counts=True)
    is_usual, are_nines = _is_among(levels, _USUAL), _is_among(levels, _NINES)
    is_suspect = is_usual | _are_lone_ends(levels, times, is_usual)
    if (~is_suspect).sum() < 2:
        is_suspect &= np.abs(levels) > 4  # a short scale, such as -1, 0 and 1
    rest = _with_neighbours(levels, ~is_suspect)
    if len(rest) < 2:
        return Codes(tuple(levels[are_nines & (levels < 0) & (rest >= 0).all()].tolist()))
    span, step = np.ptp(rest), np.median(np.diff(rest))
    gap = np.maximum(rest[0] - levels, levels - rest[-1])
    is_repeated = times > 1
    certain = (gap > _FAR * span) & is_usual & (np.abs(levels) >= 77) & is_repeated
    certain |= are_nines & (gap > _FAR * span)
    certain |= are_nines & (levels <= -99) & (rest[0] > levels / 10)
    doubtful = is_suspect & (levels != 0) & (gap > 2.5 * step) & (gap > span * np.where(times > 2, 0.15, 0.5))
    doubtful &= is_repeated | (are_nines & (gap > span))
    doubtful |= are_nines & (times > max(3, 3 * times[~is_suspect].max()))
    doubtful |= _are_negative_codes(levels, times, is_usual & ~certain, ~certain)
    if rest[0] > 0 and len(rest) >= _FEWEST_GRADES:
        others = values[(values >= rest[0]) & (values <= rest[-1])]
        is_apart = others.mean() > 4 * others.std() and rest[0] > max(1.5 * others.std(), 2.5 * step)
        doubtful |= (levels == 0) & is_repeated & is_apart
    return Codes(tuple(levels[certain].tolist()), tuple(levels[doubtful & ~certain].tolist()))


def heaped(values: Floats, codes: Collection[float]) -> list[float]:
    """Pick those of other columns' codes that are far commoner in this one than the values around them."""
    levels, times = np.unique(values[~np.isnan(values)], return_counts=True)
    if len(levels) < 2 * _FEWEST_GRADES:
        return []
    places = np.flatnonzero(_is_among(levels, np.array([*codes])) & (np.abs(levels) >= 9)).tolist()
    around = [np.r_[times[max(place - 2, 0) : place], times[place + 1 : place + 3]] for place in places]
    return [float(levels[j]) for j, its in zip(places, around, strict=True) if times[j] >= 3 * its.mean()]


def is_declared_code(code: int, values: Floats) -> bool:
    """Whether a format's own code for missing is that here, and not one value among others around it."""
    others = values[~np.isnan(values) & (values != code)]
    return code in values and not (np.abs(others - code) <= abs(code) / 3).any()


def without_declared_code(table: Table, code: int) -> Table:
    """Blank the code that the table's format has for a missing value."""
    codes = np.full(len(table.names), np.nan) if table.missing_codes is None else table.missing_codes.copy()
    rows = np.flatnonzero((table.extremes()[0] <= code) & np.isnan(codes)).tolist()
    rows = [row for row in rows if is_declared_code(code, table.row(row))]
    if not rows:
        return table
    codes[rows] = code
    note = f"Read {code} as missing in {some(table.names[rows])}."
    return replace(table, missing_codes=codes, notes=(*table.notes, note))


def without_unknown_status(table: Table) -> Table:
    """Blank the zeros of PLINK's phenotypes of 0, 1 and 2, which are unknown, control and case."""
    low, high = table.extremes()
    rows = [
        row for row in np.flatnonzero((low == 0) & (high == 2)).tolist() if is_case_control(table.row(row))
    ]
    rows = [row for row in rows if table.names[row] not in table.labels]
    if not rows:
        return table
    note = (
        f"Read 0 as missing in {some(table.names[rows])}: beside 1 (control) and 2 (case), it means unknown "
        "in PLINK. If 0 is a value, name the ID column (--id-column phenotypes=IID)."
    )
    changed = table.with_rows({row: blanked(table.row(row), [0]) for row in rows})
    return replace(changed, notes=(*table.notes, note))


def is_case_control(values: Floats) -> bool:
    return set(values[~np.isnan(values)]) == {0, 1, 2}


def blanked(values: Floats, codes: list[float]) -> Floats:
    """Return the values with NaN for these codes."""
    return np.where(_is_among(values, np.array(codes)), np.nan, values)


def _examined(table: Table, rows: Ints) -> dict[int, Codes]:
    found = {row: codes_in(table.row(row)) for row in rows.tolist()}
    return {row: codes for row, codes in found.items() if any(codes)}


def _as_written(values: Floats) -> Floats:
    """A large table is held in float32, in which 99.9 is not quite that."""
    return values.astype(np.float32).astype(np.float64)


def _is_among(values: Floats, codes: Floats) -> Bools:
    return np.isin(values, np.concatenate([codes, _as_written(codes)]))


def _commoner_than_chance(table: Table, rows: Ints, codes: Floats) -> Floats:
    """The codes that fill clearly more cells than the whole numbers on either side of them."""
    codes = codes[codes != 0]
    own, beside = np.zeros((2, len(codes)))
    for part in chunks(len(rows) if len(codes) else 0, table.samples):
        cells = np.sort(table.read(rows[part]).astype(np.float32), axis=None)
        low, at, high = (codes + np.array([[-1], [0], [1]])).astype(np.float32)
        own += np.searchsorted(cells, at, "right") - np.searchsorted(cells, at)
        beside += np.searchsorted(cells, high, "right") - np.searchsorted(cells, low)
    expected = (beside - own) / 2
    return codes[own > expected + 3 * np.sqrt(expected)]


def _are_lone_ends(levels: Floats, times: Ints, is_usual: Bools) -> Bools:
    """Mark an end value that comes again and again far beyond all others. Any number may be such a code."""
    found, places = np.zeros(len(levels), dtype=bool), np.flatnonzero(~is_usual)
    if len(places) > _FEWEST_GRADES:
        for end, beside, far in (places[[0, 1, -1]], places[[-1, -2, 0]]):
            gap, span = abs(levels[end] - levels[beside]), abs(levels[beside] - levels[far])
            found[end] = times[end] > 2 and gap > _FAR * span
    return found


def _with_neighbours(levels: Floats, is_plain: Bools) -> Floats:
    """The plain levels, and the others that lie among them or go on from them in their own steps."""
    if is_plain.sum() < 2:
        return levels[is_plain]
    first, last = np.flatnonzero(is_plain)[[0, -1]]
    reach = 1.5 * np.median(np.diff(levels[first : last + 1]))
    while first > 0 and levels[first] - levels[first - 1] <= reach:
        first -= 1
    while last + 1 < len(levels) and levels[last + 1] - levels[last] <= reach:
        last += 1
    return levels[first : last + 1]


def _are_negative_codes(levels: Floats, times: Ints, is_usual: Bools, is_left: Bools) -> Bools:
    """Mark a few negative whole numbers where all else is 0 or more. They need not lie far out."""
    is_negative, others = is_left & (levels < 0), levels[is_left & (levels >= 0)]
    if not is_negative.any() or not is_usual[is_negative].all() or len(others) < 2:
        return np.zeros_like(is_negative)
    negative, are_nines = levels[is_negative], _is_among(levels, _NINES)
    if others[-1] <= -negative[0] and not are_nines[is_negative].any() and np.isin(-negative, others).any():
        return np.zeros_like(is_negative)  # contrasts, such as -3, -1, 1 and 3
    is_repeated, step = times[is_negative].sum() > 1, np.median(np.diff(others))
    if (others % 1 > 0).mean() > 0.25 or others[0] - negative[-1] > 1.5 * step:
        return is_negative & (is_repeated or others[0] - negative[-1] > np.ptp(others) / 2 or are_nines.any())
    # They go on from the other whole numbers, so only a heap at the very end of a long scale is odd.
    is_heap = len(others) > 8 and times[is_negative][0] > max(2, 2 * times[levels >= 0][:2].mean())
    return is_negative & (is_heap or (len(negative) == 1 and bool(are_nines[is_negative].all())))
