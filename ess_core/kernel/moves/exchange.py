"""Swap whole states, tau and h included, between rungs. The prior of tau is not tempered, so it cancels."""

import math

from ess_core.kernel.catalogue import number_of
from ess_core.kernel.move_counter import ALL_EXCHANGE, DELAYED_REJECTION, count, note
from ess_core.kernel.population import Population, fitness, trade_places
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import below, happens, uniform
from ess_core.kernel.runtime.vector_math import locate

EVEN_ODD = number_of("even-odd")


@compiled
def log_swap_ratio(population: Population, rung: int, other: int) -> float:
    betas = population.betas
    return (fitness(population, other) - fitness(population, rung)) * (betas[rung] - betas[other])


@compiled
def _try_swap(population: Population, move: int, rung: int, other: int, log_chance: float) -> bool:
    counter = population.counter
    colder, hotter = (rung, other) if rung < other else (other, rung)
    accepted = happens(population.stream, log_chance)
    counter.swaps_proposed[colder, hotter] += 1
    counter.swaps_accepted[colder, hotter] += accepted
    note(counter, move, (colder, hotter), (0, 0), log_chance, accepted)
    if accepted:
        trade_places(population, rung, other)
    return accepted


@compiled
def even_odd(population: Population) -> None:
    """Neighbours, alternating between the two ways to pair them, so that a state keeps its direction."""
    for rung in range(population.sweep & 1, population.rungs - 1, 2):
        accepted = _try_swap(population, EVEN_ODD, rung, rung + 1, log_swap_ratio(population, rung, rung + 1))
        count(population.counter, EVEN_ODD, rung, accepted)


@compiled
def _log_rejection(log_ratio: float) -> float:
    return math.log(-math.expm1(log_ratio)) if log_ratio < 0 else -math.inf


@compiled
def delayed_rejection(population: Population) -> None:
    """Any two rungs; if that fails, the first of them and a neighbour (Green and Mira 2001)."""
    stream, rungs = population.stream, population.rungs
    rung = below(stream, rungs)
    other = (rung + 1 + below(stream, rungs - 1)) % rungs
    first = log_swap_ratio(population, rung, other)
    accepted = _try_swap(population, DELAYED_REJECTION, rung, other, first)
    if not accepted:
        goes_up = rung == 0 or (rung < rungs - 1 and uniform(stream) < 0.5)
        neighbour = rung + 1 if goes_up else rung - 1
        second = log_swap_ratio(population, rung, neighbour)
        trade_places(population, rung, neighbour)
        pseudo = log_swap_ratio(population, rung, other)  # the first stage, as the way back would meet it
        trade_places(population, rung, neighbour)
        log_chance = second + _log_rejection(pseudo) - _log_rejection(first)
        accepted = _try_swap(population, DELAYED_REJECTION, rung, neighbour, log_chance)
    count(population.counter, DELAYED_REJECTION, rung if rung < other else other, accepted)


@compiled
def _weigh_pairs(population: Population) -> tuple[float, float]:
    """Square roots of the swap ratios at colder × rungs + hotter, and one for staying put at 0.

    They are scaled to avoid overflow. Returns their sum, and the log of what it would be unscaled.
    """
    rungs, weights, top, mass = population.rungs, population.weights, 0.0, 0.0
    for index in range(rungs * rungs):
        rung, other = index // rungs, index % rungs
        weights[index] = 0.5 * log_swap_ratio(population, rung, other) if rung < other else -math.inf
        top = weights[index] if weights[index] > top else top
    weights[0] = 0.0
    for index in range(rungs * rungs):
        weights[index] = math.exp(weights[index] - top) if weights[index] > -math.inf else 0.0
        mass += weights[index]
    return mass, top + math.log(mass)


@compiled
def all_exchange(population: Population) -> None:
    """Draw among all pairs by how much each swap would gain.

    The draw alone is not reversible, since a swap changes the sum of the weights. With square roots for
    weights, the Metropolis-Hastings ratio is the sum before over the sum after.
    """
    mass, log_before = _weigh_pairs(population)
    index = locate(population.weights, uniform(population.stream) * mass)
    rung, other = index // population.rungs, index % population.rungs
    accepted = False
    if index:
        trade_places(population, rung, other)
        log_after = _weigh_pairs(population)[1]
        trade_places(population, rung, other)
        accepted = _try_swap(population, ALL_EXCHANGE, rung, other, log_before - log_after)
    count(population.counter, ALL_EXCHANGE, rung, accepted)
