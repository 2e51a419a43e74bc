"""python -m benchmarks.calibration [--datasets 200] [--scenarios default weak real]"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.calibration import susie
from benchmarks.calibration.scoring import Answer, calibration, our_answer, score_sets
from benchmarks.calibration.simulate import from_prior, linked_genotypes
from benchmarks.real_data import DEFAULT_FOLDER, real_case
from benchmarks.report import hardware, table
from ess_core.data.dataset import Dataset
from ess_core.model.prior import Prior
from ess_core.sampling.settings import Settings

N, P = 300, 500
# At tau = 30 a typical effect has a z score of 3.7, so that many are in doubt.
SCENARIOS = {"default": Prior(), "weak": Prior(tau=30), "real": Prior(tau=30)}
US = "ESS Explorer"


def datasets_of(scenario: str, count: int, folder: Path) -> list[Dataset]:
    real = real_case(folder, "n3_finemapping")[0] if scenario == "real" else None
    streams = np.random.default_rng(list(SCENARIOS).index(scenario)).spawn(count)
    return [from_prior(rng, real or linked_genotypes(rng, N, P), SCENARIOS[scenario]) for rng in streams]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--datasets", type=int, default=200)
    parser.add_argument("--scenarios", nargs="+", choices=SCENARIOS, default=list(SCENARIOS))
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the folder of the real genotypes")
    arguments, peer = parser.parse_args(), susie.version()
    pooled: dict[str, list[Answer]] = {}
    rows = []
    for scenario in arguments.scenarios:
        if scenario == "real" and not arguments.data.is_dir():
            print(f"Skipped the real genotypes, which are not in {arguments.data}.\n")
            continue
        datasets, prior = datasets_of(scenario, arguments.datasets, arguments.data), SCENARIOS[scenario]
        answers = {US: [our_answer(data, prior, Settings(seed=seed)) for seed, data in enumerate(datasets)]}
        if peer:
            answers[f"susieR {peer}"] = susie.susie_answers(datasets)
        for method, given in answers.items():
            pooled.setdefault(method, []).extend(given)
            score = score_sets(given)
            shares = (f"{share:.1%}" for share in (score.coverage, score.power))
            rows.append(
                [scenario, method, score.sets, *shares, f"{score.median_size:g}", f"{score.mean_size:.1f}"]
            )
    print(
        table(["Scenario", "Method", "Sets", "Coverage", "Power", "Median size", "Mean size"], rows),
        end="\n\n",
    )
    print(
        table(["Method", "Inclusion probability", "Predictors", "Mean", "Share that are true"], _bins(pooled))
    )
    print(f"\n{hardware()}{'' if peer else ' susieR is not installed.'}")


def _bins(pooled: dict[str, list[Answer]]) -> list[list[object]]:
    return [
        [
            method,
            f"{b.low:g} to {b.high:g}",
            f"{b.predictors:,}",
            f"{b.claimed:.4f}",
            f"{b.observed:.4f} ± {b.error:.4f}",
        ]
        for method, answers in pooled.items()
        for b in calibration(answers)
    ]


if __name__ == "__main__":
    main()
