"""A small study with many traits, and work whose course a test can watch and control."""

import os
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.sampling.settings import Settings
from ess_core.scan.plan import ScanPlan
from ess_core.scan.work import Cancelled, Supervisor, TraitWork

ROOT = Path(__file__).resolve().parents[2]
QUICK = ScanPlan(settings=Settings(sweeps=100, burn_in=50, chains=2))
QUICK_FLAGS = ["--sweeps", "100", "--burn-in", "50", "--chains", "2"]
SAMPLES, MARKERS = 60, 30


def cause_of(trait_number):
    """Even traits share a hotspot, and each odd one has a marker of its own."""
    return f"m{trait_number % MARKERS}" if trait_number % 2 else "m10"


class Files:
    """Edit `genotypes`, `phenotypes` or `positions`; `study()` and `arguments()` write them afresh."""

    def __init__(self, folder, traits=6):
        rng = np.random.default_rng(0)
        ids = pd.Index([f"rat{i}" for i in range(SAMPLES)], name="id")
        markers = pd.Index([f"m{j}" for j in range(MARKERS)], name="marker")
        self.folder = folder
        self.genotypes = pd.DataFrame(rng.binomial(2, 0.4, (SAMPLES, MARKERS)), ids, markers)
        effects = {f"t{t}": 2 * self.genotypes[cause_of(t)] + rng.normal(size=SAMPLES) for t in range(traits)}
        self.phenotypes = pd.DataFrame(effects).round(4)
        places = {"chromosome": np.arange(MARKERS) // 10 + 1, "position": np.arange(MARKERS) % 10 * 5.0}
        self.positions = pd.DataFrame(places, markers)

    def write(self):
        tables = {"predictors": self.genotypes, "phenotypes": self.phenotypes, "map": self.positions}
        for role, table in tables.items():
            table.to_csv(self.folder / f"{role}.csv")
        return {role: str(self.folder / f"{role}.csv") for role in tables}

    def study(self):
        return read_study(InputFile(path, role=role) for role, path in self.write().items())

    def arguments(self):
        paths = self.write()
        return [paths["predictors"], "--phenotypes", paths["phenotypes"], "--map", paths["map"]]


def tables_in(folder):
    return [(folder / name).read_bytes() for name in ("traits.csv", "signals.csv")]


def collect(run, *arguments, on_outcome=lambda outcomes: None):
    """The outcomes of `run(work, names, supervisor, ...)` by name, without their timings."""
    outcomes = {}

    def receive(outcome):
        assert outcome.name not in outcomes
        outcomes[outcome.name] = replace(outcome, cpu_seconds=0.0)
        on_outcome(outcomes)

    run(*arguments[:2], Supervisor(receive, lambda activity: None, lambda: False), *arguments[2:])
    return outcomes


@dataclass(frozen=True)
class Staged:
    """Real work that leaves notes in a folder. A file `hold-NAME` there delays a trait; `die-NAME` kills."""

    work: TraitWork
    folder: Path

    def __setstate__(self, state):
        self.__dict__.update(state)
        with (self.folder / "unpacked").open("a") as log:
            log.write(f"{os.getpid()}\n")

    def attempt(self, name, cancelled):
        (self.folder / f"began-{name}-{os.getpid()}").touch()
        if (self.folder / f"die-{name}").exists():
            os._exit(9)
        while (self.folder / f"hold-{name}").exists():
            if cancelled():
                raise Cancelled
            time.sleep(0.01)
        return self.work.attempt(name, cancelled)

    def processes_that_began(self, name):
        return [int(path.name.rpartition("-")[2]) for path in self.folder.glob(f"began-{name}-*")]
