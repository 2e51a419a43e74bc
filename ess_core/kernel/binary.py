"""A binary response, scored by Laplace's method. `ess_core.model.likelihoods.logistic` is its twin.

The chain keeps the factor of a normal response, for the weighted predictors. That gives the g-prior its
matrix, tells which members are dependent, and guides the tuners. The score itself comes from Newton's method
over the *coefficients*: first those of the intercept and the covariates, and then one for each member.

Around any log odds, the log likelihood is nearly t'θ - θ'Aθ/2, with A the `information` and t the `sums`.
That *expansion* is what a Newton step maximises, and it also gives a cheap guess at a neighbour's score.
"""

import math

from ess_core.kernel import chain as any_chain
from ess_core.kernel import score
from ess_core.kernel.chain import append, copy_model, remove
from ess_core.kernel.products.design import Design
from ess_core.kernel.responses import single
from ess_core.kernel.responses.single import SingleChain
from ess_core.kernel.runtime.compiling import compiled, replaces, vectorised
from ess_core.kernel.runtime.lanes import where
from ess_core.kernel.runtime.struct import Float32Matrix, FloatMatrix, FloatVector, IntVector
from ess_core.kernel.runtime.vector_math import add_scaled, dot, series_exp, series_log
from ess_core.support.arrays import Floats, Floats32

ROWS_AT_ONCE = 4
_MOST_HALVINGS = 60


class BinaryDesign(Design):
    """The inherited fields are those of the weighted regression."""

    outcome: FloatVector
    fixed: Float32Matrix  # a row for the intercept, and one for each dimension of the covariates
    unweighted: Float32Matrix  # a row per predictor
    scales: FloatVector  # by predictor: its weighted length, which `rows` has scaled to one
    fixed_precision: float
    null_mode: FloatVector
    null_log_fit: float
    settled: float
    most_steps: int

    # Scratch space.
    by_sample: FloatVector
    weighted_columns: FloatMatrix  # ROWS_AT_ONCE × samples
    prior_precision: FloatMatrix  # of the members; like all these matrices, only its lower triangle is read
    system: FloatMatrix  # the Cholesky factor of the posterior precision
    previous: FloatVector
    drawn: IntVector  # the models that replace-one chooses among
    drawn_weights: FloatVector


class BinaryChain(SingleChain):
    # The expansion at the mode, and what it is made from.
    weights: FloatVector  # by sample: mu (1 - mu)
    working: FloatVector  # by sample: weight × log odds + y - mu
    information: FloatMatrix
    sums: FloatVector
    expanded_score: float  # what the expansion gives for the chain's own model

    mode: FloatVector
    log_fit: float  # log p(y | coefficients) at the mode

    saved = "weights working information sums expanded_score log_fit"


@replaces(score.is_normal, BinaryDesign)
def is_normal(design: BinaryDesign) -> bool:
    return False


@replaces(any_chain.refine, BinaryDesign)
def refine(design: BinaryDesign, chain: BinaryChain) -> None:
    """Find the mode, and score the chain.

    Newton's method starts from the log odds of whatever model the chain had before.
    """
    _expand(design, chain)
    any_chain.refine_again(design, chain)


@replaces(any_chain.refine_again, BinaryDesign)
def refine_again(design: BinaryDesign, chain: BinaryChain) -> None:
    solve_expansion(design, chain)
    find_mode(design, chain)


@replaces(any_chain.copy_refinement, BinaryChain)
def copy_refinement(target: BinaryChain, source: BinaryChain, size: int) -> None:
    _copy(target.weights, source.weights, len(source.weights))
    _copy(target.working, source.working, len(source.working))
    count = len(source.sums) - len(source.members) + size
    _copy(target.sums, source.sums, count)
    for a in range(count):
        _copy(target.information[a], source.information[a], a + 1)
    target.expanded_score, target.log_fit = source.expanded_score, source.log_fit


@replaces(single.explained_share, BinaryDesign)
def explained_share(design: BinaryDesign, chain: BinaryChain) -> float:
    """The share of the null model's deviance that the model explains."""
    return 1 - chain.log_fit / design.null_log_fit


@compiled
def guess_gain(design: BinaryDesign, spare: BinaryChain, chain: BinaryChain, position: int, j: int) -> float:
    """Put the spare at a neighbour of the chain, and guess its gain in log likelihood."""
    copy_model(design, spare, chain)
    if position >= 0:
        remove(design, spare, position)
    if j >= 0:
        append(design, spare, j)
    _borrow_expansion(design, spare, chain, position, j)
    return solve_expansion(design, spare) - chain.expanded_score


@compiled
def residuals_of(design: BinaryDesign, chain: BinaryChain) -> None:
    """Leave y - mu in `design.by_sample`. The chain's `mode` must be up to date."""
    _set_log_odds(design, chain)
    values, weights, working = design.by_sample, chain.weights, chain.working
    for i in range(len(values)):
        values[i] = working[i] - weights[i] * values[i]


@compiled
def _borrow_expansion(
    design: BinaryDesign, target: BinaryChain, source: BinaryChain, position: int, j: int
) -> None:
    """Expand a neighbour around the source's log odds. It lacks the member at `position`, and ends with j."""
    first = len(design.fixed)
    gone = first + (position if position >= 0 else source.size)
    shared = first + source.size - (position >= 0)
    for a in range(shared):
        row = source.information[a + (a >= gone)]
        target.sums[a] = source.sums[a + (a >= gone)]
        for b in range(a + 1):
            target.information[a, b] = row[b + (b >= gone)]
    if j >= 0:
        _expand_row(design, target, source, shared, design.unweighted[j])


@compiled
def solve_expansion(design: BinaryDesign, chain: BinaryChain) -> float:
    """Leave the maximum of the expansion, times the prior, in `mode`. Return the score that it gives."""
    first, system, mode = len(design.fixed), design.system, chain.mode
    count, result = first + chain.size, _set_prior(design, chain)
    for a in range(count):
        is_idle = _is_idle(chain, a - first)
        for b in range(a + 1):
            value = chain.information[a, b] + _prior_entry(design, a, b)
            for m in range(b):
                value -= system[a, m] * system[b, m]
            if is_idle or _is_idle(chain, b - first):
                system[a, b] = 1.0 if a == b else 0.0
            elif b < a:
                system[a, b] = value / system[b, b]
            else:  # Where every weight has underflowed, rounding can take a pivot below zero.
                system[a, a] = math.sqrt(value if value > 1e-300 else 1e-300)
        value = 0.0 if is_idle else chain.sums[a]
        for m in range(a):
            value -= system[a, m] * mode[m]
        mode[a] = value / system[a, a]
        result += 0.5 * mode[a] * mode[a] - math.log(system[a, a])
    for a in range(count - 1, -1, -1):
        mode[a] /= system[a, a]
        for m in range(a):
            mode[m] -= mode[a] * system[a, m]
    return result


@compiled
def find_mode(design: BinaryDesign, chain: BinaryChain) -> None:
    """Go on from the step that `solve_expansion` has just made, and set the chain's score.

    A step is halved until it gains. The first is held to the null model, since it may come from afar.
    """
    first, mode, previous = len(design.fixed), chain.mode, design.previous
    count, result = first + chain.size, -math.inf
    for a in range(count):
        previous[a] = design.null_mode[a] if a < first else 0.0
    height = design.null_log_fit - _half_square(design, previous, count)
    for _ in range(design.most_steps):
        least = height - design.settled
        for _ in range(_MOST_HALVINGS):
            height = _move_to_mode(design, chain) - _half_square(design, mode, count)
            if height >= least:
                break
            for a in range(count):
                mode[a] = 0.5 * (mode[a] + previous[a]) if abs(mode[a]) < math.inf else previous[a]
        _copy(previous, mode, count)
        _expand(design, chain)
        chain.expanded_score = solve_expansion(design, chain)
        left, volume = 0.0, chain.expanded_score
        for a in range(count):
            step, whole = 0.0, 0.0
            for b in range(a, count):
                step += design.system[b, a] * (mode[b] - previous[b])
                whole += design.system[b, a] * mode[b]
            left += step * step
            volume -= 0.5 * whole * whole
        result = height + volume
        if left < design.settled:
            break
    chain.log_likelihood = result


@compiled
def _is_idle(chain: BinaryChain, position: int) -> bool:
    """Whether this is a member in the span of earlier ones, whose coefficient stays at zero."""
    return position >= 0 and chain.inverse_pivots[position] == 0


@compiled
def _set_prior(design: BinaryDesign, chain: BinaryChain) -> float:
    """Fill `prior_precision`. Return half its log determinant, less the cost of the idle members."""
    precision, over_tau = design.prior_precision, math.exp(-chain.log_tau)
    result = 0.0
    for a in range(chain.size):
        scale = design.scales[chain.members[a]]
        for b in range(a + 1):
            product = 0.0
            for m in range(b + 1 if design.is_g_prior else 0):
                product += chain.factor[a, m] * chain.factor[b, m]
            precision[a, b] = product * scale * design.scales[chain.members[b]] * over_tau
        if not design.is_g_prior:
            precision[a, a] = over_tau / design.sample_squares
            result -= chain.penalty
        elif _is_idle(chain, a):
            result -= chain.penalty
        else:
            result += math.log(scale * chain.factor[a, a]) - 0.5 * chain.log_tau
    return result


@compiled
def _prior_entry(design: BinaryDesign, a: int, b: int) -> float:
    first = len(design.fixed)
    if b >= first:
        return design.prior_precision[a - first, b - first]
    return design.fixed_precision if a == b else 0.0


@compiled
def _half_square(design: BinaryDesign, coefficients: Floats, count: int) -> float:
    """What the prior takes off the log posterior at these coefficients."""
    result = 0.0
    for a in range(count):
        for b in range(a + 1):
            result += _prior_entry(design, a, b) * coefficients[a] * coefficients[b] * (1.0 if b < a else 0.5)
    return result


@compiled
def _expand(design: BinaryDesign, chain: BinaryChain) -> None:
    """Fill the chain's expansion.

    Rows go four at a time, since reading a column costs more than multiplying it.
    """
    first, block, information = len(design.fixed), design.weighted_columns, chain.information
    alone = (first + chain.size) % ROWS_AT_ONCE
    for a in range(first + chain.size):
        column = design.fixed[a] if a < first else design.unweighted[chain.members[a - first]]
        if a < alone:
            _expand_row(design, chain, chain, a, column)
            continue
        place = (a - alone) % ROWS_AT_ONCE
        chain.sums[a] = _weigh_column(block[place], column, chain)
        for b in range(a + 1 if place == ROWS_AT_ONCE - 1 else 0):
            other = design.fixed[b] if b < first else design.unweighted[chain.members[b - first]]
            products = _four_dots(other, block[0], block[1], block[2], block[3])
            information[a - 3, b], information[a - 2, b], information[a - 1, b], information[a, b] = products


@compiled
def _expand_row(
    design: BinaryDesign, chain: BinaryChain, around: BinaryChain, a: int, column: Floats32
) -> None:
    first, weighted = len(design.fixed), design.weighted_columns[0]
    chain.sums[a] = _weigh_column(weighted, column, around)
    for b in range(a + 1):
        other = design.fixed[b] if b < first else design.unweighted[chain.members[b - first]]
        chain.information[a, b] = dot(other, weighted)


@vectorised
def _weigh_column(weighted: Floats, column: Floats32, chain: BinaryChain) -> float:
    """Fill `weighted`, and return the column's entry of `sums`."""
    weights, working, result = chain.weights, chain.working, 0.0
    for i in range(len(weighted)):
        weighted[i] = column[i] * weights[i]
        result += column[i] * working[i]
    return result


@vectorised
def _four_dots(
    column: Floats32, a: Floats, b: Floats, c: Floats, d: Floats
) -> tuple[float, float, float, float]:
    first = second = third = fourth = 0.0
    for i in range(len(column)):
        first += column[i] * a[i]
        second += column[i] * b[i]
        third += column[i] * c[i]
        fourth += column[i] * d[i]
    return first, second, third, fourth


@compiled
def _set_log_odds(design: BinaryDesign, chain: BinaryChain) -> None:
    first, log_odds = len(design.fixed), design.by_sample
    for i in range(len(log_odds)):
        log_odds[i] = 0.0
    for a in range(first + chain.size):
        column = design.fixed[a] if a < first else design.unweighted[chain.members[a - first]]
        add_scaled(log_odds, chain.mode[a], column)


@compiled
def _move_to_mode(design: BinaryDesign, chain: BinaryChain) -> float:
    """Work out each sample's terms at `mode`, and return the log fit."""
    _set_log_odds(design, chain)
    chain.log_fit = _weigh_samples(design.by_sample, design.outcome, chain.weights, chain.working)
    return chain.log_fit


@vectorised
def _weigh_samples(log_odds: Floats, outcome: Floats, weights: Floats, working: Floats) -> float:
    result = 0.0
    for i in range(len(log_odds)):
        value = log_odds[i]
        odds = series_exp(-abs(value))  # of the less likely outcome
        likelier = 1 / (1 + odds)
        weight = odds * likelier * likelier
        weights[i] = weight
        working[i] = weight * value + outcome[i] - where(value > 0, likelier, odds * likelier)
        result += (outcome[i] - where(value > 0, 1.0, 0.0)) * value - series_log(1 + odds)
    return result


@compiled
def _copy(target: Floats, source: Floats, count: int) -> None:
    for i in range(count):
        target[i] = source[i]
