"""Simulated data of any size."""

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.examples.genotypes import Genome


def genome_wide(n: int, p: int, seed: int = 1) -> Dataset:
    """Weakly linked genotypes of any size, with five effects that are clear from about 500 samples."""
    genome = Genome(chromosomes=min(20, p), spacing=5_000, breaks=2, frequencies=(0.2, 0.5))
    effects = {p * tenths // 10 + 1: (-1.0) ** i for i, tenths in enumerate(range(1, 10, 2))}
    return genome.trait(np.random.default_rng(seed), n, p, effects)
