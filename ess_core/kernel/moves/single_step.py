"""What all moves that add, delete or swap one predictor share."""

import math

from ess_core.kernel.chain import change, neighbour_log_likelihood
from ess_core.kernel.model_prior import log_prior_ratio
from ess_core.kernel.move_counter import GIBBS_SCAN, bit, count, note
from ess_core.kernel.population import Population, chain_at
from ess_core.kernel.products.design import Design
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import happens


@compiled
def softplus(x: float) -> float:
    return x if x > 40 else math.log1p(math.exp(x))


@compiled
def try_step(
    population: Population, move: int, rung: int, position: int, j: int, log_proposal: float
) -> bool:
    """Propose to drop the member at `position` and add `j`; either may be -1.

    `log_proposal` is the log of the reverse proposal's probability over this one's.
    """
    design, chain, counter = population.design, chain_at(population, rung), population.counter
    size = chain.size + (j >= 0) - (position >= 0)
    if size > design.cap:
        return False
    leaving = chain.members[position] if position >= 0 else -1
    prior_gain = log_prior_ratio(design.prior, chain.size, leaving, j)
    accepted, log_chance = decide_step(
        design, population, (move, rung, position, j), prior_gain, log_proposal
    )
    counter.evaluations += 1
    count(counter, move, rung, accepted)
    if len(counter.step_log):
        note(counter, move, (rung, -1), (bit(j) | bit(leaving), 0), log_chance, accepted)
    return accepted


@compiled
def decide_step(
    design: Design,
    population: Population,
    step: tuple[int, int, int, int],
    prior_gain: float,
    log_proposal: float,
) -> tuple[bool, float]:
    """Make the step or not. Return whether it was made, and the log of its chance."""
    move, rung, position, j = step
    chain = chain_at(population, rung)
    gain = neighbour_log_likelihood(design, chain, position, j) - chain.log_likelihood + prior_gain
    log_chance = population.betas[rung] * gain + log_proposal
    if move == GIBBS_SCAN:  # a draw from the full conditional, where the others are Metropolis-Hastings
        log_chance = -softplus(-log_chance)
    accepted = happens(population.stream, log_chance)
    if accepted:
        change(design, chain, position, j)
    return accepted, log_chance
