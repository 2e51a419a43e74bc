"""Tune the temperatures, after each batch of burn-in."""

import math
from statistics import NormalDist

import numpy as np

from ess_core.arrays import Floats

GEOMETRIC_TARGET = 0.5
PER_PAIR_TARGET = 0.35
LARGEST_TUNED_RATIO = 2.5
_SMALLEST_GAP = 0.005  # in log temperature


def geometric_step(betas: Floats, acceptance: float, step: float) -> Floats:
    """The paper's rule: one ratio for all neighbours, whose log moves by a fixed step."""
    gap = -math.log(betas[1]) + (step if acceptance > GEOMETRIC_TARGET else -step)
    return np.exp(-max(gap, _SMALLEST_GAP) * np.arange(len(betas)))


def halved(betas: Floats) -> Floats:
    """Every gap in log temperature at half its length."""
    return np.sqrt(betas)


def per_pair_step(betas: Floats, swap_rates: Floats, batch: int) -> Floats:
    """Move each gap towards the one that would give the target rate, by ever smaller steps.

    If the log posterior is near normal at each rung, a pair's rate is 2 Φ(-c × gap) for some c.
    """
    quantile = NormalDist().inv_cdf
    shortfall = np.array(
        [quantile(PER_PAIR_TARGET / 2) / quantile(r / 2) for r in swap_rates.clip(1e-3, 0.95)]
    )
    gaps = -np.diff(np.log(betas)) * shortfall.clip(1 / 3, 2) ** min(1, 2 / batch)
    return np.exp(-np.append(0, gaps.clip(_SMALLEST_GAP, math.log(LARGEST_TUNED_RATIO)).cumsum()))
