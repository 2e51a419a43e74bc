"""Adaptive Metropolis-within-Gibbs on log tau (Roberts and Rosenthal 2009)."""

import math

from ess_core.kernel.catalogue import number_of
from ess_core.kernel.chain import change_tau, copy_into
from ess_core.kernel.move_counter import count, note
from ess_core.kernel.moves.single_step import softplus
from ess_core.kernel.population import EXPONENTIAL, ZELLNER_SIOW, Population, TauWalk, chain_at, trade_places
from ess_core.kernel.products.design import Design
from ess_core.kernel.responses.single import log_misfit_at
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import happens, normal
from ess_core.kernel.score import is_normal, log_likelihood, set_tau
from ess_core.support.arrays import Ints

TAU = number_of("tau")
ADAPTATION_BATCH = 100
TARGET_ACCEPTANCE = 0.44
_LARGEST_LOG_SD = 10.0
_LARGEST_LOG_TAU = 200.0  # keeps exp in range


@compiled
def _log_prior(walk: TauWalk, log_tau: float) -> float:
    """The density of log tau, so with the Jacobian, up to a constant."""
    if walk.kind == ZELLNER_SIOW:
        return -0.5 * (log_tau + walk.parameter * math.exp(-log_tau))
    if walk.kind == EXPONENTIAL:
        return log_tau - math.exp(log_tau) / walk.parameter
    return log_tau - walk.parameter * softplus(log_tau)


@compiled
def _has_closed_form(design: Design) -> bool:
    """Whether a chain's score at another tau follows from its factor as it is."""
    return design.is_g_prior != 0 and is_normal(design)


@compiled
def _gain(population: Population, rung: int, log_tau: float) -> float:
    """Return what a rung's log likelihood gains at another tau.

    Without a closed form, it leaves the spare at the rung's model and this tau.
    """
    design, chain = population.design, chain_at(population, rung)
    spare = chain_at(population, population.rungs)
    if _has_closed_form(design):  # The spare only lends its terms.
        set_tau(design, spare, log_tau)
        log_misfit = log_misfit_at(design, chain, spare.shrink)
        return log_likelihood(design, chain, chain.size * spare.penalty, log_misfit) - chain.log_likelihood
    copy_into(design, spare, chain)
    change_tau(design, spare, log_tau)
    return spare.log_likelihood - chain.log_likelihood


@compiled
def _step(population: Population, first: int, end: int) -> None:
    """Propose one new tau for the rungs `first` to `end` - 1."""
    design, walk = population.design, population.tau_walk
    old = chain_at(population, first).log_tau
    new = old + math.exp(walk.log_sd[first]) * normal(population.stream)
    log_chance = -math.inf
    if abs(new) < _LARGEST_LOG_TAU:
        log_chance = _log_prior(walk, new) - _log_prior(walk, old)
        for rung in range(first, end):
            log_chance += population.betas[rung] * _gain(population, rung, new)
    accepted = happens(population.stream, log_chance)
    count(population.counter, TAU, first, accepted)
    note(population.counter, TAU, (first, -1), (0, 0), log_chance, accepted)
    if accepted:
        for rung in range(first, end):
            walk.batch_accepted[rung] += 1
            if rung < end - 1 or _has_closed_form(design):
                change_tau(design, chain_at(population, rung), new)
            else:
                trade_places(population, rung, population.rungs)


@compiled
def _adapt(walk: TauWalk, batch: int, steps: Ints) -> None:
    """Fit each rung's step to its acceptance. The changes shrink, so that they do not bias a long run."""
    step = 1 / math.sqrt(batch)
    step = step if step < walk.largest_adaptation else walk.largest_adaptation
    for rung in range(len(walk.log_sd)):
        walk.acceptance[rung] = walk.batch_accepted[rung] / (steps[rung] * ADAPTATION_BATCH)
        walk.batch_accepted[rung] = 0
        log_sd = walk.log_sd[rung] + (step if walk.acceptance[rung] > TARGET_ACCEPTANCE else -step)
        if abs(log_sd) <= _LARGEST_LOG_SD:
            walk.log_sd[rung] = log_sd


@compiled
def update_tau(population: Population) -> None:
    width = population.rungs if population.tau_walk.shared else 1
    steps = population.plan.tau_steps
    for first in range(0, population.rungs, width):
        for _ in range(steps[first]):
            _step(population, first, first + width)
    if (population.sweep + 1) % ADAPTATION_BATCH == 0:
        _adapt(population.tau_walk, (population.sweep + 1) // ADAPTATION_BATCH, steps)
