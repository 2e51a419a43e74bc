"""The likelihood of a model one step away from a chain's, in O(k²) and without changing the chain."""

import math

from ess_core.kernel.chain import Chain, log_likelihood, project, squared_pivot
from ess_core.kernel.design import Design
from ess_core.kernel.runtime.compiling import compiled, vectorised


@vectorised
def own_direction(design: Design, chain: Chain, position: int) -> tuple[float, float]:
    """The direction that the span loses with a member: u = L⁻¹ e, in `chain.direction` from `position` on.

    Returns 1 / u'u, which is zero if the other members span as much, and u'z.
    """
    u = chain.direction
    u[position] = chain.inverse_pivots[position]
    if u[position] == 0:
        return 0.0, 0.0
    length, product, stand_in = u[position] * u[position], u[position] * chain.z[position], 0.0
    for i in range(position + 1, chain.size):
        value, row, known = 0.0, chain.factor[i, position:], u[position:]  # a loop from zero vectorises
        for m in range(i - position):
            value -= row[m] * known[m]
        if chain.inverse_pivots[i] == 0:
            stand_in += value * value
        value *= chain.inverse_pivots[i]
        u[i] = value
        length += value * value
        product += value * chain.z[i]
    return (0.0 if stand_in > design.dependent * length else 1 / length), product


@compiled
def neighbour_log_likelihood(design: Design, chain: Chain, position: int, j: int) -> float:
    """Without the member at `position`, and with predictor `j`. Either may be -1, for none."""
    size, rank, fit, log_det = chain.size, chain.rank, chain.fit, chain.log_det
    scale, lost = 0.0, 0.0
    if position >= 0:
        scale, lost = own_direction(design, chain, position)
        size, rank, fit = size - 1, rank - (scale > 0), fit - scale * lost * lost
        if not design.is_g_prior:
            log_det -= 0.5 * math.log(scale)
    if j >= 0:
        length, product = project(design, chain, j)
        if scale > 0:
            regained = 0.0
            for i in range(position, chain.size):
                regained += chain.direction[i] * chain.coordinates[i]
            length += scale * regained * regained
            product += scale * regained * lost
        length = squared_pivot(design, chain, length, rank)
        size += 1
        if length > 0:
            fit += product * product / length
        if not design.is_g_prior:
            log_det += 0.5 * math.log(length)
    return log_likelihood(design, chain, size, fit, log_det)
