"""Small sets of correlated rivals, of which at least one has an effect.

Each set is grown from a seed (see `set_growth`). Where two sets want the same predictor, it goes where it
does most for the whole: first for the number of signals, and then for how sharp they are.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.set_growth import COVERAGE, LEAST_PURITY, CredibleSet, SetGrowth
from ess_core.support.arrays import Bools, Floats, Ints

# A set that falls short is still worth a mention if it is this probable, and the data have raised its odds.
WEAK_COVERAGE = 0.5
WEAK_BAYES_FACTOR = 3.0

_LEAST_LEAD = 0.002
_LEAST_MEMBER = 1e-4
_MOST_CANDIDATES = 20_000
_SEEDS_AT_ONCE, _CANDIDATES_AT_ONCE = 512, 4096
_ROUNDING = 1e-4
_LEAST_CLAIM = 0.25  # the probability that a seed must bring along, to claim members of other sets


def find_sets(
    target: Target, draws: PooledDraws, inclusion: Floats, prior_inclusion: Floats
) -> tuple[list[CredibleSet], list[CredibleSet]]:
    """The credible sets, the best lead first, and the weaker sets. No two share a predictor."""
    if not len(draws):
        return [], []
    chooser = _SetChooser(target, draws, inclusion)
    credible, weak = chooser.credible_sets(), list[CredibleSet]()
    for seed in chooser.neighbours:
        one = chooser.grow(seed, WEAK_COVERAGE, apart_from=credible + weak)
        if one and one.probability >= COVERAGE:
            credible.append(one)  # with members that another set has given up
        elif one and beats_prior(one.probability, prior_inclusion[one.members]):
            weak.append(one)
    weak.sort(key=lambda one: -one.probability)
    return sorted(credible, key=lambda one: -inclusion[one.lead]), weak


class _SetChooser:
    def __init__(self, target: Target, draws: PooledDraws, inclusion: Floats) -> None:
        self._target, self._draws, self._inclusion = target, draws, inclusion
        self.neighbours = dict(_neighbourhoods(target, inclusion))
        self._is_free = np.ones(len(inclusion), dtype=bool)  # scratch space

    def credible_sets(self) -> list[CredibleSet]:
        chosen: list[CredibleSet] = []
        for seed in self.neighbours:
            if one := self.grow(seed, COVERAGE, apart_from=chosen):
                chosen.append(one)
        has_claimed: set[int] = set()
        for seed, near in self.neighbours.items():
            if seed in has_claimed:
                continue
            others = [one for one in chosen if one.lead != seed]
            free = self._without(near, others)
            if len(free) < len(near) and seed in free and self._inclusion[free].sum() >= _LEAST_CLAIM:
                has_claimed.update(self._without(free, chosen).tolist())
                chosen = max(chosen, self._with_first_pick(seed, others), key=self._merit)
            has_claimed.update(member for one in chosen for member in one.members[1:].tolist())
        return chosen

    def grow(self, seed: int, goal: float, apart_from: Sequence[CredibleSet]) -> CredibleSet | None:
        near = self._without(self.neighbours.get(seed, np.empty(0, np.int64)), apart_from)
        if self._inclusion[near].sum() < goal or seed not in near:
            return None
        return SetGrowth(self._target, self._draws, self._inclusion, near).grow(seed, goal)

    def _with_first_pick(self, seed: int, others: list[CredibleSet]) -> list[CredibleSet]:
        """The sets if this seed may take any member of the others but their leads, and they grow again.

        Empty if any of them then falls short.
        """
        leads = [CredibleSet(one.members[:1], 0.0, 1.0) for one in others]
        if (first := self.grow(seed, COVERAGE, apart_from=leads)) is None:
            return []
        robbed = [one for one in others if np.isin(one.members, first.members).any()]
        chosen = [first, *(one for one in others if not any(one is each for each in robbed))]
        for one in robbed:
            if (again := self.grow(one.lead, COVERAGE, apart_from=chosen)) is None:
                return []
            chosen.append(again)
        return chosen

    def _merit(self, sets: list[CredibleSet]) -> tuple[int, float]:
        """A set is sharp if it is small, and its members are seldom in a model together."""
        crowding = (self._inclusion[one.members].sum() / one.probability for one in sets)
        return len(sets), -sum(math.log(len(s.members) * c**2) for s, c in zip(sets, crowding, strict=True))

    def _without(self, predictors: Ints, sets: Sequence[CredibleSet]) -> Ints:
        taken = np.concatenate([predictors[:0], *(one.members for one in sets)])
        self._is_free[taken] = False
        left = predictors[self._is_free[predictors]]
        self._is_free[taken] = True
        return left


def _neighbourhoods(target: Target, inclusion: Floats) -> Iterator[tuple[int, Ints]]:
    """Yield each predictor that could lead a set, the best first, with all that could share it."""
    ranked = np.argsort(-inclusion, kind="stable")[:_MOST_CANDIDATES]
    pool, seeds = (ranked[inclusion[ranked] >= least] for least in (_LEAST_MEMBER, _LEAST_LEAD))
    chances = inclusion[pool]
    for start in range(0, len(seeds), _SEEDS_AT_ONCE):
        block = seeds[start : start + _SEEDS_AT_ONCE]
        for seed, row in zip(block, _may_be_close(target, block, pool), strict=True):
            if chances.dot(row) >= WEAK_COVERAGE:
                yield seed, pool[row]


def _may_be_close(target: Target, seeds: Ints, pool: Ints) -> Bools:
    """Single precision is twice as quick, and will do, since a growing set tests its members exactly."""
    close = np.empty((len(seeds), len(pool)), dtype=bool)
    for start in range(0, len(pool), _CANDIDATES_AT_ONCE):
        part = slice(start, start + _CANDIDATES_AT_ONCE)
        found = target.products.correlations(seeds, pool[part], np.float32)
        close[:, part] = np.abs(found, out=found) >= LEAST_PURITY - _ROUNDING
    return close


def beats_prior(probability: float, prior_inclusion: Floats) -> bool:
    """Whether the data have clearly raised the odds that any of some predictors has an effect."""
    absent = np.prod(1 - prior_inclusion)
    return bool(probability * absent >= WEAK_BAYES_FACTOR * (1 - probability) * (1 - absent))
