"""Which predictors each kind of crossover flips in each parent.

The first three kinds trade some of the sites at which the parents differ, and are symmetric. Adaptive
crossover (Liang and Wong 2000) may flip any site, and is not.
"""

import math

from ess_core.kernel.factor import Chain, position_of
from ess_core.kernel.move_counter import ONE_POINT, UNIFORM
from ess_core.kernel.products.design import Design, gram, own_product
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import Stream, below, failures, uniform
from ess_core.kernel.score import log_posterior
from ess_core.support.arrays import Ints

BLOCK_CORRELATION = 0.25
# Adaptive crossover's chances of a flip: where the parents agree; where they differ, for each parent's child.
FLIP_AGREED, FLIP_FITTER, FLIP_OTHER = 0.01, 0.08, 0.1
_TIE = 1e-7  # rounding must not decide which of two equal models is the fitter


@compiled
def differing_sites(a: Chain, b: Chain, sites: Ints) -> int:
    count = 0
    for one, other in ((a, b), (b, a)):
        for i in range(one.size):
            if position_of(other, one.members[i]) < 0:
                sites[count] = one.members[i]
                count += 1
    return count


@compiled
def traded_sites(design: Design, stream: Stream, move: int, a: Chain, b: Chain, sites: Ints) -> int:
    """Fill `sites` with those that both parents flip, and return their number."""
    pivot = 1 + below(stream, design.p - 1) if move == ONE_POINT else below(stream, design.p)
    count = 0
    for i in range(differing_sites(a, b, sites)):
        j = sites[i]
        if move == ONE_POINT:
            traded = j >= pivot
        elif move == UNIFORM:
            traded = uniform(stream) < 0.5
        else:
            # The child keeps its parent's background, so the way back sees the same correlations.
            least = BLOCK_CORRELATION**2 * own_product(design, a.background, j)
            least *= own_product(design, a.background, pivot)
            traded = gram(design, a.background, j, pivot) ** 2 >= least
        sites[count] = j
        count += traded
    return count


@compiled
def differing_flip_chances(design: Design, a: Chain, b: Chain) -> tuple[float, float]:
    if log_posterior(design, a) > log_posterior(design, b) - _TIE:
        return FLIP_FITTER, FLIP_OTHER
    return FLIP_OTHER, FLIP_FITTER


@compiled
def adaptive_sites(design: Design, stream: Stream, chance: float, a: Chain, b: Chain, sites: Ints) -> int:
    """Fill `sites` with those that one child flips. Returns their number, or -1 if it must pass the cap."""
    count = 0
    for i in range(differing_sites(a, b, sites)):
        sites[count] = sites[i]
        count += uniform(stream) < chance
    newcomers, j = 0, failures(stream, math.log1p(-FLIP_AGREED))
    while j < design.p:
        in_a = position_of(a, j) >= 0
        if in_a == (position_of(b, j) >= 0):
            newcomers += not in_a
            if newcomers > design.cap:
                return -1
            sites[count] = j
            count += 1
        j += 1 + failures(stream, math.log1p(-FLIP_AGREED))
    return count


@compiled
def log_adaptive_chance(
    design: Design, parents: tuple[Chain, Chain], children: tuple[Chain, Chain], sites: Ints
) -> float:
    """Return the log chance that adaptive crossover makes these children from these parents."""
    chances = differing_flip_chances(design, parents[0], parents[1])
    differing = differing_sites(parents[0], parents[1], sites)
    result = 0.0
    for which in range(2):
        flips = differing_sites(parents[which], children[which], sites)
        agreed_flips = 0
        for i in range(flips):
            agreed_flips += (position_of(parents[0], sites[i]) >= 0) == (
                position_of(parents[1], sites[i]) >= 0
            )
        result += _log_bernoulli(agreed_flips, design.p - differing, FLIP_AGREED)
        result += _log_bernoulli(flips - agreed_flips, differing, chances[which])
    return result


@compiled
def _log_bernoulli(successes: int, trials: int, chance: float) -> float:
    return successes * math.log(chance) + (trials - successes) * math.log1p(-chance)
