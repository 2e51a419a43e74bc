"""Are the errors and the verdicts honest? Many seeds, against exact answers and independent long runs.

python -m benchmarks.honesty [coverage] [stopping] [verdicts] [--seeds N] [--data FOLDER]
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import numpy as np

from benchmarks.real_data import DEFAULT_FOLDER
from benchmarks.report import hardware, table
from ess_core.data.dataset import Dataset, Predictors
from ess_core.diagnostics.verdict import Diagnosis, SearchStatus
from ess_core.examples.catalogue import EXAMPLES
from ess_core.model.exact.enumeration import Enumeration
from ess_core.model.priors.prior import Prior
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Floats
from tests.support.reference import case_dataset, case_prior, reference_cases

Case = tuple[Dataset, Prior, Floats]  # the last holds the right inclusion probabilities
Scenario = tuple[str, list[Case], dict[str, Any]]  # a label, the cases to take in turn, and the settings
IN_DOUBT = 0.01  # nearer to 0 or 1 than this, an error is too small to matter
STATUSES = get_args(SearchStatus)
TWO_MODE_SEEDS = 400  # its predictors in doubt move as one, so a run is a single trial


def reference(folder: Path, kind: str) -> Iterator[tuple[str, Case]]:
    for case in reference_cases(folder, kind):
        name = f"{Path(case['file']).parts[0].split('.')[0]}, {case['prior']}, τ {case['tau']}"
        yield name, (case_dataset(folder, case), case_prior(case), np.array(list(case["pip"].values())))


def two_modes(seed: int) -> Case:
    example = EXAMPLES["two-modes"]
    dataset = example.dataset(seed)
    return dataset, example.prior, Enumeration(dataset, example.prior).posterior().inclusion


def shuffled(case: Case, seed: int) -> Case:
    """The same problem with its columns in a random order, and no map."""
    dataset, prior, right = case
    X, order = dataset.predictors, np.random.default_rng(seed).permutation(dataset.p)
    predictors = Predictors(X.names[order], X.unit[order], X.mean[order], X.length[order])
    data = Dataset(
        predictors, dataset.response, dataset.response_name, dataset.sample_ids, dataset.covariates
    )
    return data, prior, right[order]


def diagnose(dataset: Dataset, prior: Prior, **settings: Any) -> Diagnosis:
    return fit_dataset(dataset, prior, Settings(model="plain", **settings), threads=1).diagnosis


def coverage(options: argparse.Namespace) -> str:
    exact = [case for _, case in reference(options.data, "exact")]
    slow = {"moves": ("mc3",), "chains": 1}
    scenarios: list[Scenario] = [
        ("Run until precise", exact, {}),
        ("200 sweeps", exact, {"sweeps": 200}),
        ("One replicate, until precise", exact, {"replicates": 1}),
        ("MC³ alone, one chain, 2,000 sweeps", exact, {**slow, "sweeps": 2000}),
        ("MC³ alone, one chain, until precise to 0.03", exact, {**slow, "tolerance": 0.03}),
    ]
    return coverage_table(scenarios, options.seeds)


def stopping(_options: argparse.Namespace) -> str:
    """What it costs in coverage to stop as soon as the error looks small, against a set length."""
    modes = [two_modes(1)]
    scenarios: list[Scenario] = [
        ("Two modes, until precise to 0.03", modes, {"tolerance": 0.03}),
        ("Two modes, 16,384 sweeps", modes, {"sweeps": 16_384}),
    ]
    return coverage_table(scenarios, TWO_MODE_SEEDS)


def coverage_table(scenarios: list[Scenario], seeds: int) -> str:
    """The share of predictors in doubt whose exact probability lies within two errors of the estimate."""
    rows = []
    for label, cases, settings in scenarios:
        scores, doubtful = [], []
        for seed in range(seeds):
            dataset, prior, right = cases[seed % len(cases)]
            diagnosis = diagnose(dataset, prior, seed=seed, **settings)
            scores.append(np.abs(diagnosis.record.inclusion - right) / diagnosis.errors)
            doubtful.append(np.minimum(right, 1 - right) > IN_DOUBT)
        # Predictors of one run err together, so the runs are the independent units.
        by_run = np.array(
            [(score[chosen] <= 2).mean() for score, chosen in zip(scores, doubtful, strict=True)]
        )
        error = by_run.std(ddof=1) / np.sqrt(len(by_run))
        everything = (np.concatenate(scores) <= 2).mean()
        rows.append([label, len(by_run), f"{by_run.mean():.1%} ± {error:.1%}", f"{everything:.1%}"])
    return table(["Runs", "Seeds", "Covered, from 0.01 to 0.99", "Covered, all"], rows)


def verdicts(options: argparse.Namespace) -> str:
    seeds = range(1, 21)
    modes = [two_modes(seed) for seed in seeds]
    scenarios: list[Scenario] = [
        ("Two modes, one chain", modes, {"chains": 1}),
        ("Two modes, one chain, one replicate", modes, {"chains": 1, "replicates": 1}),
        ("Two modes, defaults", modes, {}),
    ]
    for name, case in reference(options.data, "long_run"):
        scenarios += [(f"{name}, defaults", [case] * len(seeds), {})]
        scenarios += [(f"{name}, columns shuffled", [shuffled(case, seed) for seed in seeds], {})]
        scenarios += [(f"{name}, 50 sweeps", [case] * len(seeds), {"sweeps": 50})] * name.startswith("n3")
    rows = []
    for label, cases, settings in scenarios:
        errors: dict[str, list[float]] = {status: [] for status in STATUSES}
        for seed, (dataset, prior, right) in zip(seeds, cases, strict=True):
            diagnosis = diagnose(dataset, prior, seed=seed, **settings)
            errors[diagnosis.verdict.status].append(np.abs(diagnosis.record.inclusion - right).max())
        worst = f"{max(errors['converged']):.3f}" if errors["converged"] else "–"
        rows.append([label, *(len(errors[status]) for status in STATUSES), worst])
    return table(["20 seeds of", *STATUSES, "Largest error if converged"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (coverage, stopping, verdicts)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--seeds", type=int, default=180, help="for each row of the coverage")
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    for name in options.parts or parts:
        print(parts[name](options), end="\n\n", flush=True)
    print(hardware())


if __name__ == "__main__":
    main()
