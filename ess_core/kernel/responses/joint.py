"""Several responses, where the misfit M is a matrix.

A chain keeps the Cholesky factor of M. A step changes M by one or two outer products, so the ratio of
determinants needs only the whitened vectors of those: O(q²) for a proposal, and a vector loop for a scan.
"""

import math

from ess_core.kernel.factor import Chain, Residuals
from ess_core.kernel.products.design import Design, response_squares
from ess_core.kernel.responses import single
from ess_core.kernel.responses.misfit import factor_misfit, whiten
from ess_core.kernel.responses.single import along_direction, left_product, rotate
from ess_core.kernel.runtime.compiling import compiled, replaces
from ess_core.kernel.runtime.struct import FloatMatrix, FloatVector
from ess_core.kernel.runtime.vector_math import add_scaled
from ess_core.support.arrays import Floats

SCAN_BLOCK = 256  # predictors that are whitened together, so that they stay in the fastest cache


class JointChain(Chain):
    """Only the lower triangles of the q × q matrices are kept."""

    z: FloatMatrix  # a row per response
    fit: FloatMatrix
    misfit_factor: FloatMatrix  # with the inverses of the pivots on its diagonal
    log_misfit: float

    # Scratch space.
    lost: FloatVector
    leaving: FloatVector
    entering: FloatVector
    trial_factor: FloatMatrix

    saved = "misfit_factor log_misfit"


class JointResiduals(Residuals):
    products: FloatMatrix  # a row per response
    fit: FloatMatrix
    whitened: FloatMatrix  # scratch space, q × SCAN_BLOCK


@replaces(single.response_count, JointChain)
def response_count(design: Design, chain: JointChain) -> int:
    return design.q


@replaces(single.extend_z, JointChain)
def extend_z(design: Design, chain: JointChain) -> None:
    last = chain.size - 1
    for r in range(design.q):
        product = left_product(design, chain, chain.z[r], r, chain.members[last], last)
        chain.z[r, last] = product * chain.inverse_pivots[last]


@replaces(single.rotate_z, JointChain)
def rotate_z(chain: JointChain, position: int) -> None:
    for r in range(len(chain.z)):
        rotate(chain, chain.z[r], position)


@replaces(single.settle_fit, JointChain)
def settle_fit(design: Design, chain: JointChain) -> float:
    z = chain.z
    for r in range(design.q):
        for s in range(r + 1):
            product = 0.0
            for i in range(chain.size):
                product += z[r, i] * z[s, i]
            chain.fit[r, s] = product
    chain.log_misfit = factor_misfit(design, chain, chain.shrink, chain.fit, chain.misfit_factor)
    return chain.log_misfit


@replaces(single.copy_fit, JointChain)
def copy_fit(target: JointChain, source: JointChain) -> None:
    for r in range(len(source.z)):
        for i in range(source.size):
            target.z[r, i] = source.z[r, i]
    _copy_triangle(target.fit, source.fit)
    _copy_triangle(target.misfit_factor, source.misfit_factor)
    target.log_misfit = source.log_misfit


@replaces(single.log_misfit_at, JointChain)
def log_misfit_at(design: Design, chain: JointChain, shrink: float) -> float:
    return factor_misfit(design, chain, shrink, chain.fit, chain.trial_factor)


@replaces(single.explained_share, JointChain)
def explained_share(design: Design, chain: JointChain) -> float:
    """The share of all responses together."""
    fit = 0.0
    for r in range(design.q):
        fit += chain.fit[r, r]
    share = fit / _total_squares(design, chain)
    return chain.shrink * (share if share < 1 else 1.0)


@replaces(single.measure_direction, JointChain)
def measure_direction(chain: JointChain, first: int, end: int) -> None:
    for r in range(len(chain.z)):
        chain.lost[r] = along_direction(chain, chain.z[r], first, end)


@replaces(single.log_misfit_after, JointChain)
def log_misfit_after(
    design: Design, chain: JointChain, scale: float, j: int, regained: float, length: float
) -> float:
    """M becomes M + u u' - v v', so det M is multiplied by (1 + u'u)(1 - v'v) + (u'v)², once whitened."""
    leaving, entering, uu, vv, uv = chain.leaving, chain.entering, 0.0, 0.0, 0.0
    if scale > 0:
        uu = chain.shrink * scale * whiten(design, chain, chain.misfit_factor, chain.lost, leaving)
    if length > 0:
        for r in range(design.q):
            entering[r] = left_product(design, chain, chain.z[r], r, j, chain.size)
        if scale > 0:
            add_scaled(entering, scale * regained, chain.lost)
        vv = chain.shrink / length * whiten(design, chain, chain.misfit_factor, entering, entering)
        for r in range(design.q if scale > 0 else 0):
            uv += leaving[r] * entering[r]
    cross = chain.shrink * chain.shrink * scale / length * uv * uv if length > 0 else 0.0
    ratio, floor = (1 + uu) * (1 - vv) + cross, _least_ratio(design, chain)
    return chain.log_misfit + math.log(ratio if ratio > floor else floor)


@replaces(single.start_products, JointResiduals)
def start_products(design: Design, residuals: JointResiduals) -> None:
    for r in range(design.q):
        products, xy = residuals.products[r], design.xy[r]
        for j in range(len(products)):
            products[j] = xy[j]
        for s in range(r + 1):
            residuals.fit[r, s] = 0.0


@replaces(single.shift_products, JointChain)
def shift_products(chain: JointChain, residuals: JointResiduals, scale: float) -> None:
    lost = chain.lost
    for r in range(len(lost)):
        add_scaled(residuals.products[r], scale * lost[r], residuals.along)
        for s in range(r + 1):
            residuals.fit[r, s] -= scale * lost[r] * lost[s]


@replaces(single.take_fit, JointChain)
def take_fit(chain: JointChain, residuals: JointResiduals) -> None:
    _copy_triangle(residuals.fit, chain.fit)


@replaces(single.misfits_with_each, JointChain)
def misfits_with_each(
    design: Design, chain: JointChain, residuals: JointResiduals, least: float
) -> tuple[float, float]:
    log_misfit = factor_misfit(design, chain, chain.shrink, residuals.fit, chain.trial_factor)
    for start in range(0, design.p, SCAN_BLOCK):
        _whiten_block(chain.trial_factor, residuals, start)
    lengths, ratios = residuals.lengths, residuals.scores
    shrink, ridge, floor = chain.shrink, chain.ridge, _least_ratio(design, chain)
    for j in range(len(lengths)):
        gain = shrink * ratios[j] / (lengths[j] if lengths[j] > ridge else ridge)
        ratio = 1 - (gain if lengths[j] > least else 0.0)
        ratios[j] = ratio if ratio > floor else floor
    return log_misfit, log_misfit


@compiled
def _whiten_block(factor: Floats, residuals: JointResiduals, start: int) -> None:
    """Leave c' M⁻¹ c in `residuals.scores` for a block of predictors, where c holds one's products."""
    squares, whitened = residuals.scores[start : start + SCAN_BLOCK], residuals.whitened
    width = len(squares)
    for j in range(width):
        squares[j] = 0.0
    for r in range(len(factor)):
        row, products, inverse_pivot = whitened[r, :width], residuals.products[r, start:], factor[r, r]
        for j in range(width):
            row[j] = products[j] * inverse_pivot
        for s in range(r):
            add_scaled(row, -factor[r, s] * inverse_pivot, whitened[s])
        for j in range(width):
            squares[j] += row[j] * row[j]


@compiled
def _least_ratio(design: Design, chain: JointChain) -> float:
    """No one predictor can shrink the determinant by more than this. Only rounding would say otherwise."""
    by_offset = design.offset / (design.offset + _total_squares(design, chain))
    return by_offset if by_offset > 1 - chain.shrink else 1 - chain.shrink


@compiled
def _total_squares(design: Design, chain: JointChain) -> float:
    result = 0.0
    for r in range(design.q):
        result += response_squares(design, chain.background, r, r)
    return result


@compiled
def _copy_triangle(target: Floats, source: Floats) -> None:
    for r in range(len(source)):
        for s in range(r + 1):
            target[r, s] = source[r, s]
