"""Replace a model's likely members, all at once, by others that the run has seen together.

A chain may seldom find its way between rival explanations. Once it has seen both, this move goes straight
from one to the other. It is an independence proposal from a table, so an explanation that is not there stays.
"""

import math

from ess_core.kernel.catalogue import number_of
from ess_core.kernel.chain import append, copy_into, remove
from ess_core.kernel.factor import Chain, position_of
from ess_core.kernel.move_counter import bit
from ess_core.kernel.moves.linked_pair import offer_spare
from ess_core.kernel.population import ExplanationTable, Population, chain_at
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import below
from ess_core.support.arrays import Ints32

RECALL = number_of("recall")


@compiled
def _read_present(table: ExplanationTable, chain: Chain) -> bool:
    """Write the chain's likely members to `table.present`, like a row. False if they do not fit."""
    present, size = table.present, 0
    for i in range(len(present)):
        present[i] = -1
    for i in range(chain.size):
        j = chain.members[i]
        if table.is_likely[j]:
            if size == len(present):
                return False
            place, size = size, size + 1
            while place > 0 and present[place - 1] < j:
                present[place] = present[place - 1]
                place -= 1
            present[place] = j
    return True


@compiled
def _rows_before(table: ExplanationTable, row: Ints32, with_equal: int) -> int:
    low, high = 0, len(table.entries)
    while low < high:
        middle, i = (low + high) // 2, 0
        while i < len(row) - 1 and table.entries[middle, i] == row[i]:
            i += 1
        low, high = (middle + 1, high) if table.entries[middle, i] < row[i] + with_equal else (low, middle)
    return low


@compiled
def _copies(table: ExplanationTable, row: Ints32) -> int:
    return _rows_before(table, row, 1) - _rows_before(table, row, 0)


@compiled
def _is_among(row: Ints32, j: int) -> bool:
    found = False
    for other in row:
        found = found or other == j
    return found


@compiled
def recall(population: Population) -> None:
    """Propose one row of the table to the cold chain."""
    design, table = population.design, population.explanations
    chain, spare = chain_at(population, 0), chain_at(population, population.rungs)
    present, drawn = table.present, table.entries[below(population.stream, len(table.entries))]
    copies = _copies(table, present) if _read_present(table, chain) else 0
    size, differing = chain.size, 0
    for i in range(len(drawn)):
        size += (drawn[i] >= 0) - (present[i] >= 0)
        differing += drawn[i] != present[i]
    if copies == 0 or differing == 0 or size > design.cap:
        return
    copy_into(design, spare, chain)
    flips = 0
    for j in present:
        if j >= 0 and not _is_among(drawn, j):
            remove(design, spare, position_of(spare, j))
            flips |= bit(j)
    for j in drawn:
        if j >= 0 and not _is_among(present, j):
            append(design, spare, j)
            flips |= bit(j)
    offer_spare(population, RECALL, flips, math.log(copies / _copies(table, drawn)))
