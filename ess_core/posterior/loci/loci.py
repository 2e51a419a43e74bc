"""A run's loci with all that is said of each, worked out once and only when it is asked for."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from ess_core.model.priors.prior import Coefficients
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.estimates import Effects
from ess_core.posterior.families import family_of
from ess_core.posterior.loci.finding import Signal, linkage
from ess_core.posterior.loci.intervals import Interval, cause_intervals
from ess_core.posterior.loci.leads import turns, with_leads_alone
from ess_core.support.arrays import Floats

# Two effects cancel if together they explain less than this share of what they would if they were unlinked.
_CANCELLED = 0.6


class CancellingPair(NamedTuple):
    """Two linked loci whose effects oppose each other, so that each hides the other from a single test."""

    first: Signal
    second: Signal
    variance_explained: float  # what the model loses without both


@dataclass(frozen=True, eq=False)
class Loci:
    """The signals and the weaker ones. Facts about one are looked up by its lead."""

    target: Target
    coefficients: Coefficients
    draws: PooledDraws
    found: list[Signal]

    def in_own_units(self, target: Target) -> Self:
        """Return the same loci, with their sizes taken from the target that has the response as measured."""
        return replace(self, target=target)

    @cached_property
    def ranked(self) -> list[Signal]:
        """The signals from the largest share of the variance down, then the weaker ones by probability."""
        by_probability = sorted(self.found, key=lambda each: -each.probability)
        strong = [each for each in by_probability if not each.is_weak]
        if len(strong) > 1:  # A scan has many traits with one signal, and need not wait for their shares.
            strong.sort(key=lambda each: -self.variance_explained[each.lead][-1, 0])
        return strong + by_probability[len(strong) :]

    @cached_property
    def intervals(self) -> dict[int, Interval | None]:
        return dict(zip(self._leads, cause_intervals(self.target, self.found), strict=True))

    @cached_property
    def effects(self) -> tuple[Effects, ...]:
        """For each response, given that the locus has an effect.

        Neighbours take turns, since the effect of one can depend on just which markers stand for another.
        """
        first, *others = turns(self.found, self.target.data.marker_map)
        effects = self._effects_at_leads(first)
        for group in others:
            leads, own = [each.lead for each in group], self._effects_at_leads(group)
            effects = tuple(old.amended(new, leads) for old, new in zip(effects, own, strict=True))
        return effects

    @cached_property
    def variance_explained(self) -> dict[int, Floats]:
        """A row for each response, as `variance_lost` gives them. A binary one has shares of deviance."""
        groups = [each.predictors for each in self.found]
        return dict(zip(self._leads, self._variance_lost(groups), strict=True))

    @cached_property
    def whole_variance_explained(self) -> Floats:
        """The same for all predictors together, in the draws that hold any."""
        return self._variance_lost([self.draws.drawn])[0]

    @cached_property
    def cancelling_pairs(self) -> list[CancellingPair]:
        pairs = [pair for pair in self._linked_pairs() if self._cancel(*pair)]
        shares = self._variance_lost([np.concatenate([each.predictors for each in pair]) for pair in pairs])
        return [CancellingPair(*pair, share[-1, 0]) for pair, share in zip(pairs, shares, strict=True)]

    @property
    def _leads(self) -> list[int]:
        return [each.lead for each in self.found]

    def _effects_at_leads(self, signals: list[Signal]) -> tuple[Effects, ...]:
        draws = with_leads_alone(self.draws, signals, self.target.data.p)
        return family_of(self.target).effects(self.target, self.coefficients, draws)

    def _variance_lost(self, groups: list[np.ndarray]) -> Floats:
        return family_of(self.target).share_lost(self.target, self.coefficients, self.draws, groups)

    def _linked_pairs(self) -> list[tuple[Signal, Signal]]:
        leads = np.array([each.lead for each in self.ranked], dtype=np.int64)
        linked = linkage(self.target, leads, leads)
        return [
            (self.ranked[i], self.ranked[j]) for i, j in combinations(range(len(leads)), 2) if linked[i, j]
        ]

    def _cancel(self, first: Signal, second: Signal) -> bool:
        pair = np.array([first.lead, second.lead])
        standardised = np.array([each.if_included[pair] / each.units[pair] for each in self.effects])
        together = np.vecdot(standardised @ self.target.products.correlations(pair, pair), standardised)
        return bool(together.sum() < _CANCELLED * np.square(standardised).sum())
