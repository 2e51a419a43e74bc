"""Moves that go through the predictors in a fixed order, and may flip each."""

from ess_core.kernel.factor import position_of
from ess_core.kernel.model_prior import log_odds_of_growing
from ess_core.kernel.move_counter import FAST_SCAN, GIBBS_SCAN
from ess_core.kernel.moves.single_step import softplus, try_step
from ess_core.kernel.population import Population, chain_at
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import failures, happens


@compiled
def fast_scan(population: Population, rung: int) -> None:
    """Fast Scan Metropolis-Hastings: propose each indicator from its tempered conditional prior.

    The prior on the size then cancels in the acceptance ratio, and only a predictor's weight remains.
    Few outsiders are proposed, so the scan jumps to the next.
    """
    design, chain, stream = population.design, chain_at(population, rung), population.stream
    beta, prior = population.betas[rung], design.prior
    j, size = 0, -1
    outsider, odds_in, odds_out, log_stays_out, log_leaves = 0, 0.0, 0.0, 0.0, 0.0
    while True:
        if chain.size != size:
            size, outsider = chain.size, -1
            odds_in = beta * log_odds_of_growing(prior, size)
            odds_out = -beta * log_odds_of_growing(prior, size - 1) if size else 0.0
            log_stays_out, log_leaves = -softplus(odds_in), -softplus(-odds_out)
        if outsider < j:
            outsider = j + failures(stream, log_stays_out)
        position, nearest = -1, outsider + 1
        for i in range(size):
            if j <= chain.members[i] < nearest:
                position, nearest = i, chain.members[i]
        if position >= 0:
            j = nearest + 1
            if happens(stream, log_leaves):
                try_step(population, FAST_SCAN, rung, position, -1, -odds_out)
        elif outsider < design.p:
            j = outsider + 1
            try_step(population, FAST_SCAN, rung, -1, outsider, -odds_in)
        else:
            return


@compiled
def gibbs_scan(population: Population, rung: int) -> None:
    """Draw every indicator from its full conditional."""
    chain = chain_at(population, rung)
    for j in range(population.design.p):
        position = position_of(chain, j)
        try_step(population, GIBBS_SCAN, rung, position, j if position < 0 else -1, 0.0)
