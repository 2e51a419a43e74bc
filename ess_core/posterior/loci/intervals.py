"""Where the cause of a signal lies, with a probability of 95%, whether or not it is one of the markers."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ess_core.data.marker_map import POSITION_DECIMALS
from ess_core.model.target import Target
from ess_core.posterior.loci import crosses
from ess_core.posterior.loci.chromosome import Chromosome
from ess_core.posterior.loci.finding import LINKED, Signal
from ess_core.support.arrays import Ints

# In a cross, positions that hold 95% of this posterior hold the cause for only 92% of signals. Signals are
# selected, and the other loci are taken to be at their leads. `benchmarks.loci` measures the coverage.
_POSTERIOR_HELD = 0.985
# Outside a cross, the markers around a signal show how far an untyped cause may be from its best tag.
# `benchmarks.loci` measures the coverage, with the cause left out of the data.
_STAND_INS, _TAGS = 200, 400  # the markers on each side that play the cause, and that may tag it
_LEAST_TAG = 0.55  # |r|; a cause with no better tag seldom gives a signal
_SHARE_WITHIN = 0.95
_FEWEST_BEYOND = 2  # markers


class Interval(NamedTuple):
    """A stretch of a chromosome, in the map's own unit."""

    chromosome: str
    start: float
    end: float


def cause_intervals(target: Target, signals: Sequence[Signal]) -> list[Interval | None]:
    """Give each signal an interval, which holds its lead. It is None if the lead cannot be placed."""
    leads = np.array([signal.lead for signal in signals], dtype=np.int64)
    is_cross = bool(signals) and crosses.is_cross(target)
    found: list[Interval | None] = []
    for signal in signals:
        if (anchor := _anchor(target, signal.lead)) is None:
            found.append(None)
            continue
        chromosome, members = Chromosome.holding(target.data, anchor), np.append(signal.members, anchor)
        if is_cross:
            start, end = _between_markers(target, chromosome, anchor, members, leads[leads != signal.lead])
        else:
            start, end = _through_tags(target, chromosome, anchor, members)
        found.append(Interval(str(chromosome.name), *_tidied(start, end, chromosome)))
    return found


def _anchor(target: Target, lead: int) -> int | None:
    """Return the lead if it has a position. If only its chromosome is known, return its best tag there."""
    data = target.data
    if Chromosome.holding(data, lead).is_mapped:
        return lead
    if (name := data.account.chromosome_only.get(data.predictors.names[lead])) is None:
        return None
    placed = Chromosome.named(data, name).predictors
    likeness = np.abs(target.products.correlations(np.array([lead]), placed)[0])
    return int(placed[likeness.argmax()]) if likeness.max(initial=0) >= _LEAST_TAG else None


def _between_markers(
    target: Target, chromosome: Chromosome, anchor: int, members: Ints, others: Ints
) -> tuple[float, float]:
    """Span the likeliest positions in the posterior of one effect, given the other leads."""
    correlations = target.products.correlations(np.array([anchor]), chromosome.predictors)[0]
    linked = chromosome.positions_of(np.append(members, chromosome.predictors[abs(correlations) >= LINKED]))
    start, end = chromosome.widened(linked[0], linked[-1], 1)
    lead, rivals = chromosome.positions_of(anchor)[0], chromosome.positions_of(others)
    # Past the lead of another signal, any evidence is for that one.
    start, end = rivals[rivals < lead].max(initial=start), rivals[rivals > lead].min(initial=end)
    positions, widths, log_likelihood = crosses.profile(
        target, chromosome, chromosome.rows_between(start, end), others
    )
    order = np.argsort(-log_likelihood, kind="stable")
    mass = np.cumsum((widths * np.exp(log_likelihood - log_likelihood.max()))[order])
    held = positions[order[: np.searchsorted(mass, _POSTERIOR_HELD * mass[-1]) + 1]]
    start, end = held.min(initial=lead), held.max(initial=lead)
    # Digits beyond a thousandth or so of the chromosome would mean nothing.
    step = 10.0 ** (round(math.log10(np.ptp(chromosome.positions) or 1)) - 3)
    first, last = chromosome.positions[[0, -1]]
    return max(first, step * math.floor(start / step + 1e-6)), min(last, step * math.ceil(end / step - 1e-6))


def _through_tags(target: Target, chromosome: Chromosome, anchor: int, members: Ints) -> tuple[float, float]:
    """Widen the span of the set by as many markers as lie, hereabouts, between a marker and its best tag."""
    own, last = chromosome.rows_of(members), len(chromosome.predictors) - 1
    (lead,) = chromosome.rows_of(anchor)
    causes, tags = (
        np.arange(max(lead - side, 0), min(lead + side, last) + 1) for side in (_STAND_INS, _TAGS)
    )
    markers = chromosome.predictors
    likeness = np.abs(target.products.correlations(markers[causes], markers[tags], np.float32))
    likeness[causes[:, None] == tags] = 0
    distances = np.abs(tags[likeness.argmax(axis=1)] - causes)[likeness.max(axis=1) >= _LEAST_TAG]
    beyond = max(_FEWEST_BEYOND, math.ceil(np.quantile(distances, _SHARE_WITHIN)) if len(distances) else 0)
    return chromosome.positions[max(own[0] - beyond, 0)], chromosome.positions[min(own[-1] + beyond, last)]


def _tidied(start: float, end: float, chromosome: Chromosome) -> tuple[float, float]:
    """Drop the dust from two positions. A map of whole numbers, such as base pairs, gets whole ones."""
    start, end = round(float(start), POSITION_DECIMALS), round(float(end), POSITION_DECIMALS)
    is_whole = chromosome.units.own in ("bp", "order")
    return (float(math.floor(start)), float(math.ceil(end))) if is_whole else (start, end)
