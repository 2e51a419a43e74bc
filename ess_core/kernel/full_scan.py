"""Score every predictor at once as an addition to a chain's model, in vector loops over Gram columns."""

import math

from ess_core.kernel.chain import Chain, log_likelihood
from ess_core.kernel.design import Design, cache_columns
from ess_core.kernel.neighbour import own_direction
from ess_core.kernel.runtime.compiling import compiled, entry_point
from ess_core.kernel.runtime.struct import FloatVector, Struct
from ess_core.kernel.runtime.vector_math import add_scaled, series_log


class Residuals(Struct):
    """What some model leaves of each predictor."""

    lengths: FloatVector  # squared
    products: FloatVector  # with y
    along: FloatVector  # each predictor's coordinate on one direction
    scores: FloatVector
    # The model's own summaries.
    size: int
    rank: int
    fit: float
    log_det: float


@compiled
def _measure_along(design: Design, chain: Chain, residuals: Residuals, count: int) -> None:
    """Fill `along` for the direction in the first `count` entries of `chain.direction`."""
    weights, along = chain.direction, residuals.along
    for j in range(design.p):
        along[j] = 0.0
    for i in range(count - 1, -1, -1):  # solves L'x = direction on the way
        weight = weights[i] * chain.inverse_pivots[i]
        for m in range(i):
            weights[m] -= weight * chain.factor[i, m]
        if weight != 0:
            cache_columns(design, chain.members[i : i + 1])
            add_scaled(along, weight, design.columns[design.slot_of[chain.members[i]]])


@compiled
def _shift(residuals: Residuals, scale: float, product: float) -> None:
    lengths, products, along = residuals.lengths, residuals.products, residuals.along
    for j in range(len(along)):
        lengths[j] += scale * along[j] * along[j]
        products[j] += scale * product * along[j]
    residuals.fit -= scale * product * product


@compiled
def take_in(design: Design, chain: Chain, residuals: Residuals, position: int) -> None:
    """Go from the model of the members before `position` to the one that holds it too."""
    residuals.size += 1
    if chain.inverse_pivots[position] > 0:
        for i in range(position):
            chain.direction[i] = 0.0
        chain.direction[position] = 1.0
        _measure_along(design, chain, residuals, position + 1)
        _shift(residuals, -1.0, chain.z[position])
        residuals.rank += 1
        if not design.is_g_prior:
            residuals.log_det += math.log(chain.factor[position, position])


@compiled
def start(design: Design, chain: Chain, residuals: Residuals) -> None:
    """Describe the chain's own model, in O(k²p)."""
    lengths, products, ridge = residuals.lengths, residuals.products, chain.ridge
    for j in range(design.p):
        lengths[j], products[j] = design.xx[j] + ridge, design.xy[j]
    residuals.size = residuals.rank = 0
    residuals.fit = residuals.log_det = 0.0
    cache_columns(design, chain.members[: chain.size])
    for position in range(chain.size):
        take_in(design, chain, residuals, position)


@compiled
def leave_out(design: Design, chain: Chain, residuals: Residuals, position: int) -> tuple[float, float]:
    """Go from the chain's model to the one without a member, in O(kp). Returns what `put_back` needs."""
    scale, lost = own_direction(design, chain, position)
    residuals.size -= 1
    if scale > 0:
        for i in range(position):
            chain.direction[i] = 0.0
        _measure_along(design, chain, residuals, chain.size)
        _shift(residuals, scale, lost)
        residuals.rank -= 1
        if not design.is_g_prior:
            residuals.log_det -= 0.5 * math.log(scale)
    return scale, lost


@compiled
def put_back(chain: Chain, residuals: Residuals, scale: float, lost: float) -> None:
    """Undo `leave_out` in O(p)."""
    if scale > 0:
        _shift(residuals, -scale, lost)
    residuals.size, residuals.rank = chain.size, chain.rank
    residuals.fit, residuals.log_det = chain.fit, chain.log_det


@compiled
def score_additions(design: Design, chain: Chain, residuals: Residuals, left_out: int) -> float:
    """Fill `scores` with log likelihoods; minus infinity for the members other than `left_out`.

    Returns the log likelihood with nothing added.
    """
    lengths, products, scores = residuals.lengths, residuals.products, residuals.scores
    base = -(residuals.size + 1) * chain.penalty - residuals.log_det
    fit, yy, offset, exponent = residuals.fit, design.yy, design.offset, design.exponent
    shrink, ridge = chain.shrink, chain.ridge
    if design.is_g_prior:
        least = design.dependent if residuals.rank < design.dof else math.inf
        for j in range(design.p):
            gain = products[j] * products[j] / lengths[j]
            explained = fit + (gain if lengths[j] > least else 0.0)
            explained = explained if explained < yy else yy
            scores[j] = base - exponent * series_log(offset + yy - shrink * explained)
    else:
        for j in range(design.p):
            length = lengths[j] if lengths[j] > ridge else ridge
            explained = fit + products[j] * products[j] / length
            explained = explained if explained < yy else yy
            scores[j] = base - 0.5 * series_log(length) - exponent * series_log(offset + yy - explained)
    for position in range(chain.size):
        if position != left_out:
            scores[chain.members[position]] = -math.inf
    return log_likelihood(design, chain, residuals.size, fit, residuals.log_det)


@entry_point
def score_neighbours(design: Design, chain: Chain, residuals: Residuals, position: int) -> float:
    """Leave in `residuals.scores` the log likelihoods of additions (`position` -1, which must come first),
    or of swaps for one member. Returns the log likelihood with nothing added."""
    scale, lost = 0.0, 0.0
    if position < 0:
        start(design, chain, residuals)
    else:
        scale, lost = leave_out(design, chain, residuals, position)
    without = score_additions(design, chain, residuals, position)
    put_back(chain, residuals, scale, lost)
    return without
