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
from ess_core.model.priors.prior import Prior
from ess_core.sampling.settings import Settings

N, P = 300, 500
# At tau = 30 a typical effect has a z score of 3.7, so that many are in doubt.
SCENARIOS = {"default": Prior(), "weak": Prior(tau=30), "real": Prior(tau=30)}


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
    for scenario in arguments.scenarios:
        if scenario == "real" and not arguments.data.is_dir():
            print(f"Skipped the real genotypes, which are not in {arguments.data}.\n")
            continue
        datasets, prior = datasets_of(scenario, arguments.datasets, arguments.data), SCENARIOS[scenario]
        ours = [
            our_answer(data, prior, Settings(model="plain", seed=seed)) for seed, data in enumerate(datasets)
        ]
        _print(f"{scenario}: ESS Explorer", ours)
        if peer:
            _print(f"{scenario}: susieR {peer}", susie.susie_answers(datasets))
    print(hardware() if peer else f"{hardware()} susieR is not installed.")


def _print(title: str, answers: list[Answer]) -> None:
    score = score_sets(answers)
    sets = [
        score.sets,
        f"{score.coverage:.1%}",
        f"{score.power:.1%}",
        f"{score.median_size:g}",
        f"{score.mean_size:.1f}",
    ]
    bins = [
        [
            f"{b.low:g} to {b.high:g}",
            f"{b.predictors:,}",
            f"{b.claimed:.4f}",
            f"{b.observed:.4f} ± {b.error:.4f}",
        ]
        for b in calibration(answers)
    ]
    print(
        f"## {title}, {len(answers)} data sets",
        table(["Sets", "Coverage", "Power", "Median size", "Mean size"], [sets]),
        table(["Inclusion probability", "Predictors", "Mean", "Share that are true"], bins),
        sep="\n\n",
        end="\n\n",
        flush=True,
    )


if __name__ == "__main__":
    main()
