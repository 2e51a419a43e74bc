"""Whether the race and the map are right on "Two rival explanations": python -m benchmarks.race --help"""

import sys

import cyclopts
import numpy as np

from benchmarks.report import hardware, table
from ess_core.examples.catalogue import EXAMPLES
from ess_core.examples.designs import MODES
from ess_core.model.exact.enumeration import Enumeration
from ess_core.posterior.modes import ModeMap
from ess_core.running.fit import fit_dataset
from ess_core.running.race import ENTRANTS, Race, judge
from ess_core.running.yardstick import make_yardstick
from ess_core.sampling.settings import Settings


def main(seeds: int = 20) -> None:
    """Race one chain against tempering, and map a default run, once for each seed."""
    example = EXAMPLES["two-modes"]
    dataset, prior = example.dataset(), example.prior
    enumeration, yardstick = Enumeration(dataset, prior), make_yardstick(dataset, prior, None)
    assert yardstick is not None
    chances = enumeration.posterior().probability
    exact = [chances[enumeration.included[:, np.subtract(group, 1)].all(axis=1)].sum() for group in MODES]
    outcomes, crossings, errors = [], [], []
    for seed in range(1, seeds + 1):
        race = Race(dataset, prior, [ENTRANTS["one-chain"], ENTRANTS["tempering"]], yardstick, seed)
        while not race.is_over:
            alone, tempered = race.lap()
        outcomes.append(judge(alone.errors[-1], tempered.errors[-1], yardstick.noise))
        crossings.append((alone.crossings, tempered.crossings))
        print(f"Seed {seed}: {outcomes[-1]}, crossings {crossings[-1]}", file=sys.stderr)
        islands = ModeMap.of(fit_dataset(dataset, prior, Settings(seed=seed)).diagnosis).islands
        errors.append(np.abs(np.subtract([island.probability for island in islands], exact)).max())
    lone, crossed = np.transpose(crossings)
    rows = [
        ("Races that tempering won", str(sum(outcome.winner == 1 for outcome in outcomes))),
        ("Of those, on every seed", str(outcomes.count((1, True)))),
        ("Races in which the one chain never crossed", str((lone == 0).sum())),
        ("Fewest crossings with tempering", f"{crossed.min():,}"),
        ("Largest error of an island's size, in a default run", f"{max(errors):.3f}"),
    ]
    print(f"{table((f'Over {seeds} seeds', ''), rows)}\n\n{hardware()}")


if __name__ == "__main__":
    cyclopts.run(main)
