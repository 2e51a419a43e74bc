"""Trade a few predictors for a few others that explain as much together, or trade them back.

None of them can stand in for the others alone, so single steps seldom find the way. Trades come from a table
that ignores the state, and each undoes itself, so the proposal is symmetric. They count as linked pairs.
"""

from ess_core.kernel.chain import append, copy_into, remove
from ess_core.kernel.factor import Chain, position_of
from ess_core.kernel.move_counter import bit
from ess_core.kernel.moves.linked_pair import LINKED_PAIR, offer_spare
from ess_core.kernel.population import TRADE_SIDE, Population, chain_at
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import below
from ess_core.support.arrays import Ints

_PROPOSALS = 4  # and one more for each two pinned trades, since most of those apply to no one model


@compiled
def _held_and_lacking(chain: Chain, side: Ints) -> tuple[int, int]:
    held, named = 0, 0
    for j in side:
        named += j >= 0
        held += position_of(chain, j) >= 0
    return held, named - held


@compiled
def trade_rivals(population: Population) -> None:
    """Propose trades to the cold chain. One applies if it holds all of a side, and none of the other."""
    design, stream, table = population.design, population.stream, population.rivals
    for _ in range(_PROPOSALS + table.pinned // 2 if table.count else 0):
        chain, spare = chain_at(population, 0), chain_at(population, population.rungs)
        trade = table.trades[below(stream, table.count)]
        held, lacking = _held_and_lacking(chain, trade[:TRADE_SIDE])
        other_held, other_lacking = _held_and_lacking(chain, trade[TRADE_SIDE:])
        if lacking + other_held > 0 and held + other_lacking > 0:
            continue
        if chain.size + lacking + other_lacking - held - other_held > design.cap:
            continue
        copy_into(design, spare, chain)
        flips = 0
        for j in trade:
            flips |= bit(j)
            if position_of(chain, j) >= 0:
                remove(design, spare, position_of(spare, j))
        for j in trade:
            if j >= 0 and position_of(chain, j) < 0:
                append(design, spare, j)
        offer_spare(population, LINKED_PAIR, flips, 0.0)
