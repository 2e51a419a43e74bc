"""Grow one credible set from a seed, among the predictors that are correlated with it.

The probability of a set is that of the models that hold any of its members. It is built up a predictor at a
time: each adds its inclusion probability, times the share of its draws that no earlier member is in.
"""

from dataclasses import dataclass

import numpy as np

from ess_core.model.products.base import DEPENDENT
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.evidence import MEDIAN
from ess_core.support.arrays import Bools, Floats, Ints

COVERAGE = 0.95
LEAST_PURITY = 0.5

# A rival is at least this many times likelier in the models that lack the set as in those that hold it.
RIVAL_RATIO = 2.0
# A predictor that is no rival, yet sits beside the set in this share of all models, is its partner.
PARTNER_SHARE = 0.05

_LEAST_RIVALRY = 0.01
_LEAST_WEAK_GAIN = 0.01


@dataclass(frozen=True)
class CredibleSet:
    """Correlated predictors, and the probability that at least one of them has an effect."""

    members: Ints  # the most probable first
    probability: float
    purity: float  # the smallest absolute correlation between two members

    @property
    def lead(self) -> int:
        return int(self.members[0])


class SetGrowth:
    """Grows sets among `near`, which has the most probable first.

    Predictors are known by their place there.
    """

    def __init__(self, target: Target, draws: PooledDraws, inclusion: Floats, near: Ints) -> None:
        self.near, self.inclusion = near, inclusion[near]
        self.correlations = target.products.correlations_among(near)
        self.draw, self.holder = draws.holding(near)
        self.appearances = np.bincount(self.holder, minlength=len(near))
        self.starts = np.concatenate([[0], np.cumsum(self.appearances)])
        self.draws = len(draws)

    def grow(self, seed: int, goal: float) -> CredibleSet | None:
        allowed, covered = np.ones(len(self.near), dtype=bool), np.zeros(self.draws, dtype=bool)
        blocks, probability, best = [], 0.0, int(np.argmax(self.near == seed))
        stands_alone = np.maximum(self.inclusion, self.inclusion[best]) >= MEDIAN
        draw, holder = self.draw, self.holder  # the appearances in draws that are not yet covered
        while True:
            correlation = np.abs(self.correlations(np.array([best]))[0])
            # The data cannot tell exact copies apart, so they enter and leave together.
            is_copy = allowed & (correlation > 1 - DEPENDENT)
            blocks.append(np.flatnonzero(is_copy))
            probability += self._add(blocks[-1], covered)
            allowed &= ~is_copy & (correlation >= LEAST_PURITY)
            if probability >= COVERAGE:
                return self._as_set(self._pruned(blocks))
            is_left = ~covered[draw]
            draw, holder = draw[is_left], holder[is_left]
            alone = np.bincount(holder, minlength=len(allowed)) / np.maximum(self.appearances, 1)
            held = max(int(np.count_nonzero(covered)), 1) / self.draws
            # A predictor that is in most models is a finding of its own, so only its rivals may share a set
            # with it. Among lesser ones, any that is correlated may be the one with the effect.
            is_rival = alone * held >= RIVAL_RATIO * (1 - alone) * (1 - held)
            allowed &= is_rival | ~stands_alone | (self.inclusion * (1 - alone) < PARTNER_SHARE)
            gain = self.inclusion * alone * allowed
            if probability + gain.sum() < goal:
                return None
            if probability >= goal and gain.max() < _LEAST_WEAK_GAIN:
                return self._as_set(blocks)
            # 1 for a predictor that stands in for the set, and 0 for one that is a signal of its own.
            rivalry = 1 - (1 - alone) / held
            best = int(np.argmax(gain * np.maximum(rivalry, _LEAST_RIVALRY) ** 2))

    def _draws_of(self, block: Ints) -> Ints:
        """A draw is listed once for each member of the block that it holds."""
        return np.concatenate([self.draw[self.starts[place] : self.starts[place + 1]] for place in block])

    def _add(self, block: Ints, covered: Bools) -> float:
        """Mark the block's draws as covered, and return the probability that it adds."""
        draws = self._draws_of(block)
        before = np.count_nonzero(covered)
        covered[draws] = True
        return float(self.inclusion[block].sum() * (np.count_nonzero(covered) - before) / max(len(draws), 1))

    def _probability(self, blocks: list[Ints]) -> float:
        covered = np.zeros(self.draws, dtype=bool)
        return min(1.0, sum(self._add(block, covered) for block in blocks))

    def _pruned(self, blocks: list[Ints]) -> list[Ints]:
        """Later members may have made an earlier one needless."""
        members_held = np.bincount(self._draws_of(np.concatenate(blocks)), minlength=self.draws)
        for block in blocks[-2::-1]:
            others_held = members_held - np.bincount(self._draws_of(block), minlength=self.draws)
            others = [other for other in blocks if other is not block]
            if (
                np.count_nonzero(others_held) / self.draws >= COVERAGE
                and self._probability(others) >= COVERAGE
            ):
                blocks, members_held = others, others_held
        return blocks

    def _as_set(self, blocks: list[Ints]) -> CredibleSet:
        distinct = np.array([block[0] for block in blocks])
        purity = (
            min(1.0, float(np.abs(self.correlations(distinct)[:, distinct]).min()))
            if len(blocks) > 1
            else 1.0
        )
        return CredibleSet(self.near[np.sort(np.concatenate(blocks))], self._probability(blocks), purity)
