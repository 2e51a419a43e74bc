"""A chain's model with the inverse S of its Gram matrix, for a long series of steps.

With S at hand, one product S X'x_j scores the addition of j and its swap with every member, all in vector
loops. S exists only for a *regular* model: one in which no member all but lies in the span of the others.
It drifts with rounding, so it is made afresh from the chain's factor for each series.
"""

from ess_core.kernel.factor import Chain
from ess_core.kernel.products.design import Design, gram, own_product, response_product
from ess_core.kernel.responses.misfit import factor_misfit, whiten
from ess_core.kernel.responses.single import response_count
from ess_core.kernel.runtime.compiling import compiled, inlined
from ess_core.kernel.runtime.lanes import (
    WIDTH,
    count_true,
    lane_numbers,
    load,
    padded,
    padded_dot,
    set_entry,
    store,
    where,
    zeros,
)
from ess_core.kernel.runtime.struct import FloatMatrix, FloatVector, Struct
from ess_core.kernel.runtime.vector_math import series_log
from ess_core.kernel.score import log_likelihood_gain

# The others must leave at least one part in this many of each member's squared length.
LARGEST_INFLATION = 1e5
_LEAST_RATIO = 1e-30  # of two misfits, which only rounding could take to zero


class Inverse(Struct):
    """Vectors run over the members, with room for one more, and are zero beyond them."""

    stride: int
    matrix: FloatVector  # S, with rows `stride` apart
    diagonal: FloatVector
    effects: FloatMatrix  # S X'Y, a row per response
    fit: FloatMatrix

    # These follow from the above.
    pivots: FloatVector  # one over the diagonal: the squared length that the others leave of each member
    misfit_factor: FloatMatrix
    whitened: FloatMatrix  # the effects, solved by that factor
    squares: FloatVector  # of `whitened`, summed over the responses

    # The predictor that was last measured.
    products: FloatVector  # with the members
    slopes: FloatVector  # of its regression on the members
    length: float  # squared, of what that regression leaves
    left: FloatVector  # the products of that with the responses
    whitened_left: FloatVector

    # Scratch space.
    column: FloatVector
    trial_diagonal: FloatVector
    leaving_effects: FloatVector  # by response


@compiled
def invert(design: Design, chain: Chain, inverse: Inverse) -> bool:
    """Describe the chain's model. False if it is not regular."""
    size, length, q = chain.size, padded(chain.size + 1), response_count(design, chain)
    if chain.rank < size:
        return False
    for start in range(0, length, WIDTH):
        _make_room(inverse, q, start)
    for r in range(q):
        for s in range(q):
            inverse.fit[r, s] = 0.0
    is_regular = True
    for position in range(size):
        chain.size = position
        measure(design, chain, inverse, chain.members[position])
        is_regular = is_regular and exchange(design, chain, inverse, -1, chain.members[position])
    chain.size = size
    whiten_effects(design, chain, inverse)
    return is_regular


@inlined
def whiten_effects(design: Design, chain: Chain, inverse: Inverse) -> None:
    """Bring the whitened effects up to date. Call after each change of the model."""
    factor, whitened = inverse.misfit_factor, inverse.whitened
    factor_misfit(design, chain, chain.shrink, inverse.fit, factor)
    for i in range(0, padded(chain.size + 1), WIDTH):
        squares, diagonal = zeros(), load(inverse.diagonal, i)
        for r in range(response_count(design, chain)):
            values = load(inverse.effects[r], i)
            for s in range(r):
                values -= factor[r, s] * load(whitened[s], i)
            values = values * factor[r, r]
            store(whitened[r], i, values)
            squares += values * values
        store(inverse.squares, i, squares)
        store(inverse.pivots, i, where(diagonal > 0, 1 / diagonal, 0.0))


@compiled
def measure(design: Design, chain: Chain, inverse: Inverse, j: int) -> None:
    """Regress predictor j on the members, in O(k²). For j = -1, measure a column of zeros."""
    size, length, q = chain.size, padded(chain.size + 1), response_count(design, chain)
    products, slopes, matrix, stride = inverse.products, inverse.slopes, inverse.matrix, inverse.stride
    if j < 0:
        for start in range(0, length, WIDTH):
            store(slopes, start, 0.0)
        inverse.length = 0.0
        for r in range(q):
            inverse.left[r] = 0.0
        return
    store(products, length - WIDTH, 0.0)
    for i in range(size):
        products[i] = gram(design, chain.background, chain.members[i], j)
    for start in range(0, length, WIDTH):
        first = second = third = fourth = zeros()  # four sums, so that none waits for another
        for i in range(0, size, 4):
            at = i * stride + start
            first += products[i] * load(matrix, at)
            second += products[i + 1] * load(matrix, at + stride)
            third += products[i + 2] * load(matrix, at + 2 * stride)
            fourth += products[i + 3] * load(matrix, at + 3 * stride)
        store(slopes, start, (first + second) + (third + fourth))
    own = own_product(design, chain.background, j) + chain.ridge
    inverse.length = own - padded_dot(products, slopes, length)
    for r in range(q):
        taken = padded_dot(products, inverse.effects[r], length)
        inverse.left[r] = response_product(design, chain.background, r, j) - taken


@inlined
def score_steps(design: Design, chain: Chain, inverse: Inverse, enters: bool, gains: FloatVector) -> None:
    """Fill `gains` with the change in log likelihood if the measured predictor replaces each member.

    The entry after those is for adding it. The size × penalty is left out. The misfit M becomes
    M + u u' - v v', so det M is multiplied by (1 + u'u)(1 - v'v) + (u'v)², once u and v are whitened.
    """
    left_square = whiten(design, chain, inverse.misfit_factor, inverse.left, inverse.whitened_left)
    shrink, least = chain.shrink, design.dependent if design.is_g_prior else 0.0
    for i in range(0, padded(chain.size + 1), WIDTH):
        slopes, pivots, squares = load(inverse.slopes, i), load(inverse.pivots, i), load(inverse.squares, i)
        crossed, freed = zeros(), slopes * pivots
        for r in range(response_count(design, chain)):
            crossed += inverse.whitened_left[r] * load(inverse.whitened[r], i)
        new_length = inverse.length + freed * slopes
        uv = crossed + freed * squares
        vv = left_square + freed * (crossed + uv)
        u_scale, v_scale = shrink * pivots, where(new_length > least, shrink / new_length, 0.0)
        grown = 1 + u_scale * squares
        ratio = grown - v_scale * (grown * vv - u_scale * uv * uv)
        gain = log_likelihood_gain(design, 0.0, where(ratio > _LEAST_RATIO, ratio, _LEAST_RATIO))
        if not design.is_g_prior:
            pivot = where(new_length > chain.ridge, new_length, chain.ridge) if enters else zeros() + 1
            log_det = 0.5 * series_log(where(pivots > 0, pivot / pivots, pivot))
            gain += log_likelihood_gain(design, log_det, 1.0)
        store(gains, i, gain)


@compiled
def exchange(design: Design, chain: Chain, inverse: Inverse, position: int, j: int) -> bool:
    """Drop the member at `position`, and put j, the measured predictor, in its place. Either may be -1.

    Returns False, and changes nothing, if the new model would not be regular. The chain's factor is not kept.
    """
    size, length, q = chain.size, padded(chain.size + 1), response_count(design, chain)
    matrix, stride, slopes, column = inverse.matrix, inverse.stride, inverse.slopes, inverse.column
    place = position if position >= 0 else size
    pivot = inverse.pivots[position] if position >= 0 else 0.0
    freed = slopes[place] * pivot
    new_length = inverse.length + freed * slopes[place]
    if j >= 0 and not new_length * LARGEST_INFLATION > 1:
        return False
    scale, regular = 1 / new_length if j >= 0 else 0.0, 0
    for i in range(0, length, WIDTH):
        is_place, lost = lane_numbers() == place - i, load(matrix, place * stride + i)
        gained = where(is_place, -1.0, load(slopes, i) - freed * lost)
        trial = (
            where(is_place, 0.0, load(inverse.diagonal, i) - pivot * lost * lost) + scale * gained * gained
        )
        store(column, i, lost)
        store(slopes, i, gained)
        store(inverse.trial_diagonal, i, trial)
        regular += count_true(trial < LARGEST_INFLATION)
    if regular < length:
        return False

    left, effects, leaving = inverse.left, inverse.effects, inverse.leaving_effects
    for r in range(q):
        leaving[r] = effects[r, place]
        left[r] += freed * leaving[r]
        for s in range(r + 1):
            inverse.fit[r, s] += scale * left[r] * left[s] - pivot * leaving[r] * leaving[s]
    # Taking `minus` away empties the place, and adding `plus` fills it.
    for i in range(0, length, WIDTH):
        minus, plus = pivot * load(column, i), scale * load(slopes, i)
        store(inverse.diagonal, i, load(inverse.trial_diagonal, i))
        for r in range(q):
            store(effects[r], i, load(effects[r], i) - minus * leaving[r] - plus * left[r])
        for row in range(0, size + 1, 2):
            at = row * stride + i
            store(matrix, at, load(matrix, at) - minus * column[row] + plus * slopes[row])
            store(
                matrix,
                at + stride,
                load(matrix, at + stride) - minus * column[row + 1] + plus * slopes[row + 1],
            )
    if j < 0:
        _close_gap(chain, inverse, q, place)
    else:
        chain.members[place] = j
        chain.size += position < 0
        if chain.size == length:
            _make_room(inverse, q, length)
    return True


@compiled
def _close_gap(chain: Chain, inverse: Inverse, q: int, place: int) -> None:
    """Move the last member into an emptied place."""
    last, matrix, stride = chain.size - 1, inverse.matrix, inverse.stride
    for i in range(0, padded(chain.size + 1), WIDTH):
        store(matrix, place * stride + i, load(matrix, last * stride + i))
        store(matrix, last * stride + i, 0.0)
    for row in range(last):
        _move_entry(matrix, row * stride + last, row * stride + place)
    _move_entry(inverse.diagonal, last, place)
    for r in range(q):
        _move_entry(inverse.effects[r], last, place)
    chain.members[place], chain.size = chain.members[last], last


@inlined
def _move_entry(values: FloatVector, source: int, target: int) -> None:
    set_entry(values, target, values[source])
    set_entry(values, source, 0.0)


@compiled
def _make_room(inverse: Inverse, q: int, start: int) -> None:
    """Clear the next WIDTH places, which an earlier series may have used."""
    for row in range(start + WIDTH):
        for i in range(start if row < start else 0, start + WIDTH, WIDTH):
            store(inverse.matrix, row * inverse.stride + i, 0.0)
    store(inverse.diagonal, start, 0.0)
    for r in range(q):
        store(inverse.effects[r], start, 0.0)
