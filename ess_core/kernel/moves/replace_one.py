"""Drop a member, and draw its replacement from all predictors by the full conditional.

With the members labelled in a random order this is a Gibbs scan over the labels. The conditionals, summed over
the labels, are also a Rao-Blackwellised estimate of the inclusion probabilities.
"""

import math

from ess_core.arrays import Floats
from ess_core.kernel import full_scan
from ess_core.kernel.chain import change, position_of
from ess_core.kernel.compiling import compiled
from ess_core.kernel.ledger import REPLACE_ONE, bit, count, note
from ess_core.kernel.population import Population, chain_at
from ess_core.kernel.random import below, uniform
from ess_core.kernel.vector_math import add_scaled, exponentiate, locate


@compiled
def replace_each(population: Population, inclusion_sums: Floats, weight: float) -> None:
    """On the cold chain. Adds the estimate, times `weight`, to `inclusion_sums`."""
    design, chain, stream = population.design, chain_at(population, 0), population.stream
    residuals, weights, waiting = population.residuals, population.residuals.scores, population.sites
    if chain.size == 0:
        return
    full_scan.start(design, chain, residuals)
    for i in range(chain.size):
        waiting[i] = chain.members[i]
    for remaining in range(chain.size, 0, -1):
        turn = below(stream, remaining)
        old, waiting[turn] = waiting[turn], waiting[remaining - 1]
        position = position_of(chain, old)
        scale, lost = full_scan.leave_out(design, chain, residuals, position)
        full_scan.score_additions(design, chain, residuals, position)
        mass = exponentiate(weights, population.betas[0])
        add_scaled(inclusion_sums, weight / mass, weights)
        new = locate(weights, uniform(stream) * mass)

        ledger = population.ledger
        ledger.evaluations += design.p - chain.size
        count(ledger, REPLACE_ONE, 0, new != old)
        note(
            ledger, REPLACE_ONE, (0, -1), (bit(old) ^ bit(new), 0), math.log(weights[new] / mass), new != old
        )
        if new == old:
            full_scan.put_back(chain, residuals, scale, lost)
        else:
            change(design, chain, position, new)
            if remaining > 1:
                full_scan.take_in(design, chain, residuals, chain.size - 1)
