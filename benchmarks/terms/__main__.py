"""python -m benchmarks.terms [PART ...] [--traits 20] [--seed 1] [--cross FILE] [--mice FILE]"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.random import Generator

import ess_core
from benchmarks.checks.genotypes import genotypes_of
from benchmarks.kinship.__main__ import MICE
from benchmarks.real_data import DEFAULT_FOLDER
from benchmarks.terms import amounts, leaving_out, modes
from ess_core.data.dataset import Dataset
from ess_core.data.kinship.leaving_out import only_terms
from ess_core.examples.intercross import intercross


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help="dominance, false-alarms, interaction, factors, logarithms, power or cost"
    )
    parser.add_argument("--traits", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--cross", nargs=2, metavar=("FILE", "TRAIT"), help="an F2; by default a simulated one"
    )
    parser.add_argument("--mice", type=Path, default=MICE)
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the folder of the real genotypes")
    given = parser.parse_args()

    def on_both(part: Callable[[Generator, Dataset, int], str]) -> Callable[[Generator], str]:
        def measure(rng: Generator) -> str:
            cross = _autosomes(ess_core.read(*given.cross)) if given.cross else intercross(rng, 400, 19, 14)
            genotypes = {"F2": cross, "human": genotypes_of(given.data, "human")}
            return "\n\n".join(
                f"{name}\n\n{part(rng, each, given.traits)}" for name, each in genotypes.items()
            )

        return measure

    parts: dict[str, Callable[[Generator], str]] = {
        "dominance": on_both(modes.dominance),
        "false-alarms": on_both(modes.false_alarms),
        "interaction": on_both(modes.interaction),
        "factors": lambda rng: modes.factors(rng, given.traits),
        "logarithms": lambda rng: amounts.logarithms(rng, given.traits),
        "power": lambda rng: leaving_out.power(rng, given.mice, given.traits),
        "cost": lambda _: leaving_out.cost(given.mice),
    }
    for name in given.parts or parts:
        print(f"## {name}\n\n{parts[name](np.random.default_rng(given.seed))}\n", flush=True)


def _autosomes(cross: Dataset) -> Dataset:
    assert cross.marker_map is not None
    return only_terms(cross, np.flatnonzero(cross.marker_map["chromosome"] != "X"))


if __name__ == "__main__":
    main()
