"""Hold a method's answers to the truth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.model.priors.prior import Prior
from ess_core.results.result import posterior_of
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Bools, Floats, Ints

BIN_EDGES = (0, 0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 1)


@dataclass(frozen=True)
class Answer:
    is_true: Bools
    inclusion: Floats
    sets: list[Ints]


@dataclass(frozen=True)
class SetScore:
    sets: int
    coverage: float  # the share of the sets that hold a true predictor
    power: float  # the share of the true predictors that are in a set
    median_size: float
    mean_size: float


@dataclass(frozen=True)
class Bin:
    """Of the predictors whose inclusion probability is in one range."""

    low: float
    high: float
    predictors: int
    claimed: float
    observed: float
    error: float  # the standard error of their difference


def truth_of(dataset: Dataset) -> Bools:
    return dataset.predictors.names.isin(dataset.truth)


def our_answer(dataset: Dataset, prior: Prior, settings: Settings) -> Answer:
    posterior = posterior_of(fit_dataset(dataset, prior, settings, threads=1))
    return Answer(truth_of(dataset), posterior.inclusion, [signal.members for signal in posterior.signals])


def score_sets(answers: Sequence[Answer]) -> SetScore:
    held = [answer.is_true[members] for answer in answers for members in answer.sets]
    found = sum(
        answer.is_true[np.unique(np.concatenate(answer.sets))].sum() for answer in answers if answer.sets
    )
    sizes = [len(members) for members in held]
    coverage = np.mean([members.any() for members in held])
    power = found / sum(answer.is_true.sum() for answer in answers)
    return SetScore(len(held), float(coverage), float(power), float(np.median(sizes)), float(np.mean(sizes)))


def calibration(answers: Sequence[Answer]) -> list[Bin]:
    """Errors are taken between data sets, since the predictors of one are not independent."""
    inclusion, is_true = (
        np.concatenate([getattr(a, name) for a in answers]) for name in ("inclusion", "is_true")
    )
    dataset = np.repeat(np.arange(len(answers)), [len(answer.inclusion) for answer in answers])
    place, bins = np.digitize(inclusion, BIN_EDGES[1:-1]), []
    for index in np.unique(place):
        inside = place == index
        excess = np.bincount(dataset, (is_true - inclusion) * inside)
        # Where no miss has happened yet, the scatter would claim too much.
        variance = max(len(answers) * excess.var(), (inclusion * (1 - inclusion))[inside].sum() / 2)
        claimed, observed, size = inclusion[inside].mean(), is_true[inside].mean(), int(inside.sum())
        bins.append(
            Bin(BIN_EDGES[index], BIN_EDGES[index + 1], size, claimed, observed, np.sqrt(variance) / size)
        )
    return bins
