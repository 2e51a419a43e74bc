"""A small study with all that a Dataset can hold."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.examples.genotypes import Genome


def small_cross(n=80, p=40):
    """Two chromosomes, clear effects at snp8 (+2) and snp30 (-1.5), and a covariate."""
    rng = np.random.default_rng(0)
    dataset = Genome(chromosomes=2, spacing=1_000, breaks=0.1).trait(rng, n, p, {8: 2.0, 30: -1.5})
    age = rng.normal(50, 10, size=n)
    covariates = pd.DataFrame({"age": age}, dataset.sample_ids)
    return replace(dataset, response=dataset.response + 0.1 * age, covariates=covariates)
