"""Breed two chains, and accept or reject both children together. Each keeps its parent's rung, tau and h."""

import math

from ess_core.kernel.chain import append, copy_into, remove, settle
from ess_core.kernel.factor import Chain, position_of
from ess_core.kernel.move_counter import ADAPTIVE, bit, count, note
from ess_core.kernel.moves.offspring import (
    adaptive_sites,
    differing_flip_chances,
    log_adaptive_chance,
    traded_sites,
)
from ess_core.kernel.moves.selection import log_pair_chance, select_pair
from ess_core.kernel.population import Population, chain_at, fitness, trade_places
from ess_core.kernel.products.design import Design
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import happens
from ess_core.support.arrays import Ints


@compiled
def _make_child(design: Design, parent: Chain, child: Chain, flips: Ints) -> bool:
    """False if the child would pass the cap."""
    size = parent.size
    for j in flips:
        size += 1 if position_of(parent, j) < 0 else -1
    if size > design.cap:
        return False
    copy_into(design, child, parent)
    for j in flips:
        position = position_of(child, j)
        if position >= 0:
            remove(design, child, position)
    for j in flips:
        if position_of(parent, j) < 0:
            append(design, child, j)
    settle(design, child)
    return True


@compiled
def _breed(population: Population, move: int, rung: int, other: int) -> tuple[float, int, int]:
    """Put the children in the spare chains. Returns the log proposal ratio, and their flips as bits."""
    design, stream, sites = population.design, population.stream, population.sites
    parents = chain_at(population, rung), chain_at(population, other)
    children = chain_at(population, population.rungs), chain_at(population, population.rungs + 1)
    chances = differing_flip_chances(design, parents[0], parents[1])
    flips = 0 if move == ADAPTIVE else traded_sites(design, stream, move, parents[0], parents[1], sites)
    first_mask = mask = 0
    for which in range(2):
        if move == ADAPTIVE:
            flips = adaptive_sites(design, stream, chances[which], parents[0], parents[1], sites)
        first_mask, mask = mask, 0
        if flips < 0 or not _make_child(design, parents[which], children[which], sites[:flips]):
            return -math.inf, 0, 0
        for i in range(flips):
            mask |= bit(sites[i])
        population.counter.evaluations += flips > 0
    log_proposal = 0.0
    if move == ADAPTIVE:
        log_proposal += log_adaptive_chance(design, children, parents, sites)
        log_proposal -= log_adaptive_chance(design, parents, children, sites)
    return log_proposal, first_mask, mask


@compiled
def _log_target_and_selection(population: Population, rung: int, other: int) -> float:
    betas = population.betas
    tempered = betas[rung] * fitness(population, rung) + betas[other] * fitness(population, other)
    return tempered + log_pair_chance(population, rung, other)


@compiled
def _trade_with_spares(population: Population, rung: int, other: int) -> None:
    trade_places(population, rung, population.rungs)
    trade_places(population, other, population.rungs + 1)


@compiled
def crossover(population: Population, move: int) -> None:
    rung, other = select_pair(population)
    log_chance, flips, other_flips = _breed(population, move, rung, other)
    accepted = False
    if log_chance > -math.inf:
        log_chance -= _log_target_and_selection(population, rung, other)
        _trade_with_spares(population, rung, other)
        log_chance += _log_target_and_selection(population, rung, other)
        accepted = happens(population.stream, log_chance)
        if not accepted:
            _trade_with_spares(population, rung, other)
    count(population.counter, move, rung, accepted)
    note(population.counter, move, (rung, other), (flips, other_flips), log_chance, accepted)
