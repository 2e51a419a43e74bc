"""Tune the temperatures, after each batch of burn-in."""

import math
from statistics import NormalDist

import numpy as np

from ess_core.support.arrays import Floats

GEOMETRIC_TARGET = 0.5
PER_PAIR_TARGET = 0.35
LARGEST_TUNED_RATIO = 2.5
_SPARE_SIZE = 5  # the hottest chain's models may have twice the cold chain's size, and this many more
_MOST_EXTRA_SIZE = 4  # in a diffuse posterior, whose hot chains gain nothing from more
_HEAT_PER_RESPONSE = 1 / 8  # how far above one the hottest temperature of a joint run may be
_SMALLEST_GAP = 0.005  # in log temperature


def geometric_step(betas: Floats, acceptance: float, step: float) -> Floats:
    """The paper's rule: one ratio for all neighbours, whose log moves by a fixed step."""
    gap = -math.log(betas[1]) + (step if acceptance > GEOMETRIC_TARGET else -step)
    return np.exp(-max(gap, _SMALLEST_GAP) * np.arange(len(betas)))


def held_down(betas: Floats, old_betas: Floats, sizes: Floats, is_diffuse: bool = False) -> Floats:
    """Keep the hottest chain's models to a size near the cold chain's.

    With many predictors, more heat only fills the model with noise, which is slow and seldom swaps.
    `sizes` are the mean sizes at `old_betas`.
    """
    largest = 2 * sizes[0] + _SPARE_SIZE
    if is_diffuse:
        largest = min(largest, sizes[0] + _MOST_EXTRA_SIZE)
    log_sizes, limit = np.log(np.maximum.accumulate(sizes) + 1), math.log(largest + 1)
    heat, old_heat = -np.log(betas), -np.log(old_betas)
    if log_sizes[-1] > limit:
        ceiling = np.interp(limit, log_sizes, old_heat)
    else:  # the log size grows faster than the heat, so go only half of the way that a line would
        ceiling = old_heat[-1] * (1 + 0.5 * (limit - log_sizes[-1]) / max(log_sizes[-1] - log_sizes[0], 0.1))
    return np.exp(-heat * min(1, max(ceiling, _SMALLEST_GAP) / heat[-1]))


def below_collapse(betas: Floats, responses: int) -> Floats:
    """Keep a joint run's ladder below the heat at which its models collapse.

    With several responses the hot models stay small as the heat rises, and then jump to the cap.

    `held_down` gets no warning of that, so the heat has a limit too. More responses can take more.
    """
    limit = math.log1p(_HEAT_PER_RESPONSE * responses)
    return betas ** min(1, limit / -math.log(betas[-1])) if responses > 1 else betas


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
