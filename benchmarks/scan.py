"""The scan of the yeast transcripts: `python -m benchmarks.scan [whole] [stages] [workers]`.

whole    `ess scan` from start to end, as a user runs it.
stages   Where one trait's CPU time goes, and which traits are dearest.
workers  Threads against processes.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.real_data import DEFAULT_FOLDER
from benchmarks.report import figure, hardware, table
from ess_app.text.scan_wording import describe_verdicts
from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.data.study import Study
from ess_core.posterior.checks.review import Review
from ess_core.running import stopping
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.warm_up import warm_up
from ess_core.scan import work as work_module
from ess_core.scan.outcome import Outcome
from ess_core.scan.plan import ScanPlan
from ess_core.scan.results import ScanResults
from ess_core.scan.work import Supervisor, TraitWork
from ess_core.scan.workers.local import run_locally
from ess_core.support.machine import usable_cores

FILES = {"predictors": "markers.tsv.gz", "phenotypes": "expression.tsv.gz", "map": "map.tsv"}
STAGES = {
    "Set-up": ((TraitWork, "dataset"), (Sampler, "__init__")),
    "Sampling": ((Sampler, "advance"),),
    "Verdict on the search": ((stopping, "check"),),
    "Checks on the model": ((Review, "of"),),
    "Signals and effects": ((work_module, "outcome_of"),),
}


def cpu_seconds() -> float:
    """Of this process and of those that it has waited for."""
    return sum(os.times()[:4])


def whole(study: Study, traits: list[str], out: Path | None) -> str:
    markers, expression, positions = (file.name for file in study.inputs)
    with tempfile.TemporaryDirectory() as scratch:
        folder, listing = out or Path(scratch) / "scan", Path(scratch) / "traits.txt"
        listing.write_text("\n".join(traits))
        flags = ["--phenotypes", expression, "--map", positions, "--traits-file", listing, "--out", folder]
        wall, cpu = time.perf_counter(), cpu_seconds()
        subprocess.run([sys.executable, "-m", "ess_app", "scan", markers, *flags, "--overwrite"], check=True)
        wall, cpu = time.perf_counter() - wall, cpu_seconds() - cpu
        outcomes = ScanResults.open(folder, study).outcomes
    row = [len(outcomes), usable_cores(), figure(wall, 3), figure(cpu, 3), describe_verdicts(outcomes)]
    return f"{table(['Traits', 'Cores', 'Wall s', 'CPU s', 'Verdicts'], [row])}\n\n{dearest(outcomes)}"


def stages(study: Study, traits: list[str], _out: Path | None) -> str:
    parts = dict.fromkeys(STAGES, 0.0)

    def timed(stage, function):
        def call(*arguments):
            started, counted = time.thread_time(), sum(parts.values())
            answer = function(*arguments)
            within = sum(parts.values()) - counted  # by the stages that this one calls
            parts[stage] += time.thread_time() - started - within
            return answer

        return call

    TraitWork(ScanPlan(), study).attempt(traits[0], lambda: False)  # It pays for what all traits share.
    with ExitStack() as patches:
        for stage, places in STAGES.items():
            for owner, name in places:
                patches.enter_context(patch.object(owner, name, timed(stage, getattr(owner, name))))
        outcomes = [TraitWork(ScanPlan(), study).attempt(name, lambda: False) for name in traits]
    total = sum(outcome.cpu_seconds for outcome in outcomes)
    parts |= {"Other": total - sum(parts.values()), "All": total}
    rows = [[stage, figure(part / len(traits)), f"{part / total:.0%}"] for stage, part in parts.items()]
    return f"{table(['Stage', 'CPU s a trait', 'Share'], rows)}\n\n{dearest(outcomes)}"


def workers(study: Study, traits: list[str], _out: Path | None) -> str:
    work, cores, rows = TraitWork(ScanPlan(), study), usable_cores(), []
    supervisor = Supervisor(lambda outcome: None, lambda activity: None, lambda: False)
    for count, kind in ((1, "threads"), (cores, "threads"), (cores, "processes")):
        wall, cpu = time.perf_counter(), cpu_seconds()
        run_locally(work, traits, supervisor, count, kind == "processes")
        rows.append([count, kind, figure(time.perf_counter() - wall, 3), figure(cpu_seconds() - cpu, 3)])
    return table(["Workers", "Kind", "Wall s", "CPU s"], rows)


def dearest(outcomes: list[Outcome]) -> str:
    costs = [outcome.cpu_seconds for outcome in outcomes]
    median, high = np.quantile(costs, [0.5, 0.95])
    rows = [
        [o.name, figure(o.cpu_seconds), o.burn_in, o.sweeps, o.mean_model_size, o.largest_mcse, o.verdict]
        for o in sorted(outcomes, key=lambda outcome: -outcome.cpu_seconds)[:8]
    ]
    return (
        f"CPU s a trait: mean {figure(np.mean(costs))}, median {figure(median)}, 95% below {figure(high)}."
        f"\n\n{table(['Dearest', 'CPU s', 'Burn-in', 'Sweeps', 'Mean size', 'Error', 'Verdict'], rows)}"
    )


def main() -> None:
    parts = {"whole": whole, "stages": stages, "workers": workers}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="by default, whole")
    parser.add_argument("--traits", type=int, help="use only the first so many")
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER)
    parser.add_argument("--out", type=Path, help="keep the whole scan in this folder")
    arguments = parser.parse_args()
    study = read_study(InputFile(str(arguments.data / "yeast" / f), role=role) for role, f in FILES.items())
    warm_up()
    for part in arguments.parts or ["whole"]:
        print(parts[part](study, list(study.responses[: arguments.traits]), arguments.out), end="\n\n")
    print(hardware())


if __name__ == "__main__":
    main()
