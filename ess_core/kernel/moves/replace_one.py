"""Drop a member, and draw its replacement from all predictors by the full conditional.

With the members labelled in a random order this is a Gibbs scan over the labels.

The same scores give a Rao-Blackwellised estimate of inclusion. Call a model B with all its one-predictor
extensions a *star*. A model is a leaf of one star for each member, and the centre of one more. Give each leaf
its posterior probability as weight, and the centre a fixed share of its own. Summed over the stars of the
current model, the centre's counted by that share, the chance of leaf B + j has expectation P(j in the model).
"""

import math

from ess_core.kernel import full_scan
from ess_core.kernel.catalogue import number_of
from ess_core.kernel.chain import change
from ess_core.kernel.factor import position_of
from ess_core.kernel.model_prior import add_log_weights, log_odds_of_growing
from ess_core.kernel.move_counter import bit, count, note
from ess_core.kernel.population import Population, chain_at
from ess_core.kernel.products.design import Design
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import below, uniform
from ess_core.kernel.runtime.vector_math import add_scaled, exponentiate, largest, locate
from ess_core.kernel.score import score_additions
from ess_core.support.arrays import Floats

REPLACE_ONE = number_of("replace-one")
_CENTRE_SHARE = 0.5


@compiled
def _weigh_star(population: Population, left_out: int, inclusion_sums: Floats, weight: float) -> float:
    """Leave the leaves' weights in `residuals.scores`, and return their sum."""
    design, residuals = population.design, population.residuals
    centre = score_additions(design, chain_at(population, 0), residuals, left_out)
    centre -= log_odds_of_growing(design.prior, residuals.size)
    add_log_weights(design.prior, residuals.scores)
    top = largest(residuals.scores)
    mass = exponentiate(residuals.scores, top)
    add_scaled(inclusion_sums, weight / (mass + _CENTRE_SHARE * math.exp(centre - top)), residuals.scores)
    population.counter.evaluations += design.p - residuals.size
    return mass


@compiled
def replace_each(design: Design, population: Population, inclusion_sums: Floats, weight: float) -> None:
    """Draw each member of the cold chain again, and add the estimate, times `weight`, to `inclusion_sums`."""
    chain, stream = chain_at(population, 0), population.stream
    residuals, waiting, counter = population.residuals, population.sites, population.counter
    full_scan.start(design, chain, residuals)
    if chain.size < design.cap:
        _weigh_star(population, -1, inclusion_sums, weight * _CENTRE_SHARE)
    for i in range(chain.size):
        waiting[i] = chain.members[i]
    for remaining in range(chain.size, 0, -1):
        turn = below(stream, remaining)
        old, waiting[turn] = waiting[turn], waiting[remaining - 1]
        position = position_of(chain, old)
        scale = full_scan.leave_out(design, chain, residuals, position)
        mass = _weigh_star(population, position, inclusion_sums, weight)
        new = locate(residuals.scores, uniform(stream) * mass)

        count(counter, REPLACE_ONE, 0, new != old)
        log_chance = math.log(residuals.scores[new] / mass)
        note(counter, REPLACE_ONE, (0, -1), (bit(old) ^ bit(new), 0), log_chance, new != old)
        if new == old:
            full_scan.put_back(chain, residuals, scale)
        else:
            change(design, chain, position, new)
            if remaining > 1:
                full_scan.take_in(design, chain, residuals, chain.size - 1)
