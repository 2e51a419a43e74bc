"""python -m benchmarks.binary [--traits 200] [--scenarios effects noise families] [--sweeps N]

How often the signals of binary traits are true, and how often noise gives one.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from benchmarks.report import hardware, table
from ess_core.data.dataset import Dataset
from ess_core.examples.disease import with_cases
from ess_core.examples.families import related_samples
from ess_core.examples.genotypes import Genome
from ess_core.model.priors.prior import Prior
from ess_core.results.result import posterior_of
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Floats

N, P, EFFECTS = 500, 200, 2
FAMILIES, CHILDREN, FAMILY_SD = 20, 16, 1.5  # The last is of a family's log odds.
GENOME = Genome(chromosomes=4, spacing=10_000, breaks=0.03, block_length=10, frequencies=(0.03, 0.5))
Trait = tuple[Dataset, Floats]  # with each predictor's true log odds ratio


def _unrelated(rng: Generator, share: float, effects: int) -> Trait:
    """An effect has a z score of about 3 to 7, whatever its marker's frequency and the share of cases."""
    dataset, truth = GENOME.trait(rng, N, P, {1: 0.0}), np.zeros(P)
    causal = rng.choice(P, effects, replace=False)
    scores = rng.uniform(3, 7, effects) * rng.choice([-1, 1], effects)
    truth[causal] = scores / dataset.predictors.length[causal] / np.sqrt(share * (1 - share))
    return with_cases(rng, dataset, dataset.predictors.values(causal) @ truth[causal], share), truth


def _families(rng: Generator, share: float) -> Trait:
    dataset = related_samples(rng, FAMILIES, CHILDREN, 2 * P)
    levels = rng.normal(scale=FAMILY_SD, size=FAMILIES).repeat(CHILDREN)
    return with_cases(rng, dataset, levels, share), np.zeros(dataset.p)


SCENARIOS: dict[str, Callable[[Generator, float], Trait]] = {
    "effects": lambda rng, share: _unrelated(rng, share, EFFECTS),
    "noise": lambda rng, share: _unrelated(rng, share, 0),
    "families": _families,
}
HEADER = ["Traits", "Cases", "With a signal", "True sets", "True intervals", "With components", "CPU seconds"]


def measure(scenario: str, share: float, traits: int, settings: Settings) -> list[object]:
    """Return a row of the table. An interval is judged where the signal's lead is a cause."""
    with_signal, related, sets, intervals, started = 0, 0, [], [], time.process_time()
    for seed, rng in enumerate(np.random.default_rng(list(SCENARIOS).index(scenario)).spawn(traits)):
        dataset, truth = SCENARIOS[scenario](rng, share)
        posterior = posterior_of(fit_dataset(dataset, Prior(), replace(settings, seed=seed), threads=1))
        with_signal += bool(posterior.signals)
        related += bool(posterior.regression.dataset.random_effects)
        for signal in posterior.signals:
            sets.append(truth[signal.members].any())
            if truth[lead := signal.lead]:
                low, high = (end[lead] for end in posterior.locus_effects.interval)
                intervals.append(low <= truth[lead] <= high)
    held = [f"{np.mean(each):.1%} of {len(each)}" if each else "" for each in (sets, intervals)]
    seconds = round(time.process_time() - started)
    return [f"{traits} {scenario}", f"{share:.0%}", f"{with_signal / traits:.1%}", *held, related, seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--traits", type=int, default=200)
    parser.add_argument("--scenarios", nargs="+", choices=SCENARIOS, default=list(SCENARIOS))
    parser.add_argument("--model", choices=["auto", "plain"], default="auto")
    parser.add_argument("--sweeps", type=int, help="for short runs: one replicate of two chains")
    arguments = parser.parse_args()
    settings = Settings(model=arguments.model)
    if arguments.sweeps:
        settings = replace(
            settings, sweeps=arguments.sweeps, burn_in=arguments.sweeps, replicates=1, chains=2
        )
    rows = [
        measure(scenario, share, arguments.traits, settings)
        for scenario in arguments.scenarios
        for share in (0.5, 0.06)
    ]
    print(table(HEADER, rows), hardware(), sep="\n\n")


if __name__ == "__main__":
    main()
