"""Keep rounding error in the updated factors from reaching the cold chain.

A model with nearly as many members as there are samples has a factor that is mostly rounding error. The error
stays when members leave, and can make a small model seem to fit perfectly.
"""

from ess_core.kernel.chain import copy_into, rebuild
from ess_core.kernel.population import Population, chain_at, trade_places
from ess_core.kernel.runtime.compiling import compiled

_HARMLESS = 1e-3  # in log likelihood


@compiled
def crowded_rungs(population: Population) -> int:
    """A bit for each rung whose model uses over half of the degrees of freedom."""
    bits = 0
    for rung in range(population.rungs):
        bits |= (2 * chain_at(population, rung).size > population.design.dof) << rung
    return bits


@compiled
def mend_emptied(population: Population, crowded_before: int) -> None:
    """Check the chains that are crowded no longer, before an exchange can take them down the ladder."""
    design, emptied = population.design, crowded_before & ~crowded_rungs(population)
    for rung in range(population.rungs):
        if emptied >> rung & 1:
            chain, spare = chain_at(population, rung), chain_at(population, population.rungs)
            copy_into(design, spare, chain)
            rebuild(design, spare)
            if abs(spare.log_likelihood - chain.log_likelihood) > _HARMLESS:
                trade_places(population, rung, population.rungs)
