"""A chain's model with the inverse S of its Gram matrix, for a long series of steps.

With S at hand, one product S X'x_j scores the addition of j and its swap with every member, all in vector
loops. S exists only for a *regular* model: one in which no member all but lies in the span of the others.
It drifts with rounding, so it is made afresh from the chain's factor for each series.
"""

from ess_core.kernel.factor import Chain
from ess_core.kernel.products.design import Design, gram, own_product, response_product
from ess_core.kernel.responses.misfit import factor_misfit, whiten
from ess_core.kernel.responses.single import response_count
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.lanes import WIDTH, combine, fused, load, padded, padded_dot, store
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
    crossed: FloatVector  # the product of `whitened_left` with each member's whitened effects

    # Scratch space.
    column: FloatVector
    trial_diagonal: FloatVector


@compiled
def invert(design: Design, chain: Chain, inverse: Inverse) -> bool:
    """Describe the chain's model. False if it is not regular."""
    size, length, q = chain.size, padded(chain.size + 1), response_count(design, chain)
    if chain.rank < size:
        return False
    for i in range(length):
        _clear(inverse, q, i, length)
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


@compiled
def whiten_effects(design: Design, chain: Chain, inverse: Inverse) -> None:
    """Call after each change of the model."""
    length, factor, squares = padded(chain.size + 1), inverse.misfit_factor, inverse.squares
    factor_misfit(design, chain, chain.shrink, inverse.fit, factor)
    combine(squares, 0.0, squares, 0.0, length)
    for r in range(response_count(design, chain)):
        row = inverse.whitened[r]
        combine(row, factor[r, r], inverse.effects[r], 0.0, length)
        for s in range(r):
            combine(row, -factor[r, s] * factor[r, r], inverse.whitened[s], 1.0, length)
        for i in range(0, length, WIDTH):
            store(squares, i, fused(load(row, i), load(row, i), load(squares, i)))
    diagonal, pivots = inverse.diagonal, inverse.pivots
    for i in range(length):
        pivots[i] = 1 / diagonal[i] if diagonal[i] > 0 else 0.0


@compiled
def measure(design: Design, chain: Chain, inverse: Inverse, j: int) -> None:
    """Regress predictor j on the members, in O(k²). For j = -1, measure a column of zeros."""
    size, length, q = chain.size, padded(chain.size + 1), response_count(design, chain)
    products, slopes, matrix, stride = inverse.products, inverse.slopes, inverse.matrix, inverse.stride
    store(products, length - WIDTH, fused(0.0, 0.0, 0.0))
    for i in range(size if j >= 0 else 0):
        products[i] = gram(design, chain.background, chain.members[i], j)
    for start in range(0, length, WIDTH):
        even = odd = fused(0.0, 0.0, 0.0)  # two sums, so that neither waits for the other
        for i in range(0, size if j >= 0 else 0, 2):
            even = fused(products[i], load(matrix, i * stride + start), even)
            odd = fused(products[i + 1], load(matrix, (i + 1) * stride + start), odd)
        store(slopes, start, fused(1.0, even, odd))
    inverse.length = 0.0
    for r in range(q):
        inverse.left[r] = 0.0
    if j >= 0:
        own = own_product(design, chain.background, j) + chain.ridge
        inverse.length = own - padded_dot(products, slopes, length)
        for r in range(q):
            taken = padded_dot(products, inverse.effects[r], length)
            inverse.left[r] = response_product(design, chain.background, r, j) - taken


@compiled
def score_steps(design: Design, chain: Chain, inverse: Inverse, enters: bool, gains: FloatVector) -> None:
    """Fill `gains` with the change in log likelihood if the measured predictor replaces each member.

    The entry after those is for adding it. The size × penalty is left out. The misfit M becomes
    M + u u' - v v', so det M is multiplied by (1 + u'u)(1 - v'v) + (u'v)², once u and v are whitened.
    """
    length, crossed = padded(chain.size + 1), inverse.crossed
    left_square = whiten(design, chain, inverse.misfit_factor, inverse.left, inverse.whitened_left)
    for r in range(response_count(design, chain)):
        combine(crossed, inverse.whitened_left[r], inverse.whitened[r], 1.0 if r else 0.0, length)
    slopes, pivots, squares, shrink, own = (
        inverse.slopes,
        inverse.pivots,
        inverse.squares,
        chain.shrink,
        inverse.length,
    )
    least = design.dependent if design.is_g_prior else 0.0
    for i in range(length):
        freed = slopes[i] * pivots[i]
        new_length = own + freed * slopes[i]
        uv = crossed[i] + freed * squares[i]
        vv = left_square + freed * (crossed[i] + uv)
        u_scale, v_scale = shrink * pivots[i], shrink / new_length if new_length > least else 0.0
        ratio = (1 + u_scale * squares[i]) * (1 - v_scale * vv) + u_scale * v_scale * uv * uv
        gains[i] = log_likelihood_gain(design, 0.0, ratio if ratio > _LEAST_RATIO else _LEAST_RATIO)
    for i in range(0 if design.is_g_prior else length):
        new_length = own + slopes[i] * slopes[i] * pivots[i] if enters else 1.0
        new_length = new_length if new_length > chain.ridge or not enters else chain.ridge
        log_det = 0.5 * series_log(new_length / pivots[i] if pivots[i] > 0 else new_length)
        gains[i] += log_likelihood_gain(design, log_det, 1.0)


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
    scale, trial, is_regular = 1 / new_length if j >= 0 else 0.0, inverse.trial_diagonal, True
    for i in range(0, length, WIDTH):
        lost = load(matrix, place * stride + i)
        gained = fused(-freed, lost, load(slopes, i))
        store(column, i, lost)
        store(slopes, i, gained)
        shorter = fused(fused(-pivot, lost, 0.0), lost, load(inverse.diagonal, i))
        store(trial, i, fused(fused(scale, gained, 0.0), gained, shorter))
    slopes[place], trial[place] = -1.0, scale
    for i in range(size):
        is_regular &= trial[i] < LARGEST_INFLATION
    if not is_regular:
        return False

    for row in range(size):
        minus, plus = -pivot * column[row], scale * slopes[row]
        for i in range(0, length, WIDTH):
            entries = fused(minus, load(column, i), load(matrix, row * stride + i))
            store(matrix, row * stride + i, fused(plus, load(slopes, i), entries))
        matrix[row * stride + place] = -plus
    combine(matrix[place * stride :], -scale, slopes, 0.0, length)
    combine(inverse.diagonal, 1.0, trial, 0.0, length)
    left, effects = inverse.left, inverse.effects
    for r in range(q):
        left[r] += freed * effects[r, place]
        for s in range(r + 1):
            inverse.fit[r, s] += scale * left[r] * left[s] - pivot * effects[r, place] * effects[s, place]
    for r in range(q):
        combine(effects[r], -pivot * effects[r, place], column, 1.0, length)
        effects[r, place] = 0.0
        combine(effects[r], -scale * left[r], slopes, 1.0, length)
    if j < 0:
        _close_gap(chain, inverse, q, place)
    else:
        chain.members[place] = j
        chain.size += position < 0
        if padded(chain.size + 1) > length:
            for i in range(length, length + WIDTH):
                _clear(inverse, q, i, length + WIDTH)
    return True


@compiled
def _close_gap(chain: Chain, inverse: Inverse, q: int, place: int) -> None:
    """The last member takes the place."""
    last, length, matrix, stride = chain.size - 1, padded(chain.size + 1), inverse.matrix, inverse.stride
    combine(matrix[place * stride :], 1.0, matrix[last * stride :], 0.0, length)
    for row in range(last):
        matrix[row * stride + place] = matrix[row * stride + last]
    inverse.diagonal[place], chain.members[place] = inverse.diagonal[last], chain.members[last]
    for r in range(q):
        inverse.effects[r, place] = inverse.effects[r, last]
    _clear(inverse, q, last, length)
    chain.size = last


@compiled
def _clear(inverse: Inverse, q: int, place: int, length: int) -> None:
    for i in range(length):
        inverse.matrix[place * inverse.stride + i] = inverse.matrix[i * inverse.stride + place] = 0.0
    inverse.diagonal[place] = 0.0
    for r in range(q):
        inverse.effects[r, place] = 0.0
