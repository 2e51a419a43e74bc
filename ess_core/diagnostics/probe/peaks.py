"""Search from fresh starts for good models that a run has missed.

Replicates that are stuck in the same place agree perfectly, so no measure of the run itself can show this.
"""

import math
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from ess_core.diagnostics.probe.landscape import Landscape, Surroundings
from ess_core.diagnostics.probe.logistic_landscape import LogisticLandscape, true_landscape
from ess_core.diagnostics.probe.starts import (
    choose_shortlist,
    fresh_starts,
    pairs_for_members,
    pairs_for_pair,
    poor_stand_ins,
)
from ess_core.model.exact.bayes_factors import log_bayes_factors
from ess_core.model.priors.prior import Prior
from ess_core.model.target import Target
from ess_core.sampling.records import RunRecord
from ess_core.support.arrays import Floats, Ints

_MOST_WORK = 2 * 10**9  # a few seconds at most
_GUIDED = 4  # members beyond the run's own, up to which an approximation may climb
_WELL_SEEN = 0.1  # the share of a run near a peak, above which the run knows that peak
STAND_IN = 0.02  # a replacement with this share of a member's posterior counts with it

# A peak is missed if it should hold this much of the posterior, and the run gave it this many times less.
_LEAST_MISSED_SHARE = 0.02
_SHORTFALL = 5.0


@dataclass(frozen=True)
class Peak:
    """A model that no single addition, deletion or swap improves."""

    members: tuple[int, ...]
    log_odds: float  # against the peak above the run's most visited model
    share: float  # of the posterior, roughly, for the peak and the models around it
    seen: float  # the most that the run can have given it
    starts: int  # how many ended here

    @property
    def matters(self) -> bool:
        return self.share > _LEAST_MISSED_SHARE

    @property
    def is_missed(self) -> bool:
        return self.share - self.seen > _LEAST_MISSED_SHARE and self.share > _SHORTFALL * self.seen


def find_peaks(target: Target, prior: Prior, record: RunRecord, seed: int) -> tuple[Peak, ...]:
    """The run's own peak, and then the others by their share. The record must hold a kept sweep."""
    inclusion, (usual, *of_others) = record.inclusion, _most_visited(record)
    tau = math.exp(np.mean([replicate.mean_log_tau for replicate in record.replicates]))
    landscape_over = partial(Landscape, target, prior, tau=tau, cap=record.max_size)
    traded = [
        *pairs_for_members(landscape_over, usual),
        *pairs_for_pair(target, usual),
        *(model for model in of_others if set(model) != set(usual)),
    ]
    shortlist = np.unique(np.concatenate([choose_shortlist(target, inclusion, usual), *traded]))
    landscape = guide = true_landscape(target, prior, shortlist, tau, record.max_size)
    if isinstance(landscape, LogisticLandscape):
        # The linear approximation leads most of the way, for far less work. Left alone, it would go on to
        # fit rare cases one by one.
        guide = landscape_over(shortlist, cap=min(record.max_size, max(map(len, [usual, *traded])) + _GUIDED))
    inclusion, everything = inclusion[shortlist], np.ones(len(shortlist), bool)
    home = landscape.climb(np.searchsorted(shortlist, usual), everything, _MOST_WORK // 4)

    peaks, starts = [home], [0]
    fresh = fresh_starts(guide, home.members, np.random.default_rng(seed))
    from_trades = ((np.searchsorted(shortlist, model), everything) for model in traded)
    for members, allowed in chain(fresh, from_trades, poor_stand_ins(home)):
        if max(landscape.work, guide.work) >= _MOST_WORK:
            break
        if len(members) > guide.cap:
            continue
        if not allowed.all() or guide is not landscape:
            members = guide.climb(members, allowed, _MOST_WORK).members
        peak = landscape.climb(members, everything, _MOST_WORK)
        known = next((i for i, other in enumerate(peaks) if _is_same(peak, other)), len(peaks))
        if known == len(peaks):
            peaks, starts = [*peaks, peak], [*starts, 0]
        starts[known] += 1

    models = [np.sort(shortlist[peak.members]) for peak in peaks]
    heights = log_bayes_factors(target, prior, models) + [landscape.log_prior(p.members) for p in peaks]
    masses = heights + [_log_width(peak) for peak in peaks]
    seen = [_most_seen(peak, inclusion) for peak in peaks]
    shares = posterior_shares(masses, np.array(seen))
    own, *others = (
        Peak(tuple(model.tolist()), float(height - heights[0]), float(share), most, count)
        for model, height, share, most, count in zip(models, heights, shares, seen, starts, strict=True)
    )
    return (own, *sorted(others, key=lambda peak: -peak.share))


def posterior_shares(log_masses: Floats, seen: Floats) -> Floats:
    """Return the share of the posterior around each peak, of which the first is the run's own.

    Those that the run knows set the scale: each one's mass is the share `seen` of all that it covered.
    """
    # In a diffuse posterior no peak is well seen, so each is judged beside the run's own. The floor keeps
    # a run that all but never saw its own peak from excusing every other.
    familiar = [0, *np.flatnonzero(seen > min(_WELL_SEEN, max(seen[0], _LEAST_MISSED_SHARE) / _SHORTFALL))]
    covered = max(log_masses[i] - math.log(max(seen[i], _LEAST_MISSED_SHARE)) for i in familiar)
    shares = np.exp(log_masses - np.logaddexp(log_masses, covered))
    shares[familiar] = np.exp(log_masses[familiar] - covered)
    return shares


def _most_visited(record: RunRecord) -> list[Ints]:
    """Return each replicate's most visited model, the most visited of all first."""
    found = (replicate.models.usual() for replicate in record.replicates)
    return [model for model, _ in sorted(found, key=lambda each: -each[1])]


def _is_same(peak: Surroundings, other: Surroundings) -> bool:
    """Whether two peaks are one, under the names of duplicate predictors."""
    ties = other.swap[:, peak.members] > -0.01
    return len(peak.members) == len(other.members) and bool(ties.any(axis=0).all())


def _log_width(peak: Surroundings) -> float:
    """The mass around a peak over its own, if each member varied, and newcomers came, independently."""
    places = np.logaddexp(np.logaddexp.reduce(peak.swap, axis=1), peak.delete)
    return float(places.sum() + np.logaddexp.reduce(peak.add, initial=0.0))


def _most_seen(peak: Surroundings, inclusion: Floats) -> float:
    """An upper bound on the run's share of sweeps near a peak, from its inclusion probabilities.

    Near the peak each member, or a stand-in for it, is mostly present, and most other predictors are absent.
    """
    totals = np.logaddexp(np.logaddexp.reduce(peak.swap, axis=1), peak.delete)
    chances = np.exp(peak.swap - totals[:, None])
    stand_ins = peak.swap > math.log(STAND_IN)
    present = (stand_ins @ inclusion) / np.maximum((stand_ins * chances).sum(axis=1), 1e-12)
    absence = 1 - chances.sum(axis=0) - np.exp(peak.add - np.logaddexp(0, peak.add))
    absent = (1 - inclusion[absence > 0.5]) / absence[absence > 0.5]
    return float(min(present.min(initial=1.0), absent.min(initial=1.0)))
