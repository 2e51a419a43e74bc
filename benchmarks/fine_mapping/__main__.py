"""From loaded data to sets and effects, beside susieR: python -m benchmarks.fine_mapping --help"""

import os
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Literal, get_args

import cyclopts
import numpy as np
import pandas as pd

from benchmarks.calibration import susie
from benchmarks.real_data import DEFAULT_FOLDER, real_case
from benchmarks.report import figure, hardware, table
from ess_core.data.dataset import Dataset
from ess_core.data.frames import dataset_from_frames
from ess_core.model.priors.prior import Prior
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Floats
from ess_core.support.machine import one_blas_thread

Case = Literal["n3", "biobank", "levels"]
SAMPLES, MARKERS, LEVELS = 80_000, 800, 200


def main(*cases: Case, seeds: int = 5, data: Path = DEFAULT_FOLDER) -> None:
    """Print medians of CPU seconds, with one thread for every program.

    Args:
        cases: n3_finemapping; 80,000 × 800 with eight effects; the same with a covariate of 200 levels.
        seeds: The runs of each kind. susieR's slow run on all the samples of the biobank is made once.
        data: The folder of real data sets.
    """
    rows = []
    with one_blas_thread():
        for case in cases or get_args(Case):
            dataset = real_case(data, "n3_finemapping")[0] if case == "n3" else biobank(case == "levels")
            rows.append([case, *_compared(dataset, seeds, with_susie=case != "levels")])
    print(table(["Data", "Default", "`--model plain`", "`susie`", "`susie_suff_stat`, with X'X"], rows))
    print(f"\n{hardware()} susieR {susie.version() or 'is not installed'}.")


def biobank(with_levels: bool) -> Dataset:
    """Each marker is linked to the one before it."""
    rng, X = np.random.default_rng(1), np.empty((MARKERS, SAMPLES), np.float32)
    latent = rng.standard_normal(SAMPLES, np.float32)
    for doses in X:
        latent = 0.9 * latent + 0.436 * rng.standard_normal(SAMPLES, np.float32)
        doses[:] = np.add(latent > 0, latent > 1, dtype=np.float32)
    y = 0.06 * X[50::100].sum(axis=0) + rng.normal(size=SAMPLES)
    centres = pd.DataFrame({"centre": [f"c{level}" for level in rng.integers(LEVELS, size=SAMPLES)]})
    return dataset_from_frames(X.T, y, centres if with_levels else None)


def _compared(dataset: Dataset, seeds: int, with_susie: bool) -> list[str]:
    """The programs take turns, since the machine's speed drifts."""
    _ours(dataset_from_frames(dataset.predictors.values(range(20))[:200], dataset.response[:200]), Settings())
    default, plain, from_samples, from_products = ([] for _ in range(4))
    with_susie = with_susie and susie.version() is not None
    for seed in range(seeds):
        default.append(_ours(dataset, Settings(seed=seed)))
        plain.append(_ours(dataset, Settings(seed=seed, model="plain")))
        if with_susie:
            rows = np.vstack([dataset.response - dataset.response.mean(), dataset.predictors.unit])
            if dataset.n < SAMPLES or not seed:
                from_samples.append(_susie("samples", rows, dataset))
            started = time.process_time()
            products = rows @ rows.T  # by our BLAS, since R's may be far slower
            from_products.append(time.process_time() - started + _susie("products", products, dataset))
    return [figure(median(each)) if each else "" for each in (default, plain, from_samples, from_products)]


def _ours(dataset: Dataset, settings: Settings) -> float:
    unused = replace(dataset, predictors=replace(dataset.predictors))  # without what an earlier run made
    started = time.process_time()
    result = fit_dataset(unused, Prior(), settings, threads=1)
    _ = result.verdict, result.credible_sets, result.effects
    return time.process_time() - started


def _susie(way: str, rows: Floats, dataset: Dataset) -> float:
    """R compiles a function as it first runs it, so a small problem is timed on its second run."""
    runs = 1 if rows.shape[1] >= SAMPLES else 2
    with tempfile.NamedTemporaryFile() as file:
        rows.tofile(file.name)
        script, environment = Path(__file__).with_name("time_susie.R"), os.environ | {"OMP_NUM_THREADS": "1"}
        command = ["Rscript", str(script), way, file.name, *map(str, (dataset.n, dataset.p, runs))]
        return float(subprocess.check_output(command, env=environment).split()[-1])


if __name__ == "__main__":
    cyclopts.run(main)
