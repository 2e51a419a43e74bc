"""Which columns each term offers the sampler."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ess_core.data.coding import LOGARITHM, PLAIN, Coding
from ess_core.support.arrays import Floats, Ints

_Columns = TypeVar("_Columns", covariant=True)


@dataclass(frozen=True, eq=False)
class Offer(Generic[_Columns]):
    """The columns that a dataset's terms offer the sampler. A term is in a model if any of its columns is.

    Attributes:
        term: Of each column, in rising order. Every term has at least one column.
        coding: Of each column, as its place in `codings`.
        share: Of its term's prior weight. A pair's is below one, by the size of the search that found it.
    """

    columns: _Columns
    term: Ints
    coding: Ints
    codings: tuple[Coding, ...]
    share: Floats

    @property
    def term_count(self) -> int:
        return int(self.term[-1]) + 1

    def columns_of(self, terms: Ints | int) -> Ints:
        return np.flatnonzero(np.isin(self.term, terms))

    def columns_with(self, terms: Ints, coding: Coding) -> Ints:
        """Return the columns of these terms that have this coding. Some of the terms may offer none."""
        columns = self.columns_of(terms)
        return columns[self.coding[columns] == self.codings.index(coding)]

    def codings_of(self, term: int) -> list[Coding]:
        first, end = np.searchsorted(self.term, [term, term + 1])
        return [self.codings[number] for number in self.coding[first:end]]

    def is_curve(self, term: int) -> bool:
        """Whether the term's columns are an amount and its logarithm, and no more."""
        return self.codings_of(term) == [PLAIN, LOGARITHM]

    def summed(self, by_column: Floats) -> Floats:
        """Add up some values within each term."""
        return np.bincount(self.term, by_column).astype(float)
