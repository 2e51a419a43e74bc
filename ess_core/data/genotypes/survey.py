"""The evidence on how a table writes its genotypes: which words and numbers its variables hold, how often."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ess_core.data.parsing.identifiers import are_marker_names, are_summaries
from ess_core.data.table import Strings, Table
from ess_core.support.arrays import Floats, Ints, evenly

FEWEST_MARKERS = 5  # Fewer columns that look alike may well be scores or groups.
_MANY_VARIABLES = 50
_VARIABLES_SAMPLED = 300
_SAMPLES_SAMPLED = 600
_MOST_SPELLINGS = 40  # of one marker, which a microsatellite may reach
_FIRST_WORD = 2.0**40  # Words are numbered from here, so that they can be sorted together with the numbers.


class Worded(NamedTuple):
    """The variables that have any word in them."""

    variables: Ints
    codes: NDArray[np.unsignedinteger[Any]]  # a row for each, into the vocabulary; 0 where there is no word
    vocabulary: Strings

    @classmethod
    def none(cls, samples: int) -> "Worded":
        return cls(np.empty(0, np.int64), np.empty((0, samples), np.uint8), np.array([""], dtype=object))

    def codes_of(self, variables: Ints) -> Ints:
        """A row for each of any of the table's variables."""
        rows = np.searchsorted(self.variables, variables)
        found = np.append(self.variables, -1)[rows] == variables
        if found.all():
            return self.codes[rows].astype(np.int64)
        codes = np.zeros((len(variables), self.codes.shape[1]), dtype=np.int64)
        codes[found] = self.codes[rows[found]]
        return codes


@dataclass(frozen=True, eq=False)
class Survey:
    """An even sample of the variables that could be markers."""

    table: Table
    worded: Worded
    candidates: Ints

    @cached_property
    def sampled(self) -> Ints:
        return evenly(self.candidates, _VARIABLES_SAMPLED)

    @cached_property
    def numbers(self) -> Floats:
        """A row for each sampled variable, with NaN for its words."""
        return self.table.read(self.sampled, self._samples)

    @cached_property
    def codes(self) -> Ints:
        """The words of the same cells, as places in the vocabulary."""
        return self.worded.codes_of(self.sampled)[:, self._samples]

    @cached_property
    def counts(self) -> pd.DataFrame:
        """A row for each sampled variable with few spellings and no fractions, and a column per spelling.

        A number is spelled as text, so that it can be looked up as a word is.
        """
        codes = self.codes
        cells = np.sort(np.where(codes > 0, _FIRST_WORD + codes.astype(float), self.numbers), axis=1)
        given = ~np.isnan(cells)
        kinds = (given & (np.diff(cells, axis=1, prepend=-np.inf) != 0)).sum(axis=1)
        fits = (kinds > 0) & (kinds <= _MOST_SPELLINGS) & ~(given & (cells != np.rint(cells))).any(axis=1)
        which, keys = pd.factorize(cells[fits][given[fits]])
        cell = np.nonzero(given[fits])[0] * len(keys) + which
        counts = np.bincount(cell, minlength=fits.sum() * len(keys)).reshape(fits.sum(), len(keys))
        words = self.worded.vocabulary
        spellings = [
            words[int(key - _FIRST_WORD)] if 0 < key - _FIRST_WORD < len(words) else spelling(key)
            for key in keys.tolist()
        ]
        return pd.DataFrame(counts, self.sampled[fits], pd.Index(spellings, dtype=object))

    @property
    def seems_to_be_markers(self) -> bool:
        """Whether the number or the names of the variables say so, whatever they hold."""
        names = list(self.table.names[self.sampled])
        return len(names) >= _MANY_VARIABLES or (len(names) >= FEWEST_MARKERS and are_marker_names(names))

    def are_most(self, variables: int) -> bool:
        """Whether this many of the sampled variables make it a table of markers. The rest may be traits."""
        return variables >= max(FEWEST_MARKERS, 0.6 * len(self.sampled))

    @cached_property
    def samples(self) -> Ints:
        """All but a spreadsheet's rows of totals, which would hide the code."""
        ids = self.table.ids
        return np.arange(self.table.samples) if ids is None else np.flatnonzero(~are_summaries(ids))

    @cached_property
    def _samples(self) -> Ints:
        return evenly(self.samples, _SAMPLES_SAMPLED)


def spelling(number: float) -> str:
    return f"{number + 0.0:.15g}"
