"""The draws of all replicates together, looked up by draw or by predictor."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ess_core.sampling.records import RunRecord
from ess_core.support.arrays import Floats, Ints, Ints32

_FEW = 512


@dataclass(frozen=True, eq=False)
class PooledDraws:
    """Models with their tau and h. A row of `members` is in falling order, so its padding of -1 is last."""

    members: Ints32
    log_tau: Floats
    shares: Floats | None = None  # may be left out where there is no kinship

    @classmethod
    def of(cls, record: RunRecord) -> "PooledDraws":
        """Pool the draws in the order of time, the replicates taking turns. Empty during burn-in."""
        draws = [replicate.draws for replicate in record.replicates]
        turn = np.argsort(np.concatenate([np.arange(len(d.size)) for d in draws]), kind="stable")
        log_tau = np.concatenate([d.log_tau for d in draws])
        pooled = cls(stack_models([d.members for d in draws]), log_tau, record.background_shares)
        return pooled.take(turn if record.kept else turn[:0])

    def __len__(self) -> int:
        return len(self.members)

    def take(self, rows: Ints | slice) -> "PooledDraws":
        return PooledDraws(
            self.members[rows], self.log_tau[rows], None if self.shares is None else self.shares[rows]
        )

    def thinned(self) -> "PooledDraws":
        """A few hundred evenly spaced draws, for estimates whose intervals would swamp any more digits."""
        step = math.ceil(len(self) / _FEW) | 1  # odd, since the replicates take turns
        return self.take(np.s_[::step])

    def late_models(self, count: int) -> Ints32:
        """Return this many evenly spaced models from the second half of the run."""
        return self.members[np.linspace(len(self) // 2, len(self) - 1, count).astype(int)]

    @cached_property
    def size(self) -> Ints:
        return (self.members >= 0).sum(axis=1)

    @cached_property
    def drawn(self) -> Ints:
        """The predictors that are in any draw, in rising order."""
        return np.flatnonzero(np.bincount(self.members[self.members >= 0]))

    def holding(self, predictors: Ints) -> tuple[Ints, Ints]:
        """List each appearance of these predictors: the draw, and the predictor's place in `predictors`."""
        sorted_predictors, draws = self._by_predictor
        first = np.searchsorted(sorted_predictors, predictors)
        counts = np.searchsorted(sorted_predictors, predictors, side="right") - first
        place = np.repeat(np.arange(len(predictors)), counts)
        return draws[np.arange(len(place)) + (first - np.cumsum(counts) + counts)[place]], place

    @cached_property
    def _by_predictor(self) -> tuple[Ints, Ints]:
        draws, slots = np.nonzero(self.members >= 0)
        predictors = self.members[draws, slots].astype(np.int64)
        order = np.argsort(predictors, kind="stable")
        return predictors[order], draws[order]


def stack_models(tables: Sequence[Ints32]) -> Ints32:
    """Tables of any widths as one, in which equal models are equal rows."""
    width = max(1, *(table.shape[1] for table in tables))
    padded = [np.pad(table, ((0, 0), (0, width - table.shape[1])), constant_values=-1) for table in tables]
    return -np.sort(-np.concatenate(padded), axis=1)


def model_keys(members: Ints32) -> np.ndarray:
    """Return one value for each row of a stacked table, for `np.unique` and its kin."""
    return np.ascontiguousarray(members).view(f"V{members.shape[1] * members.itemsize}")[:, 0]
