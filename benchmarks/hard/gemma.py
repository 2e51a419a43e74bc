"""GEMMA's BSLMM as a peer. Its prior differs from ours, so it is judged by whether two of its seeds agree."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.hard.runs import largest_difference
from benchmarks.hard.workloads import Workload

AGREEMENT = 0.05
_FIRST_STEPS, _GROWTH = 50_000, 4


def until_seeds_agree(workload: Workload, budget: float) -> list[tuple[int, float, float]]:
    """The steps, a run's CPU seconds and the gap between two seeds, for ever longer runs within a budget."""
    rounds, steps = [], _FIRST_STEPS
    while not rounds or (rounds[-1][2] > AGREEMENT and _GROWTH * rounds[-1][1] <= budget):
        started = os.times().children_user + os.times().children_system
        gap = largest_difference(*(_inclusion(workload, steps, seed) for seed in (1, 2)))
        rounds.append((steps, (os.times().children_user + os.times().children_system - started) / 2, gap))
        print(f"GEMMA: {rounds[-1]}", file=sys.stderr)
        steps *= _GROWTH
    return rounds


def _inclusion(workload: Workload, steps: int, seed: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        flags = {"bfile": workload.files[0].with_suffix(""), "bslmm": 1, "w": steps // 10, "s": steps}
        words = [
            str(word) for name, value in (flags | {"seed": seed}).items() for word in (f"-{name}", value)
        ]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # idle threads spin, and would count
        subprocess.run(
            ["gemma", *words, "-o", "run"], cwd=folder, env=environment, capture_output=True, check=True
        )
        return pd.read_csv(Path(folder) / "output/run.param.txt", sep="\t", index_col="rs")["gamma"].to_dict()
