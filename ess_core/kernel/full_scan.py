"""Keep track of what a model leaves of every predictor, in vector loops over its members' Gram columns."""

import math

from ess_core.kernel.factor import Chain, Residuals, own_direction
from ess_core.kernel.products.design import Design, cache_columns, prepare_scan
from ess_core.kernel.responses.single import measure_direction, shift_products, start_products, take_fit
from ess_core.kernel.runtime.compiling import compiled, entry_point
from ess_core.kernel.runtime.vector_math import add_scaled
from ess_core.kernel.score import score_additions


@compiled
def _measure_along(design: Design, chain: Chain, residuals: Residuals, first: int, end: int) -> None:
    """Measure the responses and all predictors along that stretch of `chain.direction`."""
    measure_direction(chain, first, end)
    weights, along = chain.direction, residuals.along
    for i in range(first):
        weights[i] = 0.0
    for j in range(len(along)):
        along[j] = 0.0
    for i in range(end - 1, -1, -1):  # solves L'x = direction on the way
        weight = weights[i] * chain.inverse_pivots[i]
        for m in range(i):
            weights[m] -= weight * chain.factor[i, m]
        if weight != 0:
            cache_columns(design, chain.members[i : i + 1])
            add_scaled(along, weight, design.columns[design.slot_of[chain.members[i]]])


@compiled
def _shift(chain: Chain, residuals: Residuals, scale: float) -> None:
    lengths, along = residuals.lengths, residuals.along
    for j in range(len(along)):
        lengths[j] += scale * along[j] * along[j]
    shift_products(chain, residuals, scale)


@compiled
def take_in(design: Design, chain: Chain, residuals: Residuals, position: int) -> None:
    """Go from the model of the members before `position` to the one that holds it too."""
    residuals.size += 1
    if chain.inverse_pivots[position] > 0:
        chain.direction[position] = 1.0
        _measure_along(design, chain, residuals, position, position + 1)
        _shift(chain, residuals, -1.0)
        residuals.rank += 1
        if not design.is_g_prior:
            residuals.log_det += math.log(chain.factor[position, position])


@compiled
def start(design: Design, chain: Chain, residuals: Residuals) -> None:
    """Describe the chain's own model, in O(k²p)."""
    prepare_scan(design, chain.background, chain.members[: chain.size])
    lengths, xx, ridge = residuals.lengths, design.xx, chain.ridge
    for j in range(len(lengths)):
        lengths[j] = xx[j] + ridge
    start_products(design, residuals)
    residuals.size = residuals.rank = 0
    residuals.log_det = 0.0
    for position in range(chain.size):
        take_in(design, chain, residuals, position)


@compiled
def leave_out(design: Design, chain: Chain, residuals: Residuals, position: int) -> float:
    """Go from the chain's model to the one without a member, in O(kp). Returns what `put_back` needs."""
    scale = own_direction(design, chain, position)
    residuals.size -= 1
    if scale > 0:
        _measure_along(design, chain, residuals, position, chain.size)
        _shift(chain, residuals, scale)
        residuals.rank -= 1
        if not design.is_g_prior:
            residuals.log_det -= 0.5 * math.log(scale)
    return scale


@compiled
def put_back(chain: Chain, residuals: Residuals, scale: float) -> None:
    """Undo `leave_out` in O(p). The chain must not have been changed or scored since."""
    if scale > 0:
        _shift(chain, residuals, -scale)
    residuals.size, residuals.rank, residuals.log_det = chain.size, chain.rank, chain.log_det
    take_fit(chain, residuals)


@entry_point
def score_neighbours(design: Design, chain: Chain, residuals: Residuals, position: int) -> float:
    """Leave in `residuals.scores` the log likelihoods of all swaps for the member at `position`.

    A position of -1 gives additions, and must come first. Returns the log likelihood with nothing added.
    """
    scale = 0.0
    if position < 0:
        start(design, chain, residuals)
    else:
        scale = leave_out(design, chain, residuals, position)
    without = score_additions(design, chain, residuals, position)
    put_back(chain, residuals, scale)
    return without
