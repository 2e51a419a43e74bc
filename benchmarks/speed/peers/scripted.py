"""Peers that are libraries, each called by a small script in its own interpreter.

A script is given a CSV file (y, then the predictors), tau, the beta-binomial's a and b, the sweeps to keep,
the burn-in and a seed. It prints its CPU seconds for set-up and for sampling, and then the inclusion
probabilities. A y of 0 and 1 gets the logistic model.
"""

import subprocess
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.speed.race import Trial, long_run_of, peer_burn_in
from benchmarks.speed.workloads import Workload

SCRIPTS = {"BAS": "run_bas.R", "millipede": "run_millipede.py"}


@dataclass(frozen=True)
class Scripted:
    name: str
    interpreter: Path

    def version_of(self, workload: Workload) -> Workload | None:
        if workload.is_binary:  # No setting gives either of them our prior.
            return replace(workload, **long_run_of(self, self.name, workload))
        return workload if workload.q == 1 else None

    def run(self, workload: Workload, sweeps: int, seed: int) -> Trial:
        script = Path(__file__).with_name(SCRIPTS[self.name])
        numbers = (workload.prior.tau, *workload.size_shapes, sweeps, peer_burn_in(sweeps), seed)
        with TemporaryDirectory() as folder:
            data = Path(folder, "data.csv")
            table = pd.concat(
                [pd.Series(workload.y, name="y"), pd.DataFrame(workload.X).add_prefix("x")], axis=1
            )
            table.to_csv(data, index=False, float_format="%.8g")
            command = [str(word) for word in (self.interpreter, script, data, *numbers)]
            printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
        setup, loop, *inclusion = map(float, printed.split())
        return Trial.of_peer(np.array(inclusion), setup, loop, sweeps)
