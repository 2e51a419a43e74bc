"""Replace-one for a binary response, where only a few of all the replacements can be scored.

Call a model with all its one-predictor extensions a *star*. A model of size k lies in k + 1 stars, and the
move picks one. A pass over the predictors guesses each leaf's score by Rao's test. A few leaves are drawn by
those guesses and scored in full, and the next model is drawn among them, the centre and the present one by
their importance weights. That is exact however poor the guesses (Andrieu, Doucet and Holenstein 2010). The
same weights give a Rao-Blackwellised estimate of inclusion.
"""

import math
from typing import Any

from ess_core.kernel.binary import (
    BinaryChain,
    BinaryDesign,
    find_mode,
    guess_gain,
    residuals_of,
    solve_expansion,
)
from ess_core.kernel.chain import copy_into, settle_normal
from ess_core.kernel.model_prior import add_log_weights, log_odds_of_growing, log_weight
from ess_core.kernel.move_counter import bit, count, note
from ess_core.kernel.moves import replace_one
from ess_core.kernel.moves.replace_one import REPLACE_ONE
from ess_core.kernel.population import Population, chain_at
from ess_core.kernel.runtime.compiling import compiled, replaces, vectorised
from ess_core.kernel.runtime.random import below, uniform
from ess_core.kernel.runtime.vector_math import exponentiate, largest, locate, series_exp, total
from ess_core.support.arrays import Floats, Floats32

STARS = 2  # in one pass
SCORED_LEAVES = 12  # of each
_CAUTIOUS_SHARE = 0.2  # of the draws, which take the guesses at half their size


@replaces(replace_one.replace_each, BinaryDesign)
def replace_each(design: BinaryDesign, population: Population, inclusion_sums: Floats, weight: float) -> None:
    for _ in range(STARS):
        _move_within_a_star(design, population, inclusion_sums, weight / STARS)


@compiled
def _move_within_a_star(
    design: BinaryDesign, population: Population, inclusion_sums: Floats, weight: float
) -> None:
    chain: Any = chain_at(population, 0)  # In this variant every chain is a BinaryChain.
    centre: Any = chain_at(population, population.rungs)
    leaf: Any = chain_at(population, population.rungs + 1)
    stream, drawn, weights = population.stream, design.drawn, design.drawn_weights
    position = below(stream, chain.size + 1) - 1
    old = chain.members[position] if position >= 0 else -1
    if position >= 0:
        _go_to(design, centre, chain, position, -1)
    else:
        copy_into(design, centre, chain)
        solve_expansion(design, centre)

    # The last place is the centre's. A model's weight is shared among the stars that it lies in.
    leaves = len(drawn) - 1
    drawn[leaves], weights[leaves] = -1, centre.log_likelihood
    chances, scores = population.residuals.scores, population.residuals.lengths
    has_leaves = centre.size < design.cap
    if has_leaves:
        _guess_leaves(design, centre, chances, scores)
    if old >= 0:
        scores[old] = chain.log_likelihood
    shared = log_odds_of_growing(design.prior, centre.size) + math.log(
        (centre.size + 1) / (centre.size + 2) / leaves
    )
    for i in range(leaves):
        drawn[i], weights[i] = -1, -math.inf
        if has_leaves:
            j = drawn[i] = old if i == 0 and old >= 0 else locate(chances, uniform(stream))
            if scores[j] == math.inf:
                _go_to(design, leaf, centre, -1, j)
                scores[j] = leaf.log_likelihood
                population.counter.evaluations += 1
            weights[i] = scores[j] + shared + log_weight(design.prior, j) - math.log(chances[j])
    mass = exponentiate(weights, largest(weights))

    for i in range(centre.size):
        inclusion_sums[centre.members[i]] += weight
    for i in range(leaves if has_leaves else 0):
        inclusion_sums[drawn[i]] += weight * weights[i] / mass
    chosen = locate(weights, uniform(stream) * mass)
    new = drawn[chosen]
    count(population.counter, REPLACE_ONE, 0, new != old)
    note(
        population.counter,
        REPLACE_ONE,
        (0, -1),
        (bit(old) ^ bit(new), 0),
        math.log(weights[chosen] / mass),
        new != old,
    )
    if new != old:
        if new >= 0:
            _go_to(design, leaf, centre, -1, new)
        copy_into(design, chain, leaf if new >= 0 else centre)


@compiled
def _go_to(design: BinaryDesign, target: BinaryChain, source: BinaryChain, position: int, j: int) -> None:
    guess_gain(design, target, source, position, j)
    settle_normal(design, target)
    find_mode(design, target)


@compiled
def _guess_leaves(design: BinaryDesign, centre: BinaryChain, chances: Floats, scores: Floats) -> None:
    """Fill `chances` with those of drawing each leaf, and `scores` with infinity, for "not yet scored"."""
    residuals_of(design, centre)
    whole, most = total(centre.weights), -centre.log_fit + 1e-9
    for j in range(design.p):
        slope, mean, square = _sums(design.unweighted[j], design.by_sample, centre.weights)
        information = (square - mean * mean / whole) * design.xx[j]
        chances[j] = 0.5 * slope * slope / (information if information > 1e-200 else 1e-200)
    for j in range(design.p):  # No predictor can gain more than a perfect fit would.
        chances[j] = most * (1 - series_exp(-chances[j] / most))
    add_log_weights(design.prior, chances)
    for i in range(centre.size):
        chances[centre.members[i]] = -math.inf
    top = largest(chances)
    for j in range(design.p):
        chances[j] = chances[j] if chances[j] > top - 250 or chances[j] == -math.inf else top - 250
        scores[j] = 0.5 * (chances[j] - top)
    bold, cautious = exponentiate(chances, top), exponentiate(scores, 0.0)
    for j in range(design.p):
        chances[j] = (1 - _CAUTIOUS_SHARE) / bold * chances[j] + _CAUTIOUS_SHARE / cautious * scores[j]
        scores[j] = math.inf


@vectorised
def _sums(row: Floats32, residuals: Floats, weights: Floats) -> tuple[float, float, float]:
    slope, mean, square = 0.0, 0.0, 0.0
    for i in range(len(row)):
        slope += row[i] * residuals[i]
        mean += row[i] * weights[i]
        square += row[i] * weights[i] * row[i]
    return slope, mean, square
