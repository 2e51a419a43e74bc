"""Simulated traits over given genotypes: noise of several kinds, true effects, and each kind's remedy."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ess_core.data.dataset import Dataset
from ess_core.data.options import Options
from ess_core.posterior.samples.genotypes import marker_facts
from ess_core.support.arrays import Floats

MEAN = 5.0  # in standard deviations, so that ten times a value is far out
LEAST_COMMON_MAF = 0.1
Z_SCORES = (4.5, 8.0)  # of a true effect: from barely found to clear


class Noise(NamedTuple):
    """A way to observe a trait.

    Attributes:
        observe: From a generator and each sample's genetic value, to the response.
        remedy: What an analyst who knew the truth would choose, given the data.
        loss: How much larger an effect must be to be as clear as under normal noise.
    """

    observe: Callable[[Generator, Floats], Floats]
    remedy: Callable[[Dataset], Options]
    loss: float = 1.0


def _normal(rng: Generator, genetic: Floats) -> Floats:
    return rng.normal(genetic + MEAN)


def _mistyped(rng: Generator, genetic: Floats) -> Floats:
    values = _normal(rng, genetic)
    values[rng.integers(len(values))] *= 10
    return values


def _above(share: float, values: Floats) -> Floats:
    return np.maximum(values - np.quantile(values, 1 - share), 0)


def _without_largest(dataset: Dataset) -> Options:
    return Options(exclude_samples=(str(dataset.sample_ids[dataset.response.argmax()]),))


def _ranks(_: Dataset) -> Options:
    return Options(transform="rank-normal")


NOISES = {
    "normal": Noise(_normal, lambda _: Options()),
    "log-normal": Noise(lambda rng, g: rng.lognormal(g), lambda _: Options(transform="log")),
    "typing error": Noise(_mistyped, _without_largest),
    "t, 3 df": Noise(lambda rng, g: g + rng.standard_t(3, len(g)), _ranks, 1.3),
    "counts": Noise(lambda rng, g: rng.poisson(0.5 * np.exp(g)).astype(float), _ranks, 1.5),
    "85% zeros": Noise(lambda rng, g: _above(0.15, _normal(rng, g)), _ranks, 1.8),
    "6% ones": Noise(
        lambda rng, g: np.sign(_above(0.06, _normal(rng, g))), lambda _: Options(family="binary"), 2.5
    ),
}


def simulated(
    rng: Generator, genotypes: Dataset, kind: str, effects: int = 0, z_scores: tuple[float, float] = Z_SCORES
) -> Dataset:
    """Return a trait with noise of one kind, and effects at common markers."""
    causal: list[int] = []
    while len(causal) < effects:
        marker = int(rng.integers(genotypes.p))
        if marker_facts(genotypes, marker).minor_allele_frequency >= LEAST_COMMON_MAF:
            causal.append(marker)
    sizes = NOISES[kind].loss * rng.uniform(*z_scores, effects) * rng.choice([-1, 1], effects)
    response = NOISES[kind].observe(rng, sizes @ genotypes.predictors.unit[causal])
    truth = tuple(genotypes.predictors.names[causal])
    return replace(genotypes, response=response, truth=truth, provenance=None)
