"""python -m benchmarks.checks [--traits 200] [--genotypes maize potato ...] [--seed 1]"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.checks.genotypes import GENOTYPES, genotypes_of
from benchmarks.checks.scoring import analyse, by_hand, tally
from benchmarks.checks.traits import NOISES, simulated
from benchmarks.real_data import DEFAULT_FOLDER
from benchmarks.report import table
from ess_core.data.dataset import Dataset

HEADER = [
    "Noise",
    "Noise traits with a finding",
    "Found by hand",
    "Found by auto",
    "Of its signals",
    "Changed",
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--traits", type=int, default=200, help="of pure noise, for each kind")
    parser.add_argument("--with-effects", type=int, default=60, help="traits with one to three true effects")
    parser.add_argument("--genotypes", nargs="+", choices=GENOTYPES, default=list(GENOTYPES))
    parser.add_argument("--noises", nargs="+", choices=NOISES, default=list(NOISES))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the folder of the real genotypes")
    arguments = parser.parse_args()
    for name in arguments.genotypes:
        genotypes, rng = genotypes_of(arguments.data, name), np.random.default_rng(arguments.seed)
        rows = [
            _row(rng, genotypes, kind, arguments.traits, arguments.with_effects) for kind in arguments.noises
        ]
        print(f"## {name}: {genotypes.n:,} × {genotypes.p:,}\n\n{table(HEADER, rows)}\n", flush=True)


def _row(
    rng: np.random.Generator, genotypes: Dataset, kind: str, of_noise: int, with_effects: int
) -> list[object]:
    noise = tally(analyse(simulated(rng, genotypes, kind)) for _ in range(of_noise))
    traits = [simulated(rng, genotypes, kind, 1 + index % 3) for index in range(with_effects)]
    auto, hand = tally(map(analyse, traits)), tally(by_hand(trait, kind) for trait in traits)
    return [
        kind,
        f"{noise.with_finding} of {of_noise}",
        hand.true_signals,
        auto.true_signals,
        auto.signals,
        f"{noise.changed + auto.changed} of {of_noise + with_effects}",
    ]


if __name__ == "__main__":
    main()
