"""GUESS, the C++ program of the paper's authors, which comes inside the R package R2GUESS."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.speed.race import FIRST_LENGTH, Trial, peer_burn_in
from benchmarks.speed.workloads import Workload
from ess_core.support.arrays import Floats

CHAINS = 4
DELTA = 3  # in its prior on the covariance of several responses, as its authors set it for the Hopx tissues


@dataclass(frozen=True)
class Guess:
    """Its defaults, with four chains and our prior.

    It is judged on visit frequencies, since the probabilities that it prints are biased, and so the time that
    it spends on those after sampling is not counted.
    """

    program: Path

    def version_of(self, workload: Workload) -> Workload | None:
        """It counts no degree of freedom for the intercept. With several responses it adds an inverse Wishart
        prior, whose scale it takes from stepwise regressions before it samples."""
        if workload.is_binary:
            return None
        if workload.q == 1:
            return workload.with_noise_prior(freedom=1)
        (scatter,) = re.findall(r"^\tk = (\S+)", self._call(workload, FIRST_LENGTH, seed=1)[0], re.MULTILINE)
        return workload.with_noise_prior(DELTA + workload.q, float(scatter))

    def run(self, workload: Workload, sweeps: int, seed: int) -> Trial:
        log, models = self._call(workload, sweeps, seed)
        seconds = dict(re.findall(r"(Setup|Main Loop) Time: (\S+)", log))
        inclusion = _visit_frequencies(models, len(workload.reference))
        return Trial.of_peer(inclusion, float(seconds["Setup"]), float(seconds["Main Loop"]), sweeps)

    def _call(self, workload: Workload, sweeps: int, seed: int) -> tuple[str, str]:
        """What it prints, and its list of the models visited."""
        burn_in = peer_burn_in(sweeps)
        options = {
            "X": "X",
            "Y": "Y",
            "par": "par",
            "out": "./run",
            "nconf": 0,
            "n_chain": CHAINS,
            "seed": seed,
        }
        options |= {"nsweep": burn_in + sweeps, "burn_in": burn_in, "g_set": workload.prior.tau}
        options["top"] = sweeps + len(workload.reference) + 1  # it lists all one-predictor models as well
        arguments = [word for name, value in options.items() for word in (f"-{name}", str(value))]
        with TemporaryDirectory() as name:
            folder = Path(name)
            _write_inputs(folder, workload)
            command = [str(self.program.resolve()), *arguments]
            log = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout
            return log, next(folder.glob("*best_visited_models.txt")).read_text()


def _write_inputs(folder: Path, workload: Workload) -> None:
    for name, matrix in (("X", workload.X), ("Y", workload.y.reshape(-1, workload.q))):
        np.savetxt(folder / name, matrix, "%.8g", header="{}\n{}".format(*matrix.shape), comments="")
    p, (a, b) = len(workload.reference), workload.size_shapes
    mean = p * a / (a + b)
    sd = np.sqrt(mean * (1 - mean / p) * (a + b + p) / (a + b + 1))
    # Its cap on the size is mean + factor * sd. The default of 10 would stop a chain from holding both modes.
    tags = {"E_P_GAM": mean, "SD_P_GAM": sd, "MAX_P_GAM_FACTOR": max(10, 16 / sd), "DELTA": DELTA}
    body = "".join(f"<{tag}>{value}</{tag}>\n" for tag, value in tags.items())
    (folder / "par").write_text(f"<?xml version='1.0' ?>\n<HEAD>\n{body}</HEAD>\n")


def _visit_frequencies(listing: str, p: int) -> Floats:
    """Each line has a rank, the visits after burn-in, four more figures, and then the members from 1."""
    counts, total = np.zeros(p), 0
    for line in listing.splitlines()[1:]:
        fields = line.split()
        counts[np.array(fields[6:], dtype=int) - 1] += int(fields[1])
        total += int(fields[1])
    return counts / total
