"""python -m benchmarks.checks [--traits 200] [--genotypes maize potato ...] [--seed 1]"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.checks.genotypes import GENOTYPES, genotypes_of
from benchmarks.checks.scoring import analyse, found_before_and_after_remedy, tally
from benchmarks.checks.traits import NOISES, noise, with_effects
from benchmarks.real_data import DEFAULT_FOLDER
from benchmarks.report import table
from ess_core.data.dataset import Dataset

REMEDIES_IN = 4  # one trait in this many also tries a remedy, which takes two runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--traits", type=int, default=200)
    parser.add_argument("--genotypes", nargs="+", choices=GENOTYPES, default=list(GENOTYPES))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the folder of the real genotypes")
    arguments = parser.parse_args()
    for name in arguments.genotypes:
        genotypes = genotypes_of(arguments.data, name)
        print(f"## {name}: {genotypes.n:,} × {genotypes.p:,}\n", flush=True)
        _measure(np.random.default_rng(arguments.seed), genotypes, arguments.traits)


def _measure(rng: np.random.Generator, genotypes: Dataset, traits: int) -> None:
    rows = []
    for kind in NOISES:
        counts = tally(analyse(noise(rng, genotypes, kind)) for _ in range(traits))
        rows.append([kind, traits, counts.with_signal, counts.with_unwarned_signal, counts.with_concern])
    header = ["Noise", "Traits", "With a signal", "With one that has no caution", "With a concern"]
    print(table(header, rows), end="\n\n", flush=True)
    sound = tally(analyse(with_effects(rng, genotypes, 1 + index % 3)) for index in range(traits))
    print(
        f"True effects, normal errors: {sound.with_concern} of {traits} traits have a concern "
        f"({', '.join(f'{kind} {n}' for kind, n in sound.kinds.items()) or 'none'}), and "
        f"{sound.cautioned_true_signals} of {sound.true_signals} true signals a caution."
    )
    tried = [found_before_and_after_remedy(rng, genotypes) for _ in range(max(1, traits // REMEDIES_IN))]
    before, after = np.sum(tried, axis=0)
    print(
        f"A true effect and a typing error, {len(tried)} traits: found in {before} at first, and in {after} "
        "after the first remedy.\n",
        flush=True,
    )


if __name__ == "__main__":
    main()
