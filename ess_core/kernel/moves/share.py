"""A random walk on h, the share of variance that follows kinship. Its prior is uniform on (0, 1)."""

import math

from ess_core.kernel.catalogue import number_of
from ess_core.kernel.chain import move_to
from ess_core.kernel.move_counter import count
from ess_core.kernel.population import Population, chain_at, trade_places
from ess_core.kernel.products.design import Design
from ess_core.kernel.products.kinship import KinshipDesign
from ess_core.kernel.runtime.compiling import compiled, replaces
from ess_core.kernel.runtime.random import happens, normal, uniform

SHARE = number_of("share")
# The posterior is narrower near an end than in the middle, so steps are up to this many times shorter.
_RANGE_OF_STEPS = 6.0


@compiled
def update_shares(design: Design, population: Population) -> None:
    """Update each chain's h. Without kinship there is none."""


@replaces(update_shares, KinshipDesign)
def _update_shares(design: KinshipDesign, population: Population) -> None:
    for rung in range(population.rungs):
        for _ in range(population.plan.share_steps):
            _step(design, population, rung)


@compiled
def _step(design: KinshipDesign, population: Population, rung: int) -> None:
    chain, spare = chain_at(population, rung), chain_at(population, population.rungs)
    stream, beta = population.stream, population.betas[rung]
    spread = design.share_step / math.sqrt(beta) * math.exp(-math.log(_RANGE_OF_STEPS) * uniform(stream))
    # Reflecting at both ends keeps the proposal symmetric.
    share = abs(chain.background.share + spread * normal(stream)) % 2
    share = share if share < 1 else 2 - share
    accepted = False
    if share < 1:
        move_to(design, spare, chain.members[: chain.size], chain.log_tau, share)
        accepted = happens(stream, beta * (spare.log_likelihood - chain.log_likelihood))
    if accepted:
        spare.walker = chain.walker
        trade_places(population, rung, population.rungs)
    count(population.counter, SHARE, rung, accepted)
