"""One response, where Z is a vector and the misfit a number. `joint` overrides each public function."""

import math

from ess_core.kernel.factor import Chain, Residuals
from ess_core.kernel.products.design import Design, response_product, response_squares
from ess_core.kernel.runtime.compiling import compiled, inlined
from ess_core.kernel.runtime.struct import FloatVector
from ess_core.support.arrays import Floats


class SingleChain(Chain):
    z: FloatVector
    fit: float
    lost: float  # scratch space: the product of z with a direction


class SingleResiduals(Residuals):
    products: FloatVector  # of what the model leaves of each predictor, with y
    fit: float


@inlined
def response_count(design: Design, chain: Chain) -> int:
    """Return 1: a constant, so that loops over the responses compile to nothing."""
    return 1


@compiled
def extend_z(design: Design, chain: Chain) -> None:
    """Follow `append_row`."""
    last = chain.size - 1
    product = left_product(design, chain, chain.z, 0, chain.members[last], last)
    chain.z[last] = product * chain.inverse_pivots[last]


@compiled
def rotate_z(chain: Chain, position: int) -> None:
    """Follow `remove_row`."""
    rotate(chain, chain.z, position)


@compiled
def settle_fit(design: Design, chain: Chain) -> float:
    """Bring the fit up to date with Z, and return the log misfit."""
    fit = 0.0
    for i in range(chain.size):
        fit += chain.z[i] * chain.z[i]
    chain.fit = fit
    return _log_misfit(design, chain, chain.shrink, fit)


@compiled
def copy_fit(target: Chain, source: Chain) -> None:
    for i in range(source.size):
        target.z[i] = source.z[i]
    target.fit = source.fit


@compiled
def log_misfit_at(design: Design, chain: Chain, shrink: float) -> float:
    """The log misfit of the chain's model under another shrinkage."""
    return _log_misfit(design, chain, shrink, chain.fit)


@compiled
def explained_share(design: Design, chain: Chain) -> float:
    """The paper's R², which is 1 - S / y'y."""
    yy = response_squares(design, chain.background, 0, 0)
    return chain.shrink * chain.fit / yy if chain.fit < yy else chain.shrink


@compiled
def measure_direction(chain: Chain, first: int, end: int) -> None:
    """Leave in `chain.lost` the product of Z with that stretch of `chain.direction`."""
    chain.lost = along_direction(chain, chain.z, first, end)


@compiled
def log_misfit_after(
    design: Design, chain: Chain, scale: float, j: int, regained: float, length: float
) -> float:
    """The log misfit of a neighbouring model.

    It lacks the measured direction, if `scale` is above zero. It has predictor j, if `length` is above zero:
    j was the last to be projected, and `regained` is its product with that direction.
    """
    fit = chain.fit - scale * chain.lost * chain.lost if scale > 0 else chain.fit
    if length > 0:
        product = left_product(design, chain, chain.z, 0, j, chain.size)
        if scale > 0:
            product += scale * regained * chain.lost
        fit += product * product / length
    return _log_misfit(design, chain, chain.shrink, fit)


@compiled
def start_products(design: Design, residuals: Residuals) -> None:
    """Describe the empty model."""
    products, xy = residuals.products, design.xy[0]
    for j in range(len(products)):
        products[j] = xy[j]
    residuals.fit = 0.0


@compiled
def shift_products(chain: Chain, residuals: Residuals, scale: float) -> None:
    """Give the measured direction back to the predictors, or take it from them if `scale` is negative."""
    products, along, step = residuals.products, residuals.along, scale * chain.lost
    for j in range(len(along)):
        products[j] += step * along[j]
    residuals.fit -= step * chain.lost


@compiled
def take_fit(chain: Chain, residuals: Residuals) -> None:
    residuals.fit = chain.fit


@compiled
def misfits_with_each(
    design: Design, chain: Chain, residuals: Residuals, least: float
) -> tuple[float, float]:
    """Fill `residuals.scores` with the misfit after adding each predictor, over a common factor.

    One whose length is at most `least` adds nothing. Returns the log of that factor, and the log misfit with
    nothing added.
    """
    lengths, products, misfits = residuals.lengths, residuals.products, residuals.scores
    fit, yy = residuals.fit, response_squares(design, chain.background, 0, 0)
    whole, shrink, ridge = design.offset + yy, chain.shrink, chain.ridge
    for j in range(len(lengths)):
        gain = products[j] * products[j] / (lengths[j] if lengths[j] > ridge else ridge)
        explained = fit + (gain if lengths[j] > least else 0.0)
        misfits[j] = whole - shrink * (explained if explained < yy else yy)
    return 0.0, _log_misfit(design, chain, shrink, fit)


@compiled
def _log_misfit(design: Design, chain: Chain, shrink: float, fit: float) -> float:
    yy = response_squares(design, chain.background, 0, 0)
    return math.log(design.offset + (yy - shrink * (fit if fit < yy else yy)))


# The rest acts on one response's z, and so serves `joint` as it is.


@inlined
def left_product(design: Design, chain: Chain, z: Floats, response: int, j: int, size: int) -> float:
    """The product of a response with what the first `size` members leave of j, which was just projected."""
    product, coordinates = response_product(design, chain.background, response, j), chain.coordinates
    for i in range(size):
        product -= coordinates[i] * z[i]
    return product


@inlined
def along_direction(chain: Chain, z: Floats, first: int, end: int) -> float:
    product = chain.direction[first] * z[first]
    for i in range(first + 1, end):
        product += chain.direction[i] * z[i]
    return product


@compiled
def rotate(chain: Chain, z: Floats, position: int) -> None:
    cosines, sines, orphan = chain.coordinates, chain.direction, z[position]
    for i in range(position, chain.size):
        value = z[i + 1]
        z[i] = cosines[i] * value + sines[i] * orphan
        orphan = cosines[i] * orphan - sines[i] * value
