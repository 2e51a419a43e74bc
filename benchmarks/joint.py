"""Whether joint runs are calibrated, and what they gain or lose: python -m benchmarks.joint --help"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import cyclopts
import numpy as np
from numpy.random import Generator

from benchmarks.calibration.scoring import Answer, score_sets, truth_of
from benchmarks.calibration.simulate import linked_genotypes
from benchmarks.report import hardware, table
from ess_core.data.dataset import Dataset
from ess_core.model.priors.prior import Prior
from ess_core.posterior.by_response import effects_by_response
from ess_core.posterior.posterior import Posterior
from ess_core.results.result import posterior_of
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Floats

N, P, Q, CAUSAL = 300, 500, 4, 3
SIZE = 0.22  # the root mean square of an effect, in SDs of the noise for each SD of the marker
SETTINGS = Settings(model="plain", sweeps=1_000, replicates=1)

# Each gives one marker's effects on the traits, in units of SIZE.
PATTERNS: dict[str, Callable[[Generator], Floats]] = {
    "all four, by different amounts": lambda rng: rng.normal(size=Q),
    "all four, equally": lambda rng: np.ones(Q),
    "one only": lambda rng: np.eye(Q)[rng.integers(Q)],
}
# A pattern, and the correlation between the traits' noise.
SCENARIOS = (*((pattern, 0.5) for pattern in PATTERNS), ("all four, equally", 0.0), ("one only", 0.0))
HEADER = (
    "An effect touches",
    "Correlation",
    "Joint: sets",
    "Coverage",
    "Power",
    "Separate: sets",
    "Coverage",
    "Power",
    "Intervals that hold the effect",
    "Clear, of the absent effects",
)


class Claim(NamedTuple):
    """What a joint run says of a true signal's effect on one trait."""

    holds_truth: bool
    is_clear: bool
    is_absent: bool


def simulate(rng: Generator, pattern: str, correlation: float) -> tuple[Dataset, dict[int, Floats]]:
    """Four traits, and the effects per allele of each marker that has any."""
    genotypes, causal = linked_genotypes(rng, N, P), rng.choice(P, CAUSAL, replace=False)
    X = genotypes.predictors.values(causal)
    effects = SIZE * np.array([PATTERNS[pattern](rng) for _ in causal]) / X.std(axis=0)[:, None]
    noise = np.sqrt(correlation) * rng.normal(size=N) + np.sqrt(1 - correlation) * rng.normal(size=(Q, N))
    first, *others = (X @ effects).T + noise
    dataset = replace(
        genotypes,
        response=first,
        more_responses={f"trait{number}": y for number, y in enumerate(others, 2)},
        truth=tuple(genotypes.predictors.names[causal]),
    )
    return dataset, dict(zip(causal.tolist(), effects, strict=True))


def analyse(dataset: Dataset) -> Posterior:
    return posterior_of(fit_dataset(dataset, Prior(), SETTINGS, threads=1))


def answer(*posteriors: Posterior) -> Answer:
    """An effect counts as found if any of the runs finds it."""
    sets = [signal.members for posterior in posteriors for signal in posterior.signals]
    return Answer(truth_of(posteriors[0].dataset), posteriors[0].inclusion, sets)


def claims(posterior: Posterior, effects: dict[int, Floats]) -> Iterator[Claim]:
    """Only a signal whose lead is the true marker has a true effect to be held to."""
    for lead in (signal.lead for signal in posterior.signals if signal.lead in effects):
        for found, truth in zip(effects_by_response(posterior, lead), effects[lead], strict=True):
            yield Claim(found.low <= truth <= found.high, found.is_clear, truth == 0)


def measure(rng: Generator, pattern: str, correlation: float, datasets: int) -> list[str]:
    joint, separate, said = [], [], []
    for _ in range(datasets):
        dataset, effects = simulate(rng, pattern, correlation)
        posterior = analyse(dataset)
        joint.append(answer(posterior))
        separate.append(answer(*(analyse(dataset.alone(index)) for index in range(Q))))
        said += claims(posterior, effects)
    row = [pattern, f"{correlation:g}"]
    for score in map(score_sets, (joint, separate)):
        row += [str(score.sets), f"{score.coverage:.1%}", f"{score.power:.0%}"]
    absent = [claim.is_clear for claim in said if claim.is_absent]
    return [*row, _share([claim.holds_truth for claim in said]), _share(absent)]


def _share(outcomes: list[bool]) -> str:
    return f"{np.mean(outcomes):.0%} of {len(outcomes):,}" if outcomes else ""


def main(*, datasets: int = 200, seed: int = 1) -> None:
    """Credible sets of four simulated traits, from one joint run and from a run on each.

    Args:
        datasets: How many are simulated for each row.
        seed: Of the simulation.
    """
    rng = np.random.default_rng(seed)
    print(table(HEADER, []), flush=True)
    for pattern, correlation in SCENARIOS:
        print(f"| {' | '.join(measure(rng, pattern, correlation, datasets))} |", flush=True)
    print(f"\n{datasets} data sets a row. {hardware()}")


if __name__ == "__main__":
    cyclopts.run(main)
