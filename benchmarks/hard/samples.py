"""How the cost of a run with kinship grows with the number of samples."""

import time
from dataclasses import replace

import numpy as np

from benchmarks.report import figure, table
from ess_core.data.frames import dataset_from_frames
from ess_core.data.kinship.matrix import kinship_from_markers
from ess_core.model.priors.prior import Prior
from ess_core.model.target import Target
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from ess_core.sampling.warm_up import warm_up

SAMPLES, MARKERS, FAMILY_SIZE, EFFECTS, SWEEPS = (500, 1000, 2000, 5000), 3000, 10, 4, 2000


def _families(n: int) -> tuple[np.ndarray, np.ndarray]:
    """The effects shrink with n, so that every posterior is about as sharp."""
    rng = np.random.default_rng(n)
    frequencies = np.repeat(rng.beta(3, 3, (n // FAMILY_SIZE, MARKERS)), FAMILY_SIZE, axis=0)
    X = rng.binomial(2, frequencies).astype(np.float32)
    background = X @ rng.normal(size=MARKERS) / np.sqrt(MARKERS / 2)
    return X, background + rng.normal(size=n) + X[:, :EFFECTS].sum(axis=1) * 14 / np.sqrt(n)


def by_samples() -> str:
    rows = []
    for n in SAMPLES:
        plain = dataset_from_frames(*_families(n))
        warm_up(
            Target.of(replace(plain, kinship=kinship_from_markers(plain.predictors)))
            if n == SAMPLES[0]
            else None
        )
        started = time.process_time()
        dataset = replace(plain, kinship=kinship_from_markers(plain.predictors))
        sampler = Sampler(dataset, Prior(), Settings(burn_in=400), threads=1)
        ready = time.process_time()
        sampler.advance(SWEEPS)
        sampling = time.process_time() - ready
        rows.append([f"{n:,}", figure(ready - started), figure(sampling), figure(1000 * sampling / n)])
    header = ["Samples", "Decomposing and rotating, CPU s", f"{SWEEPS:,} sweeps, CPU s", "For 1,000 samples"]
    return table(header, rows)
