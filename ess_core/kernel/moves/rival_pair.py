"""Trade one strong predictor for two others that explain as much together, or trade them back.

Neither of the two can stand in for it alone, so single steps seldom find the way. Trades come from a table
that ignores the state, and each undoes itself, so the proposal is symmetric. They count as linked pairs.
"""

from ess_core.kernel.chain import append, copy_into, remove
from ess_core.kernel.factor import position_of
from ess_core.kernel.move_counter import bit
from ess_core.kernel.moves.linked_pair import offer_spare
from ess_core.kernel.population import Population, chain_at
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import below

_PROPOSALS = 4


@compiled
def trade_rivals(population: Population) -> None:
    """On the cold chain."""
    design, stream, table = population.design, population.stream, population.rivals
    for _ in range(_PROPOSALS if table.count else 0):
        chain, spare = chain_at(population, 0), chain_at(population, population.rungs)
        trade = table.trades[below(stream, table.count)]
        has_one = position_of(chain, trade[0]) >= 0
        of_pair = (position_of(chain, trade[1]) >= 0) + (position_of(chain, trade[2]) >= 0)
        if of_pair != (0 if has_one else 2) or chain.size + has_one > design.cap:
            continue
        copy_into(design, spare, chain)
        for j in trade:
            if position_of(chain, j) >= 0:
                remove(design, spare, position_of(spare, j))
        for j in trade:
            if position_of(chain, j) < 0:
                append(design, spare, j)
        offer_spare(population, bit(trade[0]) | bit(trade[1]) | bit(trade[2]), 0.0)
