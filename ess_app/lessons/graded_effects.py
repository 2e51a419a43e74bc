"""The problem of lessons 6 and 7: eight predictors, whose effects run from strong to none."""

import math
from functools import cache

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.data.frames import dataset_from_frames
from ess_core.model.priors.prior import Prior
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings

EFFECTS = (1.0, 0.6, 0.4, 0.3, 0.2, 0.0, 0.0, 0.0)
_SAMPLES = 80


@cache
def dataset() -> Dataset:
    """Uncorrelated predictors, and noise that favours none, so that the evidence falls with the effect."""
    rng = np.random.default_rng(1)
    columns = np.linalg.qr(
        np.column_stack([np.ones(_SAMPLES), rng.normal(size=(_SAMPLES, len(EFFECTS) + 1))])
    )
    X, noise = np.hsplit(columns.Q[:, 1:] * math.sqrt(_SAMPLES), [len(EFFECTS)])
    return dataset_from_frames(X, X @ EFFECTS + noise[:, 0])


def prior(tau: str | float, size_mean: float) -> Prior:
    """Binomial, so that the expected size is a firm belief."""
    return Prior(tau=tau, size_mean=size_mean, size_variance=size_mean * (1 - size_mean / len(EFFECTS)))


def single_chain(tau: str | float, size_mean: float, seed: int, burn_in: int) -> Sampler:
    settings = Settings(
        sampler="paper",
        shared_tau=False,
        chains=1,
        replicates=1,
        moves=("fast-scan",),
        burn_in=burn_in,
        seed=seed,
    )
    return Sampler(dataset(), prior(tau, size_mean), settings)
