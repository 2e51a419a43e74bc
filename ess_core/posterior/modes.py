"""The modes of a posterior over models, as islands, and the island that any model lies on.

Some draws are climbed to their peaks. Each member of a peak, with the predictors that can take its place in
one step, is a *part*. Parts that come and go together, or take turns, divide the draws into islands: the
models between them are rare. A part that comes and goes by itself divides nothing, since one step moves it.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.diagnostics.probe.logistic_landscape import true_landscape
from ess_core.diagnostics.probe.peaks import STAND_IN, Peak
from ess_core.diagnostics.verdict import Diagnosis
from ess_core.model.priors.prior import Prior
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.rival_explanations import IN_STEP
from ess_core.posterior.set_growth import LEAST_PURITY
from ess_core.support.arrays import Bools, Floats, Ints, Ints32

AT_SEA = -1
MOST_ISLANDS = 5  # of those that the run knows
LEAST_PROBABILITY = 0.02

_MOST_MISSED = 2
_SHORTLIST, _CLIMBS, _MOST_PARTS = 400, 128, 100
_MOST_WORK = 5 * 10**8
_USUALLY = 0.8  # An island needs a part that this share of its models hold.
_LEAST_MATCH = 0.8  # of the parts that set an island apart
_MOST_BESIDE = 1 / 3


@dataclass(frozen=True)
class Island:
    """One mode. A predictor here is the likeliest of its part, and speaks for its stand-ins too."""

    probability: float
    holds: tuple[int, ...]  # the predictors that it has, and some other island lacks
    lacks: tuple[int, ...]
    usual: tuple[int, ...]  # those that most of its models hold, the likeliest first
    is_missed: bool  # The probe found it and the run did not, so its probability is rough.


class Visits(NamedTuple):
    """Where some cold chains have been."""

    shares: Floats  # of their draws, by island
    crossings: int  # changes of island between draws, whatever lay on the way


class _Outline(NamedTuple):
    """An island in terms of the parts."""

    signs: Floats  # what sets it apart: 1 for a part that it has, -1 for one that it lacks, and otherwise 0
    profile: Floats  # how often its models hold each part
    share: float | None = None  # the probe's, if the run has missed it


@dataclass(frozen=True, eq=False)
class _Chart:
    """The rule that puts a model on an island."""

    part_of: Ints  # by predictor, and then for the padding of a table of models; -1 for none
    outlines: Sequence[_Outline]

    def locate(self, members: Ints32) -> Ints:
        """A model must match one island best, and well, and hold half of the parts that the island needs."""
        held, signs = _held(self.part_of, members), np.array([each.signs for each in self.outlines])
        faults = ~held @ np.maximum(signs, 0).T + held @ np.maximum(-signs, 0).T
        match = 1 - faults / np.maximum(np.abs(signs).sum(axis=1), 1)
        best, island = match.max(axis=1), match.argmax(axis=1)
        is_clear = (best >= _LEAST_MATCH) & ((match == best[:, None]).sum(axis=1) == 1)
        needs = np.array([each.profile > _USUALLY for each in self.outlines])[island]
        return np.where(is_clear & (2 * (held & needs).sum(axis=1) >= needs.sum(axis=1)), island, AT_SEA)


@dataclass(frozen=True, eq=False)
class ModeMap:
    """The islands in the order of their predictors, which changes less during a run than their sizes do.

    Its predictors are the columns that the sampler sees, and not their terms.
    """

    islands: tuple[Island, ...]
    shared: tuple[int, ...]  # the predictors that most models of every island hold, the likeliest first
    names: pd.Index
    _chart: _Chart

    @classmethod
    def of(cls, diagnosis: Diagnosis) -> "ModeMap":
        """Map a run that has kept some sweeps, with the peaks that it has missed."""
        diagnosis = diagnosis if diagnosis.dataset.offer is None else diagnosis.as_sampled
        record = diagnosis.record
        target = Target.of(diagnosis.dataset).at(record.mean_background_share)
        missed = [peak for peak in diagnosis.peaks if peak.is_missed]
        return map_modes(target, diagnosis.prior, record.max_size, PooledDraws.of(record), missed)

    def locate(self, models: Sequence[Ints]) -> Ints:
        """Return the island of each model, or AT_SEA."""
        return self._chart.locate(_table(models))

    def visits(self, chains: Sequence[Ints32]) -> Visits:
        """Follow each chain through its table of draws."""
        paths = [self._chart.locate(members) for members in chains]
        ashore = [path[path != AT_SEA] for path in paths]
        counts = np.bincount(np.concatenate(ashore), minlength=len(self.islands))
        crossings = sum(np.count_nonzero(np.diff(path)) for path in ashore)
        return Visits(counts / max(1, sum(map(len, paths))), int(crossings))


def map_modes(
    target: Target, prior: Prior, cap: int, draws: PooledDraws, missed: Sequence[Peak] = ()
) -> ModeMap:
    """Find the islands among these draws, and add one for each distinct peak that they have missed."""
    counts = np.bincount(draws.members[draws.members >= 0], minlength=target.data.p)
    unvisited = [np.array(peak.members, dtype=np.int64) for peak in missed]
    part_of = _parts(target, prior, cap, draws, counts, unvisited)
    outlines = _divide(_held(part_of, draws.members))
    for peak, held in zip(missed, _held(part_of, _table(unvisited)), strict=True):
        outlines = _with_missed(outlines, held.astype(float), peak.share)
    leads = np.array([np.where(part_of[:-1] == k, counts, -1).argmax() for k in range(part_of.max() + 1)])
    outlines.sort(key=lambda outline: _named(leads[outline.signs > 0]))

    chart = _Chart(part_of, outlines)
    seen = np.bincount(chart.locate(draws.members) + 1, minlength=len(outlines) + 1)[1:] / len(draws)
    # A missed peak's share was judged against the run's models alone, so it is the odds that add up.
    odds = np.array([each.share / max(1 - each.share, 1e-9) if each.share else 0 for each in outlines])
    sizes = np.where(odds > 0, odds, seen if len(outlines) > 1 else 1.0) / (1 + odds.sum())

    def usual(profile: Floats) -> tuple[int, ...]:
        return tuple(leads[np.argsort(-profile, kind="stable")[: np.count_nonzero(profile > 0.5)]].tolist())

    islands = (
        Island(size, _named(leads[signs > 0]), _named(leads[signs < 0]), usual(profile), share is not None)
        for size, (signs, profile, share) in zip(sizes.tolist(), outlines, strict=True)
    )
    shared = usual(np.min([each.profile for each in outlines], axis=0))
    return ModeMap(tuple(islands), shared, target.data.predictors.names, chart)


def _with_missed(outlines: list[_Outline], held: Floats, share: float) -> list[_Outline]:
    """Add the island of a missed peak, unless one like it is there or there are enough."""
    contrasts = [np.sign(held - each.profile) * (np.abs(held - each.profile) > _USUALLY) for each in outlines]
    if not all(map(np.any, contrasts)) or sum(each.share is not None for each in outlines) >= _MOST_MISSED:
        return outlines
    others = [
        each._replace(signs=np.sign(each.signs - contrast))
        for each, contrast in zip(outlines, contrasts, strict=True)
    ]
    return [*others, _Outline(np.sign(np.sum(contrasts, axis=0)), held, share)]


def _named(predictors: Ints) -> tuple[int, ...]:
    return tuple(sorted(predictors.tolist()))


def _table(models: Sequence[Ints]) -> Ints32:
    table = np.full((len(models), max(map(len, models), default=0)), -1, np.int32)
    for row, members in zip(table, models, strict=True):
        row[: len(members)] = members
    return table


def _held(part_of: Ints, members: Ints32) -> Bools:
    """Return which parts each model holds."""
    held = np.zeros((len(members), part_of.max() + 2), bool)
    held[np.arange(len(members))[:, None], part_of[members]] = True
    return held[:, :-1]


def _parts(
    target: Target, prior: Prior, cap: int, draws: PooledDraws, counts: Ints, missed: list[Ints]
) -> Ints:
    """Give each predictor its part. The peak that most draws lead to chooses first."""
    likely = np.argsort(-counts, kind="stable")[:_SHORTLIST]
    shortlist = np.unique(np.concatenate([likely, *missed]))
    landscape = true_landscape(target, prior, shortlist, math.exp(draws.log_tau.mean()), cap)
    everything, reached = np.ones(len(shortlist), bool), Counter[tuple[int, ...]]()
    for row in np.random.default_rng(0).permutation(len(draws))[:_CLIMBS]:
        if landscape.work < _MOST_WORK:
            start = np.flatnonzero(np.isin(shortlist, draws.members[row]))
            reached[_named(landscape.climb(start, everything, _MOST_WORK).members)] += 1
    first, *others = (np.array(peak, dtype=np.int64) for peak, _ in reached.most_common())

    part_of, parts = np.full(target.data.p + 1, -1), 0
    for members in (first, *(np.searchsorted(shortlist, peak) for peak in missed), *others):
        if parts >= _MOST_PARTS:
            break
        peak = landscape.around(members)
        for member, swaps in zip(shortlist[peak.members], peak.swap, strict=True):
            if part_of[member] < 0:
                near = shortlist[(swaps > math.log(STAND_IN)) & (part_of[shortlist] < 0)]
                part_of[_stand_ins(target, draws, member, near)] = part_of[member] = parts
                parts += 1
    return part_of


def _stand_ins(target: Target, draws: PooledDraws, member: int, replacements: Ints) -> Ints:
    """Keep the replacements that resemble a member and are seldom seen beside it.

    Almost anything can replace a weak member, and so can the partner of a strong one.
    """
    resembles = np.abs(target.products.correlations(np.array([member]), replacements)[0]) >= LEAST_PURITY
    has_member = (draws.members == member).any(axis=1)
    rows, place = draws.holding(replacements)
    seen, beside = (np.bincount(place, by, len(replacements)) for by in (None, has_member[rows]))
    return replacements[resembles & (beside <= _MOST_BESIDE * np.minimum(seen, has_member.sum()))]


def _divide(held: Bools) -> list[_Outline]:
    """Divide the draws again and again. The division that sets most of them apart is made first."""
    groups = [(np.arange(len(held)), np.zeros(held.shape[1]))]
    least = LEAST_PROBABILITY * len(held)
    while len(groups) < MOST_ISLANDS:
        switches = [_parts_in_step(held[rows], least) for rows, _ in groups]
        votes = [(2.0 * held[rows] - 1) @ switch for (rows, _), switch in zip(groups, switches, strict=True)]
        smaller = [min((vote > 0).sum(), (vote < 0).sum()) for vote in votes]
        if max(smaller) < least:
            break
        chosen = int(np.argmax(smaller))
        (rows, signs), vote, switch = groups.pop(chosen), votes[chosen], switches[chosen]
        groups += [(rows[side * vote > 0], np.sign(signs + side * switch)) for side in (1, -1)]
    return [_Outline(signs, held[rows].mean(axis=0)) for rows, signs in groups]


def _parts_in_step(held: Bools, least: float) -> Floats:
    """Take the part that varies most of those in step with another, and mark all that are in step with it.

    Returns:
        For each part, 1 if it comes with that one, -1 if it comes instead of it, and otherwise 0.
    """
    rarity, marks = np.minimum(held.sum(axis=0), (~held).sum(axis=0)), np.zeros(held.shape[1])
    varying = np.flatnonzero(rarity >= least)
    if len(varying) > 1:
        correlations = np.corrcoef(held[:, varying].T)
        steps = np.sign(correlations) * (np.abs(correlations) >= IN_STEP)
        evenness = rarity[varying] * (np.abs(steps).sum(axis=1) > 1)
        marks[varying] = steps[evenness.argmax()] * evenness.any()
    return marks
