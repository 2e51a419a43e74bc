"""Find the samples that tables share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ess_core.data.account import Matching
from ess_core.data.parsing.identifiers import are_summaries
from ess_core.data.table import Table, distinct
from ess_core.support.arrays import Bools, Ints
from ess_core.support.errors import Answer, InputError
from ess_core.support.wording import count, some


@dataclass(frozen=True, eq=False)
class Samples:
    """The samples of the first table of predictors, and where each is in every table."""

    ids: pd.Index
    places: dict[Table, Ints]  # -1 where the table lacks the sample
    by_position: frozenset[Table]
    is_summary: Bools  # a spreadsheet's row of totals or means
    notes: tuple[str, ...]
    repeated: dict[Table, pd.Index]  # the IDs that stand in the way of matching a table

    @classmethod
    def of(cls, tables: Sequence[Table]) -> "Samples":
        first = tables[0]
        named = next((table for table in tables if table.ids is not None), first)
        places, by_position = {first: np.arange(first.samples)}, set()
        repeated: dict[Table, pd.Index] = {}
        for table in tables[1:]:
            # When the first table has no IDs, it borrows those of the first that has.
            other = first if table is named else named
            if table.ids is None or other.ids is None:
                places[table] = _by_position(first, table)
                by_position.add(table)
            else:
                places[table] = _by_id(other, table)
                repeated |= _repeated(other, table)
        numbered = [str(row + 1) for row in range(first.samples)]
        ids, notes = distinct(numbered if named.ids is None else named.ids, "sample IDs")
        return cls(ids, places, frozenset(by_position), are_summaries(ids), notes, repeated)

    def matched_by(self, tables: Sequence[Table]) -> Matching:
        if len(tables) == 1:
            return "one table"
        return "position" if self.by_position.intersection(tables) else "id"

    def shared(self, tables: Sequence[Table]) -> tuple[Bools, dict[str, tuple[str, ...]]]:
        """Which samples are in all these tables, and who is lost for not being."""
        for table in filter(self.repeated.__contains__, tables):
            raise InputError(
                f"{table.source} repeats sample IDs, so its samples cannot be matched: "
                f"{some(self.repeated[table])}. Keep one row for each, unless they are repeats of a line.",
                "average_repeats",
                [Answer("Average the repeats", {"average_repeats": True})],
            )
        kept = ~self.is_summary
        lost = {"a summary, not a sample": tuple(self.ids[self.is_summary])}
        strangers: dict[str, None] = {}
        for table in tables[1:]:
            present = self.places[table] >= 0
            lost[f"not in {table.source}"] = lost.get(f"not in {table.source}", ()) + tuple(
                self.ids[kept & ~present]
            )
            kept &= present
            if table.ids is not None:
                strangers |= dict.fromkeys(table.ids[~table.ids.isin(table.ids[self.places[table][present]])])
        lost[f"not in {tables[0].source}"] = lost.get(f"not in {tables[0].source}", ()) + tuple(strangers)
        return kept, lost


def _by_position(first: Table, table: Table) -> Ints:
    if table.samples != first.samples:
        unnamed = " and ".join(t.source for t in (first, table) if t.ids is None)
        raise InputError(
            f"{first.source} has {count(first.samples, 'sample')} and {table.source} has {table.samples:,}. "
            f"There are no sample IDs in {unnamed}, so the counts must agree for a match by position."
        )
    return np.arange(table.samples)


def _repeated(first: Table, table: Table) -> dict[Table, pd.Index]:
    """A repeat does no harm if the other table lacks the sample, or lists the very same IDs."""
    assert first.ids is not None and table.ids is not None
    if first.ids.equals(table.ids):
        return {}
    pairs = ((first, first.ids, table.ids), (table, table.ids, first.ids))
    found = {one: ids[ids.duplicated() & ids.isin(others)].unique() for one, ids, others in pairs}
    return {one: ids for one, ids in found.items() if len(ids)}


def _by_id(first: Table, table: Table) -> Ints:
    assert first.ids is not None and table.ids is not None
    if first.ids.equals(table.ids):
        return np.arange(table.samples)
    from_zero = [str(row) for row in range(table.samples + 1)]
    if sorted([list(first.ids), list(table.ids)]) == [from_zero[:-1], from_zero[1:]]:
        raise InputError(
            f"Of {first.source} and {table.source}, one numbers its rows from 0 and the other from 1. "
            "To match them by position, set the ID column to none (--id-column)."
        )
    once = np.flatnonzero(~table.ids.duplicated())
    places = np.append(once, -1)[table.ids[once].get_indexer(first.ids)]
    if (places < 0).all():
        raise InputError(
            f"{first.source} and {table.source} share no sample ID. The first has {some(first.ids, 3)}; "
            f"the second has {some(table.ids, 3)}. IDs are compared as text. "
            "If these are not the IDs, set the ID column (--id-column) "
            "or where the samples are (--orientation)."
        )
    return places
