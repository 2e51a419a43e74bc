"""Draw a newcomer, add it, and then drop whichever predictor the posterior chooses, or none.

Think of the state as a model and one outsider, who is drawn from the table of proposals or else is *nobody*.
The states that make up one set T of predictors are T with nobody, and T less any member with that member.
A step is a Gibbs draw among those, so it weighs an addition and every swap at once. With nobody for the
outsider, it weighs every deletion. The draw never proposes to stay, which is better still (Liu 1996).
"""

import math

from ess_core.kernel.catalogue import number_of
from ess_core.kernel.chain import rebuild
from ess_core.kernel.factor import Chain, position_of
from ess_core.kernel.inverse import exchange, invert, measure, score_steps, whiten_effects
from ess_core.kernel.model_prior import log_odds_of_growing, log_weight
from ess_core.kernel.move_counter import bit, count, note
from ess_core.kernel.population import Population, chain_at, draw_newcomer
from ess_core.kernel.products.design import Design, expect_gram
from ess_core.kernel.runtime.compiling import compiled, inlined
from ess_core.kernel.runtime.lanes import (
    WIDTH,
    count_true,
    lane_numbers,
    load,
    padded,
    running_sums,
    set_entry,
    store,
    sum_lanes,
    where,
)
from ess_core.kernel.runtime.random import uniform
from ess_core.kernel.runtime.vector_math import series_exp
from ess_core.kernel.score import log_likelihood_gain
from ess_core.support.arrays import Floats

ADD_DROP = number_of("add-drop")
NOBODY_SHARE = 0.2
_NOBODY_LOG_ODDS = math.log(NOBODY_SHARE / (1 - NOBODY_SHARE))
_LARGEST_LOG_WEIGHT = 600.0  # against staying; such a step is certain, and has no way back
# A hot chain's series is not halved below this. With shorter ones, runs more often missed a minor mode.
_LEAST_HALVED = 64


@compiled
def hot_length(cold_length: int) -> int:
    """The steps in a hot chain's series. Only the cold chain's enter the estimate, so it gets most."""
    return min(cold_length, max(cold_length // 2, _LEAST_HALVED))


@compiled
def begin(population: Population, chain: Chain, log_chances: Floats) -> bool:
    """Prepare a series of steps whose newcomers have these chances. False if the model is not regular."""
    steps = population.steps
    for i in range(chain.size):
        steps.log_chances[i] = log_chances[chain.members[i]]
        steps.log_priors[i] = -log_weight(population.design.prior, chain.members[i])
    return invert(population.design, chain, population.inverse)


@compiled
def _log_growth(design: Design, chain: Chain, size: int) -> float:
    """The part of the gain from adding to a model of this size that is the same for every newcomer."""
    return log_odds_of_growing(design.prior, size) + log_likelihood_gain(design, chain.penalty, 1.0)


@inlined
def _choose(population: Population, size: int, beta: float, shared_gain: float, log_chance: float) -> int:
    """The place of the member to drop. The model's size means none, and -1 that the chain stays as it is."""
    steps, length, mass = population.steps, padded(size + 1), 0.0
    for_choice, for_acceptance = uniform(population.stream), uniform(population.stream)
    for i in range(0, length, WIDTH):
        gains = load(steps.gains, i) + (load(steps.log_priors, i) + shared_gain)
        logs = beta * gains + (load(steps.log_chances, i) - log_chance)
        weights = series_exp(where(logs < _LARGEST_LOG_WEIGHT, logs, _LARGEST_LOG_WEIGHT))
        weights = where(lane_numbers() <= size - i, weights, 0.0)
        store(steps.gains, i, gains)
        store(steps.weights, i, weights)
        store(steps.running_sums, i, mass + running_sums(weights))
        mass += sum_lanes(weights)
    drawn, place = for_choice * mass, 0
    for i in range(0, length, WIDTH):
        place += count_true(load(steps.running_sums, i) <= drawn)
    weight = steps.weights[place] if place <= size else 0.0
    return place if weight > 0 and for_acceptance * (mass - weight + 1) < mass else -1


@compiled
def step(population: Population, chain: Chain, beta: float, j: int, log_chances: Floats) -> bool:
    """Make one step with j for the outsider, or nobody if it is -1.

    True if the model changed: `steps` then says how.
    """
    design, inverse, steps, size = population.design, population.inverse, population.steps, chain.size
    if position_of(chain, j) >= 0 if j >= 0 else size == 0:
        return False
    set_entry(steps.log_priors, size, _log_growth(design, chain, size))
    set_entry(steps.log_chances, size, _NOBODY_LOG_ODDS if j >= 0 else -math.inf)
    shared_gain = log_weight(design.prior, j) if j >= 0 else -_log_growth(design, chain, size - 1)
    log_chance = log_chances[j] if j >= 0 else _NOBODY_LOG_ODDS
    measure(design, chain, inverse, j)
    score_steps(design, chain, inverse, j >= 0, steps.gains)
    population.counter.evaluations += size + (j >= 0)
    place = _choose(population, size, beta, shared_gain, log_chance)
    leaving = chain.members[place] if 0 <= place < size else -1
    if place < 0 or not exchange(design, chain, inverse, place if place < size else -1, j):
        return False
    whiten_effects(design, chain, inverse)
    steps.leaving, steps.gain = leaving, steps.gains[place]
    set_entry(steps.log_chances, place, log_chance if j >= 0 else steps.log_chances[size - 1])
    set_entry(steps.log_priors, place, -shared_gain if j >= 0 else steps.log_priors[size - 1])
    return True


@compiled
def _draw_outsider(population: Population) -> int:
    return -1 if uniform(population.stream) < NOBODY_SHARE else draw_newcomer(population)


@compiled
def add_drop(population: Population, rung: int, length: int, inclusion_sums: Floats, weight: float) -> None:
    """Make a series of steps, and add to `inclusion_sums` each predictor's share of them, times `weight`.

    A model that is not regular stays as it is, and no step leads to one. Other moves see to those.
    """
    design, chain, log_chances = (
        population.design,
        chain_at(population, rung),
        population.newcomers.log_chances,
    )
    counter = population.counter
    for i in range(chain.size):
        inclusion_sums[chain.members[i]] += weight
    if not begin(population, chain, log_chances):
        return
    # Outsiders ignore the model, so they can be drawn two steps ahead, while their products are fetched.
    following, upcoming = _draw_outsider(population), _draw_outsider(population)
    for index in range(length):
        j, following, upcoming = following, upcoming, _draw_outsider(population)
        for i in range(chain.size if upcoming >= 0 else 0):
            expect_gram(design, chain.members[i], upcoming)
        if j >= 0:
            expect_gram(design, j, following if following >= 0 else j)
            expect_gram(design, j, upcoming if upcoming >= 0 else j)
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
