"""Small sets of correlated predictors of which at least one has an effect.

The probability of a set is that of the models that hold any of its members. It is built up a predictor at a
time: each adds its inclusion probability, times the share of its draws that no earlier member is in.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ess_core.model.products.regression import DEPENDENT, Regression
from ess_core.posterior.correlations import correlations, directions
from ess_core.posterior.sample import Sample
from ess_core.support.arrays import Bools, Floats, Ints

COVERAGE = 0.95
LEAST_PURITY = 0.5
# A set that falls short is still worth a mention if it is this probable, and the data have raised its odds.
WEAK_COVERAGE = 0.5
WEAK_BAYES_FACTOR = 3.0

_LEAST_LEAD = 0.002
_LEAST_MEMBER = 1e-4
_MOST_CANDIDATES = 20_000
_SEEDS_AT_ONCE = 128
_LEAST_RIVALRY = 0.01
_LEAST_WEAK_GAIN = 0.01


@dataclass(frozen=True)
class Signal:
    members: Ints  # the most probable first
    probability: float
    purity: float  # the smallest absolute correlation between two members

    @property
    def lead(self) -> int:
        return int(self.members[0])


def find_signals(
    regression: Regression, sample: Sample, inclusion: Floats, prior_inclusion: float
) -> tuple[list[Signal], list[Signal]]:
    """The credible sets, the best lead first, and the weaker sets. No two share a predictor."""
    if not len(sample):
        return [], []
    free = np.ones(len(inclusion), dtype=bool)
    credible: list[Signal] = []
    weak: list[Signal] = []
    neighbourhoods = list(_neighbourhoods(regression, inclusion))
    for goal, found in ((COVERAGE, credible), (WEAK_COVERAGE, weak)):
        for seed, near in neighbourhoods:
            near = near[free[near]]
            if not free[seed] or inclusion[near].sum() < goal:
                continue
            signal = _Growth(regression, sample, inclusion, near).grow(seed, goal)
            if signal and (found is credible or _beats_prior(signal, prior_inclusion)):
                found.append(signal)
                free[signal.members] = False
    weak.sort(key=lambda signal: -signal.probability)
    return sorted(credible, key=lambda signal: -inclusion[signal.lead]), weak


def _neighbourhoods(regression: Regression, inclusion: Floats) -> Iterator[tuple[int, Ints]]:
    """Each predictor that could lead a set, the best first, with all that could share the set with it."""
    ranked = np.argsort(-inclusion, kind="stable")[:_MOST_CANDIDATES]
    pool, seeds = (ranked[inclusion[ranked] >= least] for least in (_LEAST_MEMBER, _LEAST_LEAD))
    for start in range(0, len(seeds), _SEEDS_AT_ONCE):
        block = seeds[start : start + _SEEDS_AT_ONCE]
        close = np.abs(correlations(regression, directions(regression, block), pool)) >= LEAST_PURITY
        for seed, row in zip(block, close, strict=True):
            if row.any() and inclusion[pool[row]].sum() >= WEAK_COVERAGE:
                yield seed, pool[row]


def _beats_prior(signal: Signal, prior_inclusion: float) -> bool:
    absent = (1 - prior_inclusion) ** len(signal.members)
    return signal.probability * absent >= WEAK_BAYES_FACTOR * (1 - signal.probability) * (1 - absent)


class _Growth:
    """One set, grown among the neighbours of its seed. Predictors are known here by their place in `near`."""

    def __init__(self, regression: Regression, sample: Sample, inclusion: Floats, near: Ints) -> None:
        self.near, self.inclusion = near, inclusion[near]
        self.directions = directions(regression, near)
        self.draw, self.holder = sample.holding(near)
        self.appearances = np.bincount(self.holder, minlength=len(near))
        self.draws = len(sample)

    def grow(self, seed: int, goal: float) -> Signal | None:
        allowed, covered = np.ones(len(self.near), dtype=bool), np.zeros(self.draws, dtype=bool)
        blocks, probability, best = [], 0.0, int(np.argmax(self.near == seed))
        while True:
            correlation = np.abs(self.directions @ self.directions[best])
            # The data cannot tell exact copies apart, so they enter and leave together.
            blocks.append(allowed & (correlation > 1 - DEPENDENT))
            probability += self._add(blocks[-1], covered)
            allowed &= ~blocks[-1] & (correlation >= LEAST_PURITY)
            if probability >= COVERAGE:
                return self._signal(self._pruned(blocks))
            alone = np.bincount(self.holder, ~covered[self.draw], len(allowed)) / self.appearances.clip(1)
            gain = self.inclusion * alone * allowed
            if probability + gain.sum() < goal:
                return None
            if probability >= goal and gain.max() < _LEAST_WEAK_GAIN:
                return self._signal(blocks)
            # 1 for a predictor that stands in for the set, and 0 for one that is a signal of its own.
            rivalry = 1 - (1 - alone) / max(covered.mean(), 1 / self.draws)
            best = int(np.argmax(gain * rivalry.clip(_LEAST_RIVALRY) ** 2))

    def _add(self, block: Bools, covered: Bools) -> float:
        """Mark the block's draws as covered, and return the probability that it adds."""
        draws = self.draw[block[self.holder]]
        before = np.count_nonzero(covered)
        covered[draws] = True
        return float(self.inclusion[block].sum() * (np.count_nonzero(covered) - before) / max(len(draws), 1))

    def _probability(self, blocks: list[Bools]) -> float:
        covered = np.zeros(self.draws, dtype=bool)
        return min(1.0, sum(self._add(block, covered) for block in blocks))

    def _pruned(self, blocks: list[Bools]) -> list[Bools]:
        """Later members may have made an earlier one needless."""
        for block in blocks[-2::-1]:
            others = [other for other in blocks if other is not block]
            is_in = np.logical_or.reduce(others)
            share = len(np.unique(self.draw[is_in[self.holder]])) / self.draws
            if share >= COVERAGE and self._probability(others) >= COVERAGE:
                blocks = others
        return blocks

    def _signal(self, blocks: list[Bools]) -> Signal:
        is_in = np.logical_or.reduce(blocks)
        distinct = self.directions[[block.argmax() for block in blocks]]
        purity = min(1.0, float(np.abs(distinct @ distinct.T).min())) if len(blocks) > 1 else 1.0
        return Signal(self.near[is_in], self._probability(blocks), purity)
