"""Simulated cases and controls."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ess_core.data.base import Classes
from ess_core.data.dataset import Dataset
from ess_core.examples.genotypes import Genome
from ess_core.support.arrays import Floats

_GENOME = Genome(chromosomes=6, spacing=50_000, breaks=0.1, block_length=10, frequencies=(0.15, 0.5))


def with_cases(rng: Generator, dataset: Dataset, log_odds: Floats, share: float) -> Dataset:
    """Make this share of the samples cases, by the logistic model with these log odds but for a constant."""
    liability = log_odds + rng.logistic(size=dataset.n)
    is_case = liability > np.quantile(liability, 1 - share)
    return replace(
        dataset, response=is_case.astype(float), response_name="status", classes=Classes("control", "case")
    )


def cases_and_controls(rng: Generator) -> Dataset:
    """Three alleles multiply the odds by 3, 0.4 and 2."""
    ratios = {85: 3.0, 260: 0.4, 470: 2.0}
    dataset = _GENOME.trait(rng, 600, 600, {j: float(np.log(ratio)) for j, ratio in ratios.items()}, noise=0)
    return with_cases(rng, dataset, dataset.response, 0.4)
