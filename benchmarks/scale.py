"""Threads, genome-wide sizes, long runs and whole commands: python -m benchmarks.scale --help"""

import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Literal, get_args

import cyclopts
import numpy as np
import psutil

from benchmarks.genome_wide import genome_wide
from benchmarks.isolation import isolated
from benchmarks.real_data import DEFAULT_FOLDER
from benchmarks.report import figure, hardware, table
from ess_core.data.dataset import Dataset
from ess_core.examples.catalogue import DEFAULT_EXAMPLE, EXAMPLES
from ess_core.examples.disease import with_cases
from ess_core.model.exact.enumeration import Enumeration
from ess_core.model.priors.prior import Prior
from ess_core.running.fit import fit_dataset
from ess_core.running.run import Run
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from ess_core.sampling.warm_up import warm_up

Part = Literal["two-modes", "threads", "genome", "growth", "binary", "long-run", "commands"]
Rows = Iterator[tuple[str, str]]

REPEATS = 5
GENOME_PATIENCE = 180  # seconds
GROWTH_SHAPES = ((500, 10_000), (500, 100_000), (5_000, 10_000))
GROWTH_SWEEPS = 5_000
BINARY_SHAPES = ((2_000, 10_000), (2_000, 100_000), (20_000, 10_000))


def main(*parts: Part, data: Path = DEFAULT_FOLDER) -> None:
    """Default settings throughout. Times are by the clock unless they say CPU, so use an idle machine.

    Args:
        parts: What to measure. By default, everything.
        data: The folder of real data sets.
    """
    measure: dict[Part, Callable[[], Rows]] = {
        "two-modes": two_modes,
        "threads": threads,
        "genome": genome,
        "growth": growth,
        "binary": binary,
        "long-run": long_run,
        "commands": partial(commands, data),
    }
    print(table(("Measure", "Result"), [row for part in parts or get_args(Part) for row in measure[part]()]))
    print(f"\n{hardware()}")


def two_modes() -> Rows:
    example = EXAMPLES["two-modes"]
    warm_up()
    for settings in (Settings(), Settings(chains=1, time_limit=3)):
        errors, seconds = [], []
        for dataset in map(example.dataset, range(1, 6)):
            start = time.perf_counter()
            inclusion = fit_dataset(dataset, example.prior, settings).record.inclusion
            seconds.append(time.perf_counter() - start)
            errors.append(np.abs(inclusion - Enumeration(dataset, example.prior).posterior().inclusion).max())
        label = f"Two modes, chains = {settings.chains}: largest error for each of five data sets"
        yield label, f"{', '.join(f'{error:.3f}' for error in errors)}, in at most {figure(max(seconds))} s"


def threads() -> Rows:
    dataset = EXAMPLES[DEFAULT_EXAMPLE].dataset()
    warm_up()
    seconds = [
        [_time_run(dataset, 50_000, count, time.perf_counter) for count in (1, 2)] for _ in range(REPEATS)
    ]
    yield "Time of two replicates over that of one", f"{median(two / one for one, two in seconds):.2f}"


def genome() -> Rows:
    (found, pause), megabytes = isolated(partial(_find_effects, 500, 500_000))
    found_text = f"{figure(found)} s" if found < GENOME_PATIENCE else f"not within {GENOME_PATIENCE} s"
    yield "500 × 500,000: all five effects above 0.9, after burn-in", found_text
    yield "500 × 500,000: peak memory, data included", f"{megabytes:,.0f} MB"
    yield f"500 × 500,000: the slowest of {REPEATS} pauses", f"{figure(pause)} s"


def growth() -> Rows:
    for n, p in GROWTH_SHAPES:
        (seconds, before), peak = isolated(partial(_cpu_and_baseline, n, p))
        label = f"{n:,} × {p:,}: CPU time for burn-in and {GROWTH_SWEEPS:,} sweeps; memory for data and run"
        yield label, f"{figure(seconds)} s, {peak - before:,.0f} MB"


def binary() -> Rows:
    for n, p in BINARY_SHAPES:
        for is_binary, kind in ((False, "A measurement"), (True, "Cases and controls")):
            runs = [isolated(partial(_default_run, n, p, is_binary, seed)) for seed in (1, 2, 3)]
            seconds = median(seconds for (seconds, _), _ in runs)
            megabytes = median(peak - before for (_, before), peak in runs)
            label = f"{kind}, {n:,} × {p:,}: CPU time for a default run; memory for data and run"
            yield label, f"{figure(seconds)} s, {megabytes:,.0f} MB"


def long_run() -> Rows:
    example = EXAMPLES["eqtl"]
    sampler = Sampler(example.dataset(), example.prior, Settings(sweeps=10**7))
    for sweeps in (10**5, 10**7):
        sampler.advance(sweeps - sampler.sweep)
        yield f"Memory after {sweeps:,} sweeps of the eQTL example", f"{_resident_megabytes():,.0f} MB"


def commands(data: Path) -> Rows:
    ess = shutil.which("ess", path=Path(sys.executable).parent) or "ess"
    yield "`ess --help`", _time_command([ess, "--help"])
    if data.is_dir():
        rat = data.resolve() / "hopx"
        files = [str(rat / "genotypes.csv"), "--phenotypes", str(rat / "expression.csv")]
        yield "`ess run` on hopx", _time_command([ess, "run", *files, "--response", "Heart", "--out", "out"])


def _time_run(dataset: Dataset, sweeps: int, replicates: int, clock: Callable[[], float]) -> float:
    start = clock()
    fit_dataset(dataset, Prior(), Settings(sweeps=sweeps, replicates=replicates))
    return clock() - start


def _cpu_and_baseline(n: int, p: int) -> tuple[float, float]:
    warm_up()
    before = _resident_megabytes()
    return _time_run(genome_wide(n, p), GROWTH_SWEEPS, Settings.replicates, time.process_time), before


def _default_run(n: int, p: int, is_binary: bool, seed: int) -> tuple[float, float]:
    """Return the CPU seconds to the signals, and the megabytes that were held before the data."""

    def simulated(n: int, p: int) -> Dataset:
        dataset = genome_wide(n, p, seed)
        log_odds = dataset.response / dataset.response.std()
        return with_cases(np.random.default_rng(seed), dataset, log_odds, 0.4) if is_binary else dataset

    _ = fit_dataset(simulated(200, 100), Prior(), Settings()).signals
    before, dataset = _resident_megabytes(), simulated(n, p)
    start = time.process_time()
    _ = fit_dataset(dataset, Prior(), Settings(seed=seed)).signals
    return time.process_time() - start, before


def _find_effects(n: int, p: int) -> tuple[float, float]:
    """Seconds until every true effect has passed 0.9, and the longest wait for a pause."""
    dataset = genome_wide(n, p)
    truth = np.flatnonzero(dataset.predictors.names.isin(dataset.truth))
    warm_up()
    start = time.perf_counter()
    run = Run(dataset, Prior(), Settings(sweeps=10**9)).start()
    while not run.wait(0.1) and time.perf_counter() - start < GENOME_PATIENCE:
        seen = run.snapshot()
        if seen and seen.progress.sweep > seen.progress.burn_in and seen.inclusion[truth].min() > 0.9:
            break
    found, pauses = time.perf_counter() - start, []
    if error := run.progress().error:
        raise RuntimeError(error)
    for _ in range(REPEATS):
        run.resume()
        time.sleep(0.5)
        asked = time.perf_counter()
        run.pause()
        run.wait()
        pauses.append(time.perf_counter() - asked)
    return found, max(pauses)


def _time_command(command: list[str]) -> str:
    """The median of whole processes, after one that fills the caches."""
    seconds = []
    for _ in range(1 + REPEATS):
        with TemporaryDirectory() as folder:
            start = time.perf_counter()
            subprocess.run(command, cwd=folder, capture_output=True, check=True)
            seconds.append(time.perf_counter() - start)
    return f"{figure(median(seconds[1:]))} s"


def _resident_megabytes() -> float:
    return psutil.Process().memory_info().rss / 2**20


if __name__ == "__main__":
    cyclopts.run(main)
