"""Run this checkout, or another, on a workload."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import pandas as pd

from benchmarks.hard.workloads import Workload

THIS_CHECKOUT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class TimedRun:
    seconds: float  # by the clock, from the loaded data to the verdict
    cpu_seconds: float
    compiling_seconds: float  # of a tiny run beforehand
    verdict: str
    shape: list[int]
    inclusion: dict[str, float]
    background_share: float | None


def run(checkout: Path, workload: Workload, cache: str | None = None, **options: object) -> TimedRun:
    """`cache` is a folder for compiled code, in place of the usual one."""
    job = {"files": list(map(str, workload.files)), "response": workload.response, "prior": {}} | options
    environment = os.environ | {"PYTHONPATH": str(checkout)} | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    command = [sys.executable, "-P", str(Path(__file__).with_name("child.py")), json.dumps(job)]
    output = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout
    timed = TimedRun(**json.loads(output))
    print(
        f"{workload.name}, {checkout.name}, {options}: {timed.verdict}, {timed.seconds:.1f} s",
        file=sys.stderr,
    )
    return timed


def mean_inclusion(runs: list[TimedRun]) -> dict[str, float]:
    return pd.DataFrame([timed.inclusion for timed in runs]).mean().to_dict()


def largest_difference(first: dict[str, float], second: dict[str, float]) -> float:
    """A predictor that one of them leaves out counts as zero there."""
    return float(pd.Series(first).sub(pd.Series(second), fill_value=0).abs().max())


def disagreement(runs: list[TimedRun]) -> float:
    pairs = combinations([timed.inclusion for timed in runs], 2)
    return max((largest_difference(*pair) for pair in pairs), default=float("nan"))
