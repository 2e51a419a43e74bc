"""What several responses cost, in CPU time: python -m benchmarks.speed.responses --help"""

import time
from dataclasses import replace
from pathlib import Path
from statistics import median

import cyclopts
import numpy as np

from benchmarks.genome_wide import genome_wide
from benchmarks.real_data import DEFAULT_FOLDER, hopx_tissues
from benchmarks.report import figure, hardware, table
from benchmarks.speed.ours import OURS
from ess_core.data.dataset import Dataset
from ess_core.examples.catalogue import EXAMPLES
from ess_core.model.priors.prior import Prior
from ess_core.model.target import Target
from ess_core.running.fit import fit_dataset
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import MAX_SWEEPS, Settings
from ess_core.sampling.warm_up import warm_up

COUNTS = (1, 2, 4, 10)
SWEEPS = 1_000  # in one timing


def with_responses(dataset: Dataset, q: int) -> Dataset:
    """Every response has the same clear effects, so that the models are of one size whatever q is."""
    rng = np.random.default_rng(q)
    X = dataset.predictors.values(dataset.predictors.names.get_indexer(list(dataset.truth)))
    first, *others = rng.normal(size=(q, dataset.n)) + X.sum(axis=1)
    return replace(dataset, response=first, more_responses={f"y{i}": y for i, y in enumerate(others, 2)})


def sweep_seconds(dataset: Dataset, settings: Settings) -> float:
    sampler = Sampler(dataset, Prior(), replace(settings, sweeps=MAX_SWEEPS, replicates=1), threads=1)
    while not sampler.kept:
        sampler.advance(max(1, sampler.burn_in - sampler.sweep))
    start = time.process_time()
    sampler.advance(SWEEPS)
    return (time.process_time() - start) / SWEEPS


def sweep_table(seeds: int) -> str:
    """The tuned ladder, and so the cost, varies by seed. The runs take turns, to share a busy machine."""
    rows = []
    for dataset in (EXAMPLES["cross"].dataset(), genome_wide(500, 10_000)):
        versions = [with_responses(dataset, q) for q in COUNTS]
        for name, settings in OURS.items():
            seconds = [
                [sweep_seconds(each, replace(settings, seed=seed)) for each in versions]
                for seed in range(1, seeds + 1)
            ]
            one, *more = np.median(seconds, axis=0)
            dearest = np.max(seconds, axis=0)[1:]
            ratios = (f"{a / one:.1f}× ({b / one:.1f})" for a, b in zip(more, dearest, strict=True))
            rows.append([f"{dataset.n:,} × {dataset.p:,}", name, figure(1e6 * one), *ratios])
    return table(
        ["Data", "Sampler", "µs a sweep, one response", *(f"{q} responses" for q in COUNTS[1:])], rows
    )


def tissues_table(folder: Path, seeds: int) -> str:
    dataset, seconds, converged = hopx_tissues(folder), [], 0
    warm_up(Target.of(dataset))
    for seed in range(1, seeds + 1):
        start = time.process_time()
        converged += (
            fit_dataset(dataset, Prior(), Settings(model="plain", seed=seed), threads=1).verdict
            == "converged"
        )
        seconds.append(time.process_time() - start)
    spread = f"{figure(median(seconds))} ({figure(min(seconds))} to {figure(max(seconds))})"
    return table(["Hopx tissues, default runs", "`converged`", "CPU s (range)"], [[seeds, converged, spread]])


def main(*, seeds: int = 5, data: Path = DEFAULT_FOLDER) -> None:
    """A sweep with several responses beside one with one, and a whole run on the four Hopx tissues.

    Args:
        seeds: Runs behind each median. The dearest sweep is in brackets.
        data: The folder of real data sets. The tissues are left out if it is missing.
    """
    print(sweep_table(seeds), end="\n\n", flush=True)
    if data.is_dir():
        print(tissues_table(data, seeds), end="\n\n")
    print(hardware())


if __name__ == "__main__":
    cyclopts.run(main)
