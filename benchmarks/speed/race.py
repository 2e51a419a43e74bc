"""The one rule by which every sampler is timed."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from benchmarks.speed.references import CACHE, largest_error
from benchmarks.speed.workloads import Workload
from ess_core.support.arrays import Floats

TARGET = 0.02
FIRST_LENGTH = 500
PEER_BURN_IN = 0.1  # as a share of the sweeps kept
LONG_RUNS, LONG_RUN_SECONDS = 4, 20


@dataclass(frozen=True)
class Trial:
    """One run. Times are CPU seconds, and leave out starting the program and loading compiled code."""

    inclusion: Floats
    fixed_seconds: float  # set-up and burn-in
    sampling_seconds: float
    sweeps: int  # kept, over all replicates

    @classmethod
    def of_peer(cls, inclusion: Floats, setup_seconds: float, loop_seconds: float, sweeps: int) -> "Trial":
        """A peer times its whole loop, so the burn-in is taken to cost its share of the sweeps."""
        sampling = loop_seconds * sweeps / (sweeps + peer_burn_in(sweeps))
        return cls(inclusion, setup_seconds + loop_seconds - sampling, sampling, sweeps)


class Contender(Protocol):
    def run(self, workload: Workload, sweeps: int, seed: int) -> Trial: ...


class Peer(Contender, Protocol):
    def version_of(self, workload: Workload) -> Workload | None:
        """With the reference that is right under this program's own prior. None if it cannot take part."""


@dataclass(frozen=True)
class Standing:
    """A sampler's figures on one workload, each a list over seeds."""

    seconds: list[float]  # to an error of TARGET
    fixed_seconds: list[float]
    error: list[float]  # in the runs that were made
    sweeps_per_second: list[float]


def peer_burn_in(sweeps: int) -> int:
    return round(PEER_BURN_IN * sweeps)


def race(contender: Contender, workload: Workload, seeds: int, budget: float) -> Standing:
    """Find a length that reaches the target, or takes `budget` seconds; then run that length from new seeds.

    The error falls with the square root of the sampling time, so only that time is scaled to the target.
    """

    def error(trial: Trial) -> float:
        return float(np.abs(trial.inclusion - workload.reference).max())

    sweeps = FIRST_LENGTH
    while True:
        pilot = contender.run(workload, sweeps, seed=seeds + 1)
        growth = min((error(pilot) / TARGET) ** 2, budget / max(pilot.sampling_seconds, 1e-6))
        sweeps = round(sweeps * np.clip(growth, 1, 8))
        if growth < 2:
            break
    trials = [contender.run(workload, sweeps, seed) for seed in range(1, seeds + 1)]
    return Standing(
        seconds=[t.fixed_seconds + t.sampling_seconds * (error(t) / TARGET) ** 2 for t in trials],
        fixed_seconds=[t.fixed_seconds for t in trials],
        error=[error(t) for t in trials],
        sweeps_per_second=[t.sweeps / t.sampling_seconds for t in trials],
    )


def long_run_of(contender: Contender, name: str, workload: Workload) -> dict[str, Any]:
    """Return the `reference` and `source` of a workload, from a peer's own long runs. They stay on disk."""
    path = CACHE / f"reference-{workload.name}-{name}.npy"
    if not path.exists():
        pilot = contender.run(workload, FIRST_LENGTH, seed=100)
        sweeps = round(FIRST_LENGTH * LONG_RUN_SECONDS / pilot.sampling_seconds)
        CACHE.mkdir(parents=True, exist_ok=True)
        np.save(path, [contender.run(workload, sweeps, 101 + run).inclusion for run in range(LONG_RUNS)])
    runs = np.load(path)
    source = f"{LONG_RUNS} long runs of its own, largest standard error {largest_error(runs):.3f}"
    return {"reference": runs.mean(axis=0), "source": source}
