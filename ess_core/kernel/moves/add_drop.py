"""Draw a newcomer, add it, and then drop whichever predictor the posterior chooses, or none.

Think of the state as a model and one outsider, who is drawn from the table of proposals or else is *nobody*.
The states that make up one set T of predictors are T with nobody, and T less any member with that member.
A step is a Gibbs draw among those, so it weighs an addition and every swap at once. With nobody for the
outsider, it weighs every deletion. The draw never proposes to stay, which is better still (Liu 1996).
"""

import math

from ess_core.kernel.chain import rebuild
from ess_core.kernel.factor import Chain, position_of
from ess_core.kernel.inverse import exchange, invert, measure, score_steps, whiten_effects
from ess_core.kernel.model_prior import log_odds_of_growing, log_weight
from ess_core.kernel.move_counter import ADD_DROP, bit, count, note
from ess_core.kernel.population import Population, chain_at, draw_newcomer
from ess_core.kernel.products.design import Design, expect_gram
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.lanes import padded
from ess_core.kernel.runtime.random import uniform
from ess_core.kernel.runtime.vector_math import series_exp
from ess_core.kernel.score import log_likelihood_gain
from ess_core.support.arrays import Floats

NOBODY_SHARE = 0.2
_NOBODY_LOG_ODDS = math.log(NOBODY_SHARE / (1 - NOBODY_SHARE))
_LARGEST_LOG_WEIGHT = 600.0  # against staying; such a step is certain, and has no way back


@compiled
def begin(population: Population, chain: Chain, log_chances: Floats) -> bool:
    """Prepare a series of steps whose newcomers have these chances. False if the model is not regular."""
    steps = population.steps
    for i in range(chain.size):
        steps.log_chances[i] = log_chances[chain.members[i]]
        steps.log_priors[i] = -log_weight(population.design.prior, chain.members[i])
    steps.size = -1
    return invert(population.design, chain, population.inverse)


@compiled
def _log_growth(design: Design, chain: Chain, size: int) -> float:
    """The part of the gain from adding to a model of this size that is the same for every newcomer."""
    return log_odds_of_growing(design.prior, size) + log_likelihood_gain(design, chain.penalty, 1.0)


@compiled
def _choose(population: Population, size: int, beta: float, shared_gain: float, log_chance: float) -> int:
    """The place of the member to drop. The model's size means none, and -1 that the chain stays as it is."""
    steps, stream = population.steps, population.stream
    gains, log_priors, log_chances, weights = steps.gains, steps.log_priors, steps.log_chances, steps.weights
    for i in range(padded(size + 1)):
        gains[i] += log_priors[i] + shared_gain
        log = beta * gains[i] + log_chances[i] - log_chance
        weights[i] = series_exp(log if log < _LARGEST_LOG_WEIGHT else _LARGEST_LOG_WEIGHT)
    mass = 0.0
    for i in range(size + 1):
        mass += weights[i]
    left, place = uniform(stream) * mass, 0
    while place < size and left >= weights[place]:
        left -= weights[place]
        place += 1
    chance = mass / (mass - weights[place] + 1) if weights[place] > 0 else 0.0
    return place if uniform(stream) < chance else -1


@compiled
def step(population: Population, chain: Chain, beta: float, j: int, log_chances: Floats) -> bool:
    """With j for the outsider, or nobody if it is -1. True if the model changed: `steps` then says how."""
    design, inverse, steps, size = population.design, population.inverse, population.steps, chain.size
    if position_of(chain, j) >= 0 or (j < 0 and size == 0):
        return False
    if steps.size != size:
        steps.size, steps.growing = size, _log_growth(design, chain, size)
        steps.shrinking = -_log_growth(design, chain, size - 1) if size else 0.0
    measure(design, chain, inverse, j)
    score_steps(design, chain, inverse, j >= 0, steps.gains)
    population.counter.evaluations += size + (j >= 0)
    steps.log_priors[size], steps.log_chances[size] = steps.growing, _NOBODY_LOG_ODDS if j >= 0 else -math.inf
    shared_gain = log_weight(design.prior, j) if j >= 0 else steps.shrinking
    log_chance = log_chances[j] if j >= 0 else _NOBODY_LOG_ODDS
    place = _choose(population, size, beta, shared_gain, log_chance)
    leaving = chain.members[place] if 0 <= place < size else -1
    if place < 0 or not exchange(design, chain, inverse, place if place < size else -1, j):
        return False
    whiten_effects(design, chain, inverse)
    steps.leaving, steps.gain = leaving, steps.gains[place]
    steps.log_chances[place] = log_chance if j >= 0 else steps.log_chances[size - 1]
    steps.log_priors[place] = -shared_gain if j >= 0 else steps.log_priors[size - 1]
    return True


@compiled
def _draw_outsider(population: Population) -> int:
    return -1 if uniform(population.stream) < NOBODY_SHARE else draw_newcomer(population)


@compiled
def add_drop(population: Population, rung: int, inclusion_sums: Floats, weight: float) -> None:
    """Adds to `inclusion_sums` the share of the steps that each predictor spent in the model, times `weight`.

    A model that is not regular stays as it is, and no step leads to one. Other moves see to those.
    """
    design, chain, log_chances = (
        population.design,
        chain_at(population, rung),
        population.newcomers.log_chances,
    )
    counter, length = population.counter, population.plan.add_drop
    for i in range(chain.size):
        inclusion_sums[chain.members[i]] += weight
    if not begin(population, chain, log_chances):
        return
    upcoming = _draw_outsider(population)  # a step ahead, which is sound since it ignores the model
    for index in range(length):
        j, upcoming = upcoming, _draw_outsider(population)
        for i in range(chain.size if upcoming >= 0 else 0):
            expect_gram(design, chain.members[i], upcoming)
        moved = step(population, chain, population.betas[rung], j, log_chances)
        count(counter, ADD_DROP, rung, moved)
        if moved:
            leaving, remaining = population.steps.leaving, weight * (length - index) / length
            note(counter, ADD_DROP, (rung, -1), (bit(j) | bit(leaving), 0), 0.0, True)
            if j >= 0:
                inclusion_sums[j] += remaining
            if leaving >= 0:
                inclusion_sums[leaving] -= remaining
    rebuild(design, chain)
