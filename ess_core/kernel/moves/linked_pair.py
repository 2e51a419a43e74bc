"""Add, delete or swap two correlated predictors at once.

Linked markers with opposite effects explain much together and nothing alone, so single steps cross a deep
valley between both and neither. Pairs to add come from a table that is learnt ever more rarely.
A pair is given by its key in that table, and -1 is none.
"""

import math

from ess_core.kernel.catalogue import number_of
from ess_core.kernel.chain import append, copy_into, remove, settle
from ess_core.kernel.factor import Chain, position_of
from ess_core.kernel.move_counter import bit, count, note
from ess_core.kernel.population import PairTable, Population, chain_at, fitness, trade_places
from ess_core.kernel.products.design import Design
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import Stream, below, happens

LINKED_PAIR = number_of("linked-pair")
_ADD, _DELETE, _SWAP = range(3)  # equally likely, so their chances cancel in the ratio


@compiled
def _entries_below(table: PairTable, key: int) -> int:
    low, high = 0, table.count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if table.keys[middle] < key else (low, middle)
    return low


@compiled
def _chance(table: PairTable, key: int) -> float:
    return (_entries_below(table, key + 1) - _entries_below(table, key)) / table.count


@compiled
def _two_members(design: Design, chain: Chain, stream: Stream) -> int:
    position = below(stream, chain.size)
    other = (position + 1 + below(stream, chain.size - 1)) % chain.size
    first, second = chain.members[position], chain.members[other]
    return first * design.p + second if first < second else second * design.p + first


@compiled
def _try_pairs(population: Population, leaving: int, entering: int, log_proposal: float) -> None:
    design = population.design
    spare, flips = chain_at(population, population.rungs), 0
    copy_into(design, spare, chain_at(population, 0))
    if leaving >= 0:
        for j in divmod(leaving, design.p):
            remove(design, spare, position_of(spare, j))
            flips |= bit(j)
    if entering >= 0:
        for j in divmod(entering, design.p):
            append(design, spare, j)
            flips |= bit(j)
    offer_spare(population, LINKED_PAIR, flips, log_proposal)


@compiled
def offer_spare(population: Population, move: int, flips: int, log_proposal: float) -> None:
    """Let the first spare chain, whose members have just changed, replace the cold one if it is accepted."""
    counter = population.counter
    settle(population.design, chain_at(population, population.rungs))
    gain = fitness(population, population.rungs) - fitness(population, 0)
    log_chance = population.betas[0] * gain + log_proposal
    accepted = happens(population.stream, log_chance)
    if accepted:
        trade_places(population, 0, population.rungs)
    counter.evaluations += 1
    count(counter, move, 0, accepted)
    note(counter, move, (0, -1), (flips, 0), log_chance, accepted)


@compiled
def linked_pairs(population: Population, proposals: int) -> None:
    """Propose some pairs to the cold chain. One that is impossible, or could never be undone, is refused."""
    design, stream, table = population.design, population.stream, population.pairs
    for _ in range(proposals if table.count else 0):
        chain, kind = chain_at(population, 0), below(stream, 3)
        leaving, entering, back_over_forth = -1, -1, 1.0
        if kind != _ADD:
            if chain.size < 2:
                continue
            leaving = _two_members(design, chain, stream)
            back_over_forth = _chance(table, leaving)
            if back_over_forth == 0:
                continue
        if kind != _DELETE:
            entering = table.keys[below(stream, table.count)]
            first, second = divmod(entering, design.p)
            if position_of(chain, first) >= 0 or position_of(chain, second) >= 0:
                continue
            back_over_forth /= _chance(table, entering)
        if kind == _ADD:
            if chain.size + 2 > design.cap:
                continue
            back_over_forth /= (chain.size + 2) * (chain.size + 1) / 2
        elif kind == _DELETE:
            back_over_forth *= chain.size * (chain.size - 1) / 2
        _try_pairs(population, leaving, entering, math.log(back_over_forth))
