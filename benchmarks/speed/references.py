"""The right inclusion probabilities, where no independent sampler has supplied them."""

import hashlib
import sys
import time

import numpy as np
from platformdirs import user_cache_path
from scipy.linalg import helmert

from ess_core.data.dataset import Dataset
from ess_core.data.frames import dataset_from_frames
from ess_core.model.exact.enumeration import Enumeration
from ess_core.model.priors.prior import Prior
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import MAX_SWEEPS, Settings
from ess_core.support.arrays import Floats

CACHE = user_cache_path("ess-explorer-benchmarks")

MOST_ENUMERATED = 16  # predictors
LONG_RUN = Settings(sweeps=MAX_SWEEPS, burn_in=5_000, chains=6, replicates=8, seed=2010)
LONG_RUN_ERROR = 0.0015
LONG_RUN_SECONDS = 180


def right_answer(name: str, dataset: Dataset, prior: Prior) -> tuple[Floats, str]:
    """The probabilities, and where they come from."""
    if dataset.p <= MOST_ENUMERATED:
        return Enumeration(dataset, prior).posterior().inclusion, "enumeration"
    replicates = _long_run(name, dataset, prior)
    source = f"a long run of `tuned`, largest standard error {largest_error(replicates):.4f}"
    return replicates.mean(axis=0), source


def with_noise_prior(X: Floats, y: Floats, freedom: int, scatter: float = 0.0) -> Dataset:
    """Data on which our posterior is that of a peer with another prior on the noise.

    The peer has `freedom` more degrees of freedom, and adds `scatter` times the identity to the residual
    products. That is the same as seeing so many more samples, in which every predictor is at its mean.
    """
    (n, p), Y = X.shape, y.reshape(len(y), -1)
    seen = helmert(n) @ np.hstack([X, Y])
    imagined = np.hstack([np.zeros((freedom, p)), np.sqrt(scatter) * np.eye(freedom, Y.shape[1])])
    samples = helmert(n + freedom).T @ np.vstack([seen, imagined])
    return dataset_from_frames(samples[:, :p], samples[:, p:])


def _long_run(name: str, dataset: Dataset, prior: Prior) -> Floats:
    """Inclusion probabilities, a row per replicate. They stay on disk until the problem changes."""
    responses = np.array(list(dataset.responses.values()))
    problem = hashlib.sha256(responses.tobytes() + repr(prior).encode()).hexdigest()[:12]
    path = CACHE / f"reference-{name}-{problem}.npy"
    if not path.exists():
        print(f"Making a reference for {name}, in up to {LONG_RUN_SECONDS} s, once.", file=sys.stderr)
        sampler = Sampler(dataset, prior, LONG_RUN)
        start = time.process_time()
        sampler.advance(2 * sampler.burn_in)
        while True:
            replicates = np.array([replicate.inclusion for replicate in sampler.record().replicates])
            if largest_error(replicates) < LONG_RUN_ERROR or time.process_time() - start > LONG_RUN_SECONDS:
                break
            sampler.advance(sampler.sweep // 5)
        CACHE.mkdir(parents=True, exist_ok=True)
        np.save(path, replicates)
    return np.load(path)


def largest_error(replicates: Floats) -> float:
    return float(replicates.std(axis=0, ddof=1).max() / np.sqrt(len(replicates)))
