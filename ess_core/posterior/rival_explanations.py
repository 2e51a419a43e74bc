"""Groups of predictors that take turns in the models, but are too unlike to make one credible set."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.evidence import ranked
from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.set_growth import LEAST_PURITY
from ess_core.support.arrays import Bools, Floats, Ints

LEAST_PROBABILITY = 0.1  # of each explanation
LEAST_BETWEEN_THEM = 0.8
# The correlation, over the draws, of two parts that come and go together. Rivals have its negative.
IN_STEP = 0.7

_LEAST_MEMBER = 0.002
_MOST_MEMBERS = 1_000
_MOST_PARTS = 40
_MOST_PAIRS = 2


class Explanation(NamedTuple):
    parts: list[Ints]  # each is a predictor, and then those that can stand in for it
    probability: float  # that a model holds one predictor of every part


def rival_explanations(
    target: Target, draws: PooledDraws, inclusion: Floats, signals: Sequence[Signal]
) -> list[tuple[Explanation, Explanation]]:
    """The clearest pairs, each with the likelier first. The predictors of `signals` are left out."""
    is_open = inclusion >= _LEAST_MEMBER
    for signal in signals:
        is_open[signal.predictors] = False
    parts, held = _parts(target, draws, ranked(inclusion, is_open)[:_MOST_MEMBERS])
    if len(parts) < 2:
        return []
    agreement, pairs = np.asarray(np.corrcoef(held)), list[tuple[Explanation, Explanation]]()
    while len(pairs) < _MOST_PAIRS and agreement.min() <= -IN_STEP:
        groups = [agreement[end] >= IN_STEP for end in np.unravel_index(agreement.argmin(), agreement.shape)]
        explanations = [
            Explanation([parts[i] for i in np.flatnonzero(group)], float(held[group].all(axis=0).mean()))
            for group in groups
        ]
        second, first = sorted(explanations, key=lambda each: each.probability)
        if first.probability + second.probability >= LEAST_BETWEEN_THEM:
            pairs.append((first, second))
        used = groups[0] | groups[1]
        agreement[used] = agreement[:, used] = 0
    return pairs


def _parts(target: Target, draws: PooledDraws, pool: Ints) -> tuple[list[Ints], Bools]:
    """Each likely predictor with its correlated rivals; and a row for each, of the draws that hold any."""
    parts, rows = [], []
    for _ in range(_MOST_PARTS):
        if not len(pool):
            break
        close = np.abs(target.products.correlations(pool[:1], pool)[0]) >= LEAST_PURITY
        close[0] = True
        members, held = pool[close], np.zeros(len(draws), dtype=bool)
        holding, place = draws.holding(members)
        held[holding[place == 0]] = True
        # One that is mostly seen beside the first is its partner, and makes a part of its own.
        is_partner = (
            np.bincount(place, held[holding], len(members)) > np.bincount(place, None, len(members)) / 2
        )
        is_partner[0] = False
        held[holding[~is_partner[place]]] = True
        if LEAST_PROBABILITY <= held.mean() <= 1 - LEAST_PROBABILITY:
            parts.append(members[~is_partner])
            rows.append(held)
        pool = pool[~np.isin(pool, members[~is_partner])]
    return parts, np.array(rows)
