"""Responses drawn from the g-prior itself, under which a right posterior is calibrated exactly."""

from dataclasses import replace

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.examples.genotypes import Genome
from ess_core.model.priors.prior import Prior

GENOME = Genome(chromosomes=1, spacing=1_000, breaks=0.005, block_length=25, frequencies=(0.3, 0.35))


def linked_genotypes(rng: np.random.Generator, n: int, p: int) -> Dataset:
    return GENOME.trait(rng, n, p, {1: 0.0})


def from_prior(rng: np.random.Generator, genotypes: Dataset, prior: Prior) -> Dataset:
    """Tau must be fixed or Zellner-Siow. The noise has variance 1, since the posterior ignores its scale."""
    n, p, tau_prior = genotypes.n, genotypes.p, prior.tau_prior(genotypes.n)
    chances = prior.size_prior(p).probabilities(p)
    causal = rng.choice(p, rng.choice(p + 1, p=chances / chances.sum()), replace=False)
    tau = tau_prior.value if tau_prior.is_fixed else n / rng.chisquare(1)
    # Under the g-prior, X beta is white noise of variance tau, projected on the span of the model.
    X = genotypes.predictors.unit[causal].T.astype(float)
    signal = X @ np.linalg.lstsq(X, rng.normal(scale=np.sqrt(tau), size=n), rcond=1e-5)[0]
    truth = tuple(genotypes.predictors.names[causal])
    return replace(genotypes, response=signal + rng.normal(size=n), truth=truth)
