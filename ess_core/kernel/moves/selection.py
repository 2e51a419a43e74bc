"""Boltzmann selection of two parents for a crossover, at the temperature of the hottest chain."""

import math

from ess_core.kernel.population import Population, fitness
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import uniform
from ess_core.kernel.runtime.vector_math import locate

_LEAST_WEIGHT = 1e-9  # keeps every pair possible, so that the reverse move has a probability


@compiled
def _weigh(population: Population) -> float:
    weights, best, mass = population.weights, -math.inf, 0.0
    for rung in range(population.rungs):
        weights[rung] = fitness(population, rung)
        best = weights[rung] if weights[rung] > best else best
    for rung in range(population.rungs):
        weights[rung] = (
            math.exp((weights[rung] - best) * population.betas[population.rungs - 1]) + _LEAST_WEIGHT
        )
        mass += weights[rung]
    return mass


@compiled
def select_pair(population: Population) -> tuple[int, int]:
    """Two rungs, the colder first, drawn without replacement."""
    mass, weights = _weigh(population), population.weights[: population.rungs]
    first = locate(weights, uniform(population.stream) * mass)
    mass -= weights[first]
    weights[first] = 0.0
    second = locate(weights, uniform(population.stream) * mass)
    return (first, second) if first < second else (second, first)


@compiled
def log_pair_chance(population: Population, rung: int, other: int) -> float:
    """Return the log chance that `select_pair` gives these two, in the population as it stands."""
    mass = _weigh(population)
    a, b = population.weights[rung], population.weights[other]
    return math.log(a * b / mass * (1 / (mass - a) + 1 / (mass - b)))
