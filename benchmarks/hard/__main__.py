"""Time the hard posteriors to a verdict: python -m benchmarks.hard --help"""

import tempfile
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from statistics import geometric_mean, median
from typing import Literal

import cyclopts

from benchmarks.hard import gemma, workloads
from benchmarks.hard.runs import (
    THIS_CHECKOUT,
    TimedRun,
    disagreement,
    largest_difference,
    mean_inclusion,
    run,
)
from benchmarks.hard.samples import by_samples
from benchmarks.hard.workloads import Workload
from benchmarks.real_data import DEFAULT_FOLDER
from benchmarks.report import figure, hardware, table
from tests.support.reference import case_prior
from tests.support.reference_models import model_cases

Part = Literal["plain", "kinship", "reference", "gemma", "samples", "compiling"]
_COLUMNS = ["Seconds", "CPU s", "Verdicts", "Seeds differ by"]


def _cells(runs: list[TimedRun]) -> list[str]:
    seconds, verdicts = [timed.seconds for timed in runs], Counter(timed.verdict for timed in runs)
    return [
        f"{figure(median(seconds))} ({figure(min(seconds))} to {figure(max(seconds))})",
        figure(median(timed.cpu_seconds for timed in runs)),
        ", ".join(f"{count} `{verdict}`" for verdict, count in verdicts.items()),
        f"{disagreement(runs):.3f}",
    ]


def _title(workload: Workload, timed: TimedRun) -> str:
    return f"{workload.name.capitalize()}, {timed.shape[0]:,} × {timed.shape[1]:,}"


def plain(chosen: list[Workload], seeds: range, baseline: Path | None) -> str:
    rows, ratios = [], []
    for workload in chosen:
        ours, theirs = [], []
        for seed in seeds:  # in turn, so that both meet the same noise
            ours.append(run(THIS_CHECKOUT, workload, seed=seed))
            # One run to the time limit says enough.
            if baseline and not (theirs and theirs[0].verdict != "converged"):
                theirs.append(run(baseline, workload, seed=seed))
        rows.append([_title(workload, ours[0]), "this", *_cells(ours), "", ""])
        if theirs:
            ratio = median(t.seconds for t in theirs) / median(t.seconds for t in ours)
            gap = max(largest_difference(timed.inclusion, mean_inclusion(theirs)) for timed in ours)
            rows.append(["", "baseline", *_cells(theirs), f"{figure(ratio)}×", f"{gap:.3f}"])
            ratios += [ratio] if theirs[0].verdict == "converged" else []
    header = ["Data", "Version", *_COLUMNS, "Sooner by", "Worst run against the baseline's mean"]
    mean = f"\n\nWhere the baseline converges: {figure(geometric_mean(ratios))}× sooner." if ratios else ""
    return table(header, rows) + mean


def kinship(chosen: list[Workload], seeds: range) -> str:
    rows = []
    for workload in chosen:
        runs = [run(THIS_CHECKOUT, workload, seed=seed, kinship="markers") for seed in seeds]
        rows.append([_title(workload, runs[0]), *_cells(runs), f"{runs[0].background_share:.2f}"])
    return table(["Data, with kinship", *_COLUMNS, "h"], rows)


def reference(data: Path) -> str:
    """The one case of reference_models.json that the tests cannot reach."""
    case = model_cases(data, "long_run")[-1]
    prior = asdict(case_prior(case))
    timed = run(THIS_CHECKOUT, workloads.load("mice", data), kinship="markers", prior=prior, tolerance=0.005)
    return (
        f"The mice against their reference: inclusion differs by up to "
        f"{largest_difference(timed.inclusion, case['pip']):.3f}, and h is {timed.background_share:.3f} "
        f"against {case['h_mean']:.3f}."
    )


def bslmm(data: Path, budget: float) -> str:
    rounds = gemma.until_seeds_agree(workloads.load("mice", data), budget)
    rows = [[f"{steps:,}", figure(seconds), f"{gap:.3f}"] for steps, seconds, gap in rounds]
    return table(["GEMMA's steps on the mice", "CPU s a run", "Two seeds differ by"], rows)


def compiling(data: Path, seeds: range, baseline: Path | None) -> str:
    checkouts = {"this": THIS_CHECKOUT} | ({"baseline": baseline} if baseline else {})
    seconds: dict[str, list[float]] = {name: [] for name in checkouts}
    for _ in seeds:
        for name, checkout in checkouts.items():
            with tempfile.TemporaryDirectory() as empty:
                seconds[name].append(
                    run(checkout, workloads.load("apple", data), empty, sweeps=1).compiling_seconds
                )
    return table(
        ["Version", "A first run, seconds"], [[name, figure(median(s), 3)] for name, s in seconds.items()]
    )


def main(
    *parts: Part,
    baseline: Path | None = None,
    only: tuple[str, ...] = workloads.NAMES,
    seeds: int = 3,
    gemma_budget: float = 1000,
    data: Path = DEFAULT_FOLDER,
) -> None:
    """Default runs, each in a fresh process and on all cores.

    Args:
        parts: By default, plain and kinship.
        baseline: A checkout of another version, to run beside this one.
        only: The workloads.
        seeds: Runs of each.
        gemma_budget: The most CPU seconds for one run of GEMMA.
        data: The folder of real data sets.
    """
    chosen, numbers = [workloads.load(name, data) for name in only], range(1, seeds + 1)
    baseline = baseline and baseline.resolve()
    measures = {
        "plain": lambda: plain(chosen, numbers, baseline),
        "kinship": lambda: kinship(chosen, numbers),
        "reference": lambda: reference(data),
        "gemma": lambda: bslmm(data, gemma_budget),
        "samples": by_samples,
        "compiling": lambda: compiling(data, numbers, baseline),
    }
    for part in parts or ("plain", "kinship"):
        print(measures[part](), end="\n\n", flush=True)
    print(hardware())


if __name__ == "__main__":
    cyclopts.run(main)
