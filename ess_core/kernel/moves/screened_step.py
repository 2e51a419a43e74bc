"""Single steps for a binary response, where a score costs several passes over the samples.

A proposal is first screened by the chain's own expansion, which costs a part of one pass. Only one that
passes is scored. The second test allows for the screen in both directions (Christen and Fox 2005), so the
move is exact however poor the guess. The guess is Rao's score test for a newcomer, and Wald's for a member
that leaves. Both err towards the move, so the screen seldom stops one that would have been accepted.
"""

from typing import Any

from ess_core.kernel.binary import (
    BinaryDesign,
    find_mode,
    guess_gain,
)
from ess_core.kernel.chain import copy_into, settle_normal
from ess_core.kernel.move_counter import GIBBS_SCAN
from ess_core.kernel.moves import single_step
from ess_core.kernel.moves.single_step import softplus
from ess_core.kernel.population import Population, chain_at
from ess_core.kernel.runtime.compiling import replaces
from ess_core.kernel.runtime.random import happens

_SLACK = 0.5  # added to the log chance of passing the screen, for the guesses that err against the move


@replaces(single_step.decide_step, BinaryDesign)
def decide_step(
    design: BinaryDesign,
    population: Population,
    step: tuple[int, int, int, int],
    prior_gain: float,
    log_proposal: float,
) -> tuple[bool, float]:
    move, rung, position, j = step
    chain: Any = chain_at(population, rung)  # In this variant every chain is a BinaryChain.
    spare: Any = chain_at(population, population.rungs)
    second_spare: Any = chain_at(population, population.rungs + 1)
    beta, stream = population.betas[rung], population.stream
    rest = beta * prior_gain + log_proposal
    screen = beta * guess_gain(design, spare, chain, position, j) + rest + _SLACK
    screen = screen if screen < 0 else 0.0
    if not happens(stream, screen):
        return False, screen
    settle_normal(design, spare)
    find_mode(design, spare)
    log_ratio = beta * (spare.log_likelihood - chain.log_likelihood) + rest

    entered, left = spare.size - 1 if j >= 0 else -1, chain.members[position] if position >= 0 else -1
    guess = guess_gain(design, second_spare, spare, entered, left)
    screen_back = beta * guess - rest + _SLACK
    # Each of these chances alone keeps the balance, and so does the least of them.
    log_chance = -softplus(-log_ratio) if move == GIBBS_SCAN else log_ratio
    for bound in (screen, log_ratio + screen_back):
        log_chance = bound if bound < log_chance else log_chance
    accepted = happens(stream, log_chance - screen)
    if accepted:
        copy_into(design, chain, spare)
    return accepted, log_chance
