"""Multiply every predictor with every other. On the grid of `unit_rows` the products are exact."""

from typing import NamedTuple

import numpy as np

from ess_core.support.arrays import Floats, Floats32, Ints, Ints32

_PREDICTORS_AT_ONCE, _SAMPLES_AT_ONCE = 1024, 1024


class Gram(NamedTuple):
    """X'X. Genotypes often have many exact copies. They share a slot, so the chains wait less for memory."""

    columns: Floats  # slots × predictors
    slot_of: Ints32  # by predictor
    held: Ints  # by slot, its first predictor

    @classmethod
    def of(cls, unit: Floats32) -> "Gram":
        (p, n), (held, slot_of) = unit.shape, np.unique(_first_copies(unit), return_inverse=True)
        gram = np.empty((len(held), p))
        starts = range(0, len(held), _PREDICTORS_AT_ONCE)
        blocks = [slice(start, min(start + _PREDICTORS_AT_ONCE, len(held))) for start in starts]
        for start in range(0, n, _SAMPLES_AT_ONCE):
            X = unit[held if len(held) < p else np.s_[:], start : start + _SAMPLES_AT_ONCE].astype(np.float64)
            for index, rows in enumerate(blocks):
                for columns in blocks[: index + 1]:
                    if start:
                        gram[rows, columns] += X[rows] @ X[columns].T
                    else:
                        np.matmul(X[rows], X[columns].T, out=gram[rows, columns])
        for index, rows in enumerate(blocks):
            for columns in blocks[:index]:
                gram[columns, rows] = gram[rows, columns].T
        for column in gram if len(held) < p else ():
            column[:] = column.take(slot_of)
        return cls(gram, slot_of.astype(np.int32), held)

    def between(self, rows: Ints, columns: Ints) -> Floats:
        """Look up a block, or a stack of blocks if the indices have leading axes."""
        starts = self.slot_of[rows].astype(np.int64) * len(self.slot_of)
        return self.columns.take(starts[..., :, None] + columns[..., None, :])

    def with_all(self, rows: Ints | slice) -> Floats:
        return self.columns[self.slot_of[rows]]

    def diagonal(self) -> Floats:
        return self.columns[self.slot_of, np.arange(len(self.slot_of))]


def _first_copies(unit: Floats32) -> Ints:
    """Return for each row the first that equals it. Where two checksums clash, a copy may go unnoticed."""
    factors = np.random.default_rng(0).integers(2**32, size=unit.shape[1], dtype=np.uint32)
    checksums = np.einsum("ij,j->i", unit.view(np.uint32), factors)
    _, firsts, group = np.unique(checksums, return_index=True, return_inverse=True)
    first = firsts[group]
    for row in np.flatnonzero(first < np.arange(len(unit))):
        if not np.array_equal(unit[row], unit[first[row]]):
            first[row] = row
    return first
