"""The problems that samplers race on. All use the g-prior with tau = n, which every peer offers."""

import hashlib
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from benchmarks.real_data import REAL_DATA, real_case
from ess_core.data.dataset import Dataset
from ess_core.examples.catalogue import EXAMPLES
from ess_core.model.exact.enumeration import Enumeration
from ess_core.model.priors.prior import Prior
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import MAX_SWEEPS, Settings
from ess_core.support.arrays import Floats

WORKLOADS = (*REAL_DATA, "two-modes", "ex4", "ex5", "mqtl")
CACHE = user_cache_path("ess-explorer-benchmarks")

LONG_RUN = Settings(sweeps=MAX_SWEEPS, burn_in=5_000, chains=6, replicates=8, seed=2010)
LONG_RUN_ERROR = 0.0015
LONG_RUN_SECONDS = 180


@dataclass(frozen=True)
class Workload:
    """Standardised data, a prior and the right inclusion probabilities."""

    name: str
    X: Floats
    y: Floats
    prior: Prior
    reference: Floats
    source: str  # of the reference

    @property
    def size_shapes(self) -> tuple[float, float]:
        """The beta-binomial's a and b. The binomial gets large ones, as peers need them finite."""
        p = self.X.shape[1]
        size = self.prior.size_prior(p)
        w = size.inclusion
        total = (p - 1) / max(size.variance / (size.mean * (1 - w)) - 1, 1e-4) - 1
        return w * total, (1 - w) * total


def load(name: str, data_folder: Path) -> Workload:
    if name in REAL_DATA:
        dataset, prior, reference = real_case(data_folder, name)
        source = "an independent sampler"
    elif name == "two-modes":
        dataset, prior = EXAMPLES[name].dataset(), EXAMPLES[name].prior
        reference, source = Enumeration(dataset, prior).posterior().inclusion, "enumeration"
    else:
        dataset, mean = EXAMPLES[name].dataset(), EXAMPLES[name].prior.size_mean
        prior = Prior(tau=dataset.n, size_mean=mean, size_variance=mean)
        replicates = _long_run(name, dataset, prior)
        reference = replicates.mean(axis=0)
        source = f"a long run of `tuned`, largest standard error {_largest_error(replicates):.4f}"
    X = dataset.predictors.unit.T * np.sqrt(dataset.n - 1.0)
    y = (dataset.response - dataset.response.mean()) / dataset.response.std(ddof=1)
    return Workload(name, X, y, prior, reference, source)


def _long_run(name: str, dataset: Dataset, prior: Prior) -> Floats:
    """Inclusion probabilities, a row per replicate. They stay on disk until the problem changes."""
    problem = hashlib.sha256(dataset.response.tobytes() + repr(prior).encode()).hexdigest()[:12]
    path = CACHE / f"reference-{name}-{problem}.npy"
    if not path.exists():
        print(f"Making the reference for {name}, in up to {LONG_RUN_SECONDS} s, once.", file=sys.stderr)
        sampler = Sampler(dataset, prior, LONG_RUN)
        start = time.process_time()
        sampler.advance(2 * sampler.burn_in)
        while True:
            replicates = np.array([replicate.inclusion for replicate in sampler.record().replicates])
            if _largest_error(replicates) < LONG_RUN_ERROR or time.process_time() - start > LONG_RUN_SECONDS:
                break
            sampler.advance(sampler.sweep // 5)
        CACHE.mkdir(parents=True, exist_ok=True)
        np.save(path, replicates)
    return np.load(path)


def _largest_error(replicates: Floats) -> float:
    return float(replicates.std(axis=0, ddof=1).max() / np.sqrt(len(replicates)))
