"""MC³, and the same move with newcomers drawn from a table of likely predictors.

The table is learnt in burn-in and then fixed, so the move is plain Metropolis-Hastings.
"""

import math

from ess_core.kernel.factor import position_of
from ess_core.kernel.move_counter import INFORMED
from ess_core.kernel.moves.single_step import try_step
from ess_core.kernel.population import Population, chain_at, draw_newcomer
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import below, uniform

_ADD = _DELETE = 0.3  # equal, so they cancel in the ratio


@compiled
def _log_chance(population: Population, move: int, j: int) -> float:
    return population.newcomers.log_chances[j] if move == INFORMED else -math.log(population.design.p)


@compiled
def add_delete_swap(population: Population, move: int, rung: int, proposals: int) -> None:
    """Propose some single steps. One that is impossible, such as adding a member, changes nothing."""
    chain, stream = chain_at(population, rung), population.stream
    for _ in range(proposals):
        kind = uniform(stream)
        position, j, log_proposal = -1, -1, 0.0
        if kind >= _ADD:
            if chain.size == 0:
                continue
            position = below(stream, chain.size)
            log_proposal += _log_chance(population, move, chain.members[position])
        if kind < 1 - _DELETE:
            j = draw_newcomer(population) if move == INFORMED else below(stream, population.design.p)
            if position_of(chain, j) >= 0:
                continue
            log_proposal -= _log_chance(population, move, j)
        if position < 0:
            log_proposal -= math.log(chain.size + 1)
        elif j < 0:
            log_proposal += math.log(chain.size)
        try_step(population, move, rung, position, j, log_proposal)
