"""The numbers of a parsed table. One column of weights or positions must not widen all the genotypes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ess_core.data.parsing import growing
from ess_core.data.parsing.growing import GrowingMatrix, suits_float32, suits_int8
from ess_core.data.table import Matrix, Patch, as_floats
from ess_core.support.arrays import Bools, Floats, Ints, chunks

_COLUMNS_FOR_EACH_APART = 16  # so that those apart add half a byte a cell at most


@dataclass(frozen=True, eq=False)
class Numbers:
    bulk: Matrix  # rows × columns; means nothing in the columns that are apart
    slots: Ints  # each column's place in `apart`, or -1
    apart: Floats

    @property
    def are_calls(self) -> bool:
        """Whether all but a few columns hold small whole numbers, as genotypes do."""
        return self.bulk.dtype == np.int8

    def column(self, place: int) -> Floats:
        slot = self.slots[place]
        return as_floats(self.bulk[:, place] if slot < 0 else self.apart[:, slot])

    def only(self, columns: Ints) -> "Numbers":
        is_one_run = columns[-1] - columns[0] + 1 == len(columns)
        bulk = self.bulk[:, columns[0] : columns[-1] + 1] if is_one_run else self.bulk[:, columns]
        return Numbers(bulk, self.slots[columns], self.apart)

    def as_rows(self, span: slice) -> tuple[Matrix, tuple[Patch, ...]]:
        """Return these columns as the values and the patches of a Table."""
        slots = self.slots[span]
        return self.bulk[:, span].T, (Patch(slots, self.apart.T),) if (slots >= 0).any() else ()

    def whole(self, span: slice) -> Matrix:
        """Return these columns in one matrix, which is a copy only if some of them are apart."""
        bulk, slots = self.bulk[:, span], self.slots[span]
        if (slots < 0).all():
            return bulk
        joined = GrowingMatrix("The table", len(slots))
        for part in chunks(*bulk.shape):
            block = as_floats(bulk[part])
            block[:, slots >= 0] = self.apart[part, slots[slots >= 0]]
            joined.append(block)
        return joined.finish()


class GrowingNumbers:
    """The columns to keep apart are chosen when the table turns out to be large. Any others that prove
    to need a wider type widen the bulk."""

    def __init__(self, source: str, width: int, fraction_read: Callable[[], float] | None = None) -> None:
        self._bulk, self._width = GrowingMatrix(source, width, fraction_read), width
        self._rows = 0
        self._is_large = False
        self._columns: Ints = np.empty(0, dtype=np.int64)
        self._apart = bytearray()

    def append(self, block: Floats) -> None:
        """Add a block of rows, which may be overwritten."""
        self._rows += len(block)
        if not self._is_large and self._rows * self._width > growing.EXACT_CELLS:
            self._is_large = True
            self._choose_columns(block)
        self._bulk.append(self._set_apart(block))

    def finish(self) -> Numbers:
        slots = np.full(self._width, -1)
        slots[self._columns] = np.arange(len(self._columns))
        apart = np.frombuffer(self._apart).reshape(self._rows, len(self._columns))
        return Numbers(self._bulk.finish(), slots, apart)

    def _choose_columns(self, latest: Floats) -> None:
        earlier = self._bulk.finish()
        parts = list(chunks(*earlier.shape))
        kinds = np.all([_kinds(latest), *(_kinds(as_floats(earlier[part])) for part in parts)], axis=0)
        are_calls, are_whole, are_moderate = kinds
        # Whole numbers such as positions may yet outgrow float32.
        for odd in (~are_calls, ~are_moderate | (are_whole & ~are_calls), ~are_moderate):
            if odd.sum() * _COLUMNS_FOR_EACH_APART <= self._width:
                self._columns = np.flatnonzero(odd)
                break
        if len(self._columns):
            self._bulk = self._bulk.emptied()
            for part in parts:
                self._bulk.append(self._set_apart(as_floats(earlier[part])))

    def _set_apart(self, block: Floats) -> Floats:
        self._apart += block[:, self._columns].tobytes()
        block[:, self._columns] = np.nan
        return block


def _kinds(block: Floats) -> Bools:
    """Say of each column whether it is calls, whether it is whole numbers, and whether it suits float32."""
    is_whole = np.isnan(block) | (block == np.rint(block))
    return np.array([fits.all(axis=0) for fits in (suits_int8(block), is_whole, suits_float32(block))])
