"""Columns of different files are different columns, whatever they are called, unless their values agree."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ess_core.data.table import Table, distinct
from ess_core.support.arrays import Bools, Ints, chunks
from ess_core.support.wording import some

_ROUNDING = 0.02  # of a column's standard deviation: as much as saving it with fewer digits may change it


def agree(one: Table, other: Table, names: pd.Index, places: Mapping[Table, Ints]) -> Bools:
    """Which of these columns, that both tables have, hold the same values in the samples that they share."""
    shared = (places[one] >= 0) & (places[other] >= 0)
    ours, theirs = places[one][shared], places[other][shared]
    rows, other_rows = one.names.get_indexer(names), other.names.get_indexer(names)
    same, is_text = np.zeros(len(names), dtype=bool), names.isin([*one.text, *other.text])
    for part in chunks(len(names), len(ours)):
        a, b = one.read(rows[part], ours), other.read(other_rows[part], theirs)
        both = ~np.isnan(a + b)
        spread = np.fmax.reduce(a, axis=1, initial=-np.inf) - np.fmin.reduce(a, axis=1, initial=np.inf)
        gap = np.fmax.reduce(np.abs(a - b), axis=1, initial=0)
        same[part] = both.any(axis=1) & (gap <= _ROUNDING * spread / 4)  # A range is about four deviations.
        # Two copies stay copies once a scan has withheld their values.
        same[part] |= np.isnan(a).all(axis=1) & np.isnan(b).all(axis=1) & ~is_text[part]
    for place in np.flatnonzero(names.isin(list(one.text)) & names.isin(list(other.text))).tolist():
        name = names[place]
        same[place] = list(map(str, one.text[name][ours])) == list(map(str, other.text[name][theirs]))
    return same


def named_apart(tables: Sequence[Table], places: Mapping[Table, Ints]) -> tuple[list[Table], list[str]]:
    """The tables of one role, with a number after each name that an earlier table has for another column.

    Markers with a position of their own are always apart. Also returns a note on each table that changed.
    """
    if len(tables) < 2:
        return list(tables), []
    everything = pd.Index(np.concatenate([table.names.to_numpy() for table in tables]), dtype=object)
    if everything.is_unique:
        return list(tables), []
    numbered = np.split(
        distinct(everything, "")[0].to_numpy(), np.cumsum([len(t.names) for t in tables])[:-1]
    )
    result, notes = [], []
    for place, table in enumerate(tables):
        is_other = (numbered[place] != table.names.to_numpy()) & ~table.names.isin(table.labels)
        for earlier in tables[:place]:
            if is_other.any() and (table.marker_map is None or earlier.marker_map is None):
                common = is_other & table.names.isin(earlier.names)
                is_other[common] = ~agree(table, earlier, table.names[common], places)
        changes = dict(zip(table.names[is_other], numbered[place][is_other], strict=True))
        result.append(table.renamed(changes) if changes else table)
        if changes:
            listed = some([f"{old} as {new}" for old, new in changes.items()])
            notes.append(f"{table.source} shares names with another file, so these were renamed: {listed}.")
    return result, notes
