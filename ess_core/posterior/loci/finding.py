"""Gather credible sets into loci, and find the probability that each locus has an effect.

A credible set stops growing at 95%, and its members must all be alike. So its probability answers "is it one
of these markers?". A locus is the set together with the markers that are linked to its lead, and its
probability answers "is there an effect here?".
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ess_core.data.marker_map import UNPLACED
from ess_core.model.products.base import DEPENDENT
from ess_core.model.target import Target
from ess_core.posterior.credible_sets import beats_prior, find_sets
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.loci import crosses
from ess_core.posterior.loci.chromosome import Chromosome
from ess_core.posterior.set_growth import COVERAGE, CredibleSet
from ess_core.support.arrays import Bools, Floats, Ints

# A marker is linked to a lead if it is on its chromosome, with at least this |r|: 46 cM in a backcross.
LINKED = 0.4
# Without a map only likeness shows that two predictors are one finding, so it must be close.
ALIKE = 0.8
# Two linked sets are two effects if the less probable has the other beside it in this share of its draws.
_TOGETHER = 0.5
# In a cross, they must also be this much likelier than one effect at any position between them.
_SEPARABLE = math.log(20)


@dataclass(frozen=True, eq=False)
class Signal:
    """A locus that probably has an effect.

    Attributes:
        credible_set: Which markers it may be. It reaches 95% wherever the locus does.
        predictors: All that count for the locus: the set's members, and the linked markers in any draw.
        probability: That at least one of `predictors` has an effect.
    """

    credible_set: CredibleSet
    predictors: Ints
    probability: float

    @property
    def members(self) -> Ints:
        """The members of its credible set, the most probable first."""
        return self.credible_set.members

    @property
    def lead(self) -> int:
        return self.credible_set.lead

    @property
    def is_weak(self) -> bool:
        return self.probability < COVERAGE


def find_signals(
    target: Target, draws: PooledDraws, inclusion: Floats, prior_inclusion: Floats
) -> list[Signal]:
    """Every locus with a probability of at least a half, in no set order. No two share a predictor."""
    credible, weak = find_sets(target, draws, inclusion, prior_inclusion)
    if not credible and not weak:
        return []
    finder = _Finder(target, draws, inclusion, prior_inclusion)
    return finder.signals(finder.merged([*credible, *weak]))


def linkage(target: Target, leads: Ints, others: Ints) -> Floats:
    """The |r| of each lead with each other predictor, or zero where the two are not linked."""
    marker_map, found = target.data.marker_map, np.zeros((len(leads), len(others)))
    if marker_map is None:
        together, least = np.ones(found.shape, dtype=bool), np.full(len(leads), ALIKE)
    else:
        chromosomes = marker_map["chromosome"].array
        together = chromosomes.codes[leads, None] == chromosomes.codes[others]
        least = np.where(chromosomes[leads] == UNPLACED, ALIKE, LINKED)
    near = together.any(axis=0)
    found[:, near] = np.abs(target.products.correlations(leads, others[near]))
    return found * (together & (found >= least[:, None]))


class _Finder:
    def __init__(self, target: Target, draws: PooledDraws, inclusion: Floats, prior: Floats) -> None:
        self._target, self._draws, self._inclusion, self._prior = target, draws, inclusion, prior

    def merged(self, sets: list[CredibleSet]) -> list[CredibleSet]:
        """Leave one set for each effect. Of two that are not shown to be two effects, the first stays."""
        leads = np.array([each.lead for each in sets])
        linked, kept = linkage(self._target, leads, leads), dict(enumerate(sets))
        pairs = [pair for pair in combinations(kept, 2) if linked[pair]]
        for first, second in sorted(pairs, key=lambda pair: -linked[pair]):
            if first not in kept or second not in kept:
                continue
            one, other = kept[first], kept[second]
            together = (self._held(one.members) & self._held(other.members)).mean()
            if together < _TOGETHER * min(one.probability, other.probability):
                del kept[second]
            elif self._flank_one_effect(one, other, [each.lead for each in kept.values()]):
                kept[first] = self._with(one, kept.pop(second).members)
        return list(kept.values())

    def signals(self, sets: list[CredibleSet]) -> list[Signal]:
        """Give each marker that is in a draw, and in no set, to the lead most closely linked to it."""
        drawn = np.setdiff1d(self._draws.drawn, np.concatenate([each.members for each in sets]))
        leads = np.array([each.lead for each in sets])
        linked = linkage(self._target, leads, drawn)
        owner = np.where(linked.any(axis=0), linked.argmax(axis=0), -1)
        return [self._signal(each, drawn[owner == number]) for number, each in enumerate(sets)]

    def _signal(self, core: CredibleSet, linked: Ints) -> Signal:
        predictors = np.concatenate([core.members, linked])
        probability = self._probability(core, linked)
        if not beats_prior(probability, self._prior[predictors]):
            # The prior alone expects an effect somewhere among so many markers.
            return Signal(core, core.members, core.probability)
        while core.probability < COVERAGE <= probability:
            draws, place = self._draws.holding(linked)
            best = linked[np.bincount(place, ~self._held(core.members)[draws]).argmax()]
            is_copy = np.abs(self._target.products.correlations(np.array([best]), linked)[0]) > 1 - DEPENDENT
            core, linked = self._with(core, linked[is_copy]), linked[~is_copy]
            if not self._held(linked)[~self._held(core.members)].any():
                break
        return Signal(core, predictors, max(probability, core.probability))

    def _held(self, predictors: Ints) -> Bools:
        """For each draw, whether it holds any of these."""
        held = np.zeros(len(self._draws), dtype=bool)
        held[self._draws.holding(predictors)[0]] = True
        return held

    def _probability(self, core: CredibleSet, more: Ints) -> float:
        """The probability of the set or any of the others. Only what these add is counted from the draws."""
        rescued = self._held(more)[~self._held(core.members)]
        return core.probability + (1 - core.probability) * float(rescued.mean() if len(rescued) else 0)

    def _with(self, core: CredibleSet, more: Ints) -> CredibleSet:
        members = np.concatenate([core.members, more])
        purity = float(np.abs(self._target.products.correlations(more, members)).min(initial=core.purity))
        members = members[np.argsort(-self._inclusion[members], kind="stable")]
        return CredibleSet(members, self._probability(core, more), purity)

    def _flank_one_effect(self, one: CredibleSet, other: CredibleSet, leads: list[int]) -> bool:
        """A large effect between two markers of a cross puts both in the model, and is still one effect."""
        target, pair = self._target, np.array([one.lead, other.lead])
        if not crosses.is_cross(target):
            return False
        chromosome, given = Chromosome.holding(target.data, one.lead), np.setdiff1d(leads, pair)
        first, last = chromosome.rows_of(pair)
        single = crosses.profile(target, chromosome, slice(first, last + 1), given).log_likelihood.max()
        return bool(crosses.log_likelihood_of_pair(target, pair, given) - single < _SEPARABLE)
