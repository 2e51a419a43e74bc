"""LIT-MH, the informed sampler of Zhou, Yang, Vats, Roberts and Rosenthal (2022)."""

import os
import re
import subprocess
from dataclasses import dataclass
from math import log
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.speed.race import Trial, peer_burn_in
from benchmarks.speed.workloads import Workload

JITTER = 1e-3  # It cannot score duplicate columns, and it keeps X in single precision.
# The bounds on its proposal weights, as powers of p: the wider of the two in its authors' simulations.
BOUNDS = {"--add-min": -2, "--add-max": 2, "--del-min": -2, "--del-max": 1}
SCAN_EVERY = 10  # iterations between its Rao-Blackwellised estimates, each of which passes over X


@dataclass(frozen=True)
class LitMH:
    """It has the g-prior and a binomial model size, both as powers of p, and takes one response."""

    program: Path

    def version_of(self, workload: Workload) -> Workload | None:
        """It counts no degree of freedom for the intercept."""
        return workload.with_noise_prior(freedom=1) if workload.q == 1 and not workload.is_binary else None

    def run(self, workload: Workload, sweeps: int, seed: int) -> Trial:
        (a, b), p = workload.size_shapes, len(workload.reference)
        options = {"-m": "X", "-p": "y", "-o": "run", "-s": sweeps, "-w": peer_burn_in(sweeps), "-r": seed}
        prior = {"--g-exp": log(1 + float(workload.prior.tau), p), "--kappa": log(b / a, p)}
        chosen = {**options, **prior, **BOUNDS, "-R": SCAN_EVERY}
        command = [str(self.program.resolve()), *(str(word) for pair in chosen.items() for word in pair)]
        X = workload.X + np.random.default_rng(seed).normal(scale=JITTER, size=workload.X.shape)
        with TemporaryDirectory() as name:
            folder = Path(name)
            pd.DataFrame(X).to_csv(folder / "X", index=False, float_format="%.8g")
            np.savetxt(folder / "y", workload.y)
            before = _seconds_of_children()
            subprocess.run(command, cwd=folder, capture_output=True, check=True)
            total = _seconds_of_children() - before
            ((time, unit),) = re.findall(r"by MCMC = (\S+) ([sm])", (folder / "run.log.txt").read_text())
            inclusion = pd.read_table(folder / "run.beta.txt")["RB-PIP"].to_numpy()
        loop = float(time) * (60 if unit == "m" else 1)
        return Trial.of_peer(inclusion, max(total - loop, 0.0), loop, sweeps)


def _seconds_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system
