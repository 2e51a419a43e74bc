"""Heat one locus and cool it again, while the rest of the model stands still.

A strong locus often has rival explanations of several markers each, with a deep valley between them. The
ladder cannot give the heat that crosses it, which would fill the whole genome with noise. One locus can
take that heat. The move is a tempered transition (Neal 1996) made of add-drop steps, whose temperatures
read the same backwards. It is accepted or undone as a whole.
"""

import math

from ess_core.kernel.catalogue import number_of
from ess_core.kernel.chain import copy_into, rebuild
from ess_core.kernel.move_counter import bit, count, note
from ess_core.kernel.moves.add_drop import NOBODY_SHARE, begin, step
from ess_core.kernel.population import Population, chain_at, trade_places
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import below, happens, uniform
from ess_core.support.arrays import Floats, Ints32

REHEAT = number_of("reheat")


@compiled
def _set_chances(entries: Ints32, log_chances: Floats) -> None:
    """Write the log chance of each predictor among some entries, which are in order."""
    first = 0
    for end in range(1, len(entries) + 1):
        if end == len(entries) or entries[end] != entries[first]:
            log_chances[entries[first]] = math.log((end - first) / len(entries))
            first = end


@compiled
def reheat(population: Population) -> None:
    """Heat and cool one locus of the cold chain."""
    design, stream, loci, plan = population.design, population.stream, population.loci, population.plan
    entries = loci.entries[below(stream, len(loci.entries))]
    spare, cold = chain_at(population, population.rungs), population.betas[0]
    copy_into(design, spare, chain_at(population, 0))
    _set_chances(entries, loci.log_chances)
    is_regular = begin(population, spare, loci.log_chances)
    log_chance, flips, depth = 0.0 if is_regular else -math.inf, 0, plan.reheat_depth
    for index in range(plan.reheat_steps if is_regular else 0):
        cooling = cold * depth * (1 - ((2 * index + 1) / plan.reheat_steps - 1) ** 2)
        j = -1 if uniform(stream) < NOBODY_SHARE else entries[below(stream, len(entries))] + 0
        if step(population, spare, cold - cooling, j, loci.log_chances):
            log_chance += cooling * population.steps.gain
            flips ^= bit(j) | bit(population.steps.leaving)
    for j in entries:
        loci.log_chances[j] = -math.inf
    accepted = happens(stream, log_chance)
    if accepted:
        rebuild(design, spare)
        trade_places(population, 0, population.rungs)
    count(population.counter, REHEAT, 0, accepted)
    note(population.counter, REHEAT, (0, -1), (flips, 0), log_chance, accepted)
