"""Is `converged` right when predictors help only in pairs, and the columns are in no order?

python -m benchmarks.hidden_pairs [--problems 200]

The few planted predictors are held to the exact posterior of those and the likeliest of the others, under
the prior of all p. The rest are noise, but leaving out their models moves that answer by up to 0.05.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.random import Generator

from benchmarks.report import table
from ess_core.data.dataset import Dataset
from ess_core.data.frames import dataset_from_frames
from ess_core.data.kinship.matrix import kinship_from_matrix
from ess_core.data.kinship.relatedness import some_predictors
from ess_core.model.exact.enumeration import Enumeration
from ess_core.model.priors.prior import Prior
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Floats

N, FAMILY = 300, 6
SIZES = (500, 2_000, 5_000, 20_000)
MODELS = ("plain", "joint", "kinship")
_ENUMERATED = 8
LIMIT = 0.06


def _pair_around(rng: Generator, cause: Floats) -> list[Floats]:
    """Two predictors, correlated by 0.75 to 0.97 in size, whose sum or difference is the cause."""
    mask = rng.uniform(1.35, 4) * rng.normal(size=N)
    return [cause / 2 + mask, rng.choice([-1, 1]) * (cause / 2 - mask)]


def _blurred(rng: Generator, cause: Floats, most: float) -> Floats:
    return cause + rng.uniform(0.05, most) * rng.normal(size=N)


PLANTINGS: dict[str, Callable[[Generator, Floats], list[Floats]]] = {
    "A hidden pair": _pair_around,
    "A hidden pair and a rival": lambda rng, z: [*_pair_around(rng, z), _blurred(rng, z, 0.45)],
    "Two rival pairs": lambda rng, z: [*_pair_around(rng, z), *_pair_around(rng, _blurred(rng, z, 0.2))],
}


def problem(rng: Generator, planting: str, p: int, model: str) -> tuple[Dataset, list[int]]:
    """Return the data, and the places of the planted predictors."""
    X, cause = rng.standard_normal((N, p), dtype=np.float32), rng.normal(size=N)
    planted = PLANTINGS[planting](rng, cause)
    places = rng.choice(p, len(planted), replace=False).tolist()
    X[:, places] = np.transpose(planted)
    Y = np.outer(cause, [1, 0.5] if model == "joint" else [1]) + rng.normal(size=(N, 1 + (model == "joint")))
    if model != "kinship":
        return dataset_from_frames(X, Y), places
    families = np.arange(N) // FAMILY
    dataset = dataset_from_frames(X, Y[:, 0] + 0.7 * rng.normal(size=N)[families])
    return replace(dataset, kinship=kinship_from_matrix((families[:, None] == families) + np.eye(N))), places


def right_answer(dataset: Dataset, chosen: list[int]) -> Floats:
    """Enumerate these predictors, under the prior that all p give to each model of them."""
    few = replace(
        dataset, predictors=some_predictors(dataset.predictors, np.array(chosen), np.arange(dataset.n))
    )
    exact = Enumeration(few, Prior())
    exact.log_prior = Prior().model_prior(dataset).by_size(len(chosen))[exact.size]
    return exact.posterior().inclusion


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    kinds, outcomes = list(product(SIZES, MODELS, PLANTINGS)), defaultdict(list)
    for number in range(options.problems):
        p, model, planting = kinds[number * 7 % len(kinds)]
        dataset, places = problem(np.random.default_rng([options.seed, number]), planting, p, model)
        started = time.process_time()
        result = fit_dataset(dataset, Prior(), Settings(model="plain", seed=number, time_limit=30), threads=1)
        seconds, found = time.process_time() - started, result.record.inclusion
        others = [j for j in np.argsort(-found)[:_ENUMERATED].tolist() if j not in places]
        right = right_answer(dataset, [*places, *others][:_ENUMERATED])[: len(places)]
        outcome = (result.verdict == "converged", np.abs(found[places] - right).max(), seconds)
        if not outcome[0] or outcome[1] > LIMIT:
            print(
                number, planting, p, model, result.verdict, found[places].round(3), right.round(3), flush=True
            )
        for key in (planting, model, f"{p:,} predictors", "All"):
            outcomes[key].append(outcome)
    rows = []
    for key in (*PLANTINGS, *MODELS, *(f"{p:,} predictors" for p in SIZES), "All"):
        converged, errors, seconds = np.transpose(outcomes[key])
        worst = errors[converged > 0].max(initial=0)
        rows.append([key, len(errors), int(converged.sum()), f"{worst:.3f}", f"{np.median(seconds):.2f}"])
    print(table(["Problems", "Runs", "Converged", "Largest error if so", "Median CPU seconds"], rows))


if __name__ == "__main__":
    main()
