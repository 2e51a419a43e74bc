"""Simulated traits over given genotypes: noise of several kinds, and true effects."""

from collections.abc import Callable
from dataclasses import replace

from numpy.random import Generator

from ess_core.data.dataset import Dataset
from ess_core.posterior.samples.genotypes import marker_facts
from ess_core.support.arrays import Floats

MEAN = 5.0  # in standard deviations, so that ten times a value is far out
LEAST_COMMON_MAF = 0.1
Z_SCORES = (4.5, 8.0)  # of a true effect: from barely found to clear


def with_typing_error(rng: Generator, values: Floats) -> Floats:
    mistyped = values.copy()
    mistyped[rng.integers(len(values))] *= 10
    return mistyped


def _rare_ones(rng: Generator, n: int) -> Floats:
    return (rng.permutation(n) < max(2, round(0.06 * n))).astype(float)


NOISES: dict[str, Callable[[Generator, int], Floats]] = {
    "normal": lambda rng, n: rng.normal(MEAN, size=n),
    "log-normal": lambda rng, n: rng.lognormal(size=n),
    "typing error": lambda rng, n: with_typing_error(rng, rng.normal(MEAN, size=n)),
    "6% ones": _rare_ones,
    "t, 3 df": lambda rng, n: rng.standard_t(3, size=n),
}


def noise(rng: Generator, genotypes: Dataset, kind: str) -> Dataset:
    return replace(genotypes, response=NOISES[kind](rng, genotypes.n), truth=(), provenance=None)


def with_effects(
    rng: Generator, genotypes: Dataset, effects: int, z_scores: tuple[float, float] = Z_SCORES
) -> Dataset:
    """At common markers, with normal errors."""
    causal: list[int] = []
    while len(causal) < effects:
        marker = int(rng.integers(genotypes.p))
        if marker_facts(genotypes, marker).minor_allele_frequency >= LEAST_COMMON_MAF:
            causal.append(marker)
    sizes = rng.uniform(*z_scores, effects) * rng.choice([-1, 1], effects)
    response = sizes @ genotypes.predictors.unit[causal] + NOISES["normal"](rng, genotypes.n)
    truth = tuple(genotypes.predictors.names[causal])
    return replace(genotypes, response=response, truth=truth, provenance=None)
