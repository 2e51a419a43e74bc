"""Give a response with two values the logistic model, and that model its own allowance for relatives."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.choosing.pilot import Pilot
from ess_core.data.base import Data
from ess_core.data.chosen import Choice
from ess_core.data.classes import as_binary, is_two_valued, joint_refusal
from ess_core.data.dataset import Dataset, Kinship
from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.model.priors.size import DEFAULT_MEAN
from ess_core.model.products.eigenbasis import Eigenbasis
from ess_core.model.products.regression import Regression
from ess_core.posterior.checks import relatedness, two_valued
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Floats
from ess_core.support.wording import count, shorten

MOST_COMPONENTS = 40  # A fit takes time in proportion to the square of their number.
_SAMPLES_PER_COMPONENT = 5
# Components are taken until the rest would inflate a marker's chi-square by less than this share.
_LEAST_INFLATION = 0.1
_MOST_SIZES = 5  # of the models of leads that are tried, beside that of them all
_VARIANCES = 2.0 ** np.arange(-3, 4.1, 0.5)  # of the background's log odds


def make_binary(pilot: Pilot) -> Pilot:
    """Take two numbers for cases and controls, unless the user has chosen a family or a transform."""
    if not (names := _undecided(dataset := pilot.dataset)):
        return pilot
    if dataset.q > 1:
        raise joint_refusal(names)
    binary, reason = as_binary(dataset), f"{shorten(names[0])} has two values"
    choice = Choice(two_valued.KIND, "logistic regression", reason, "", {"family": "binary"})
    return pilot.choosing(choice, response=binary.response, classes=binary.classes)


def as_it_will_be(data: Data, settings: Settings) -> Data:
    """Return the data with the classes that a run would give them, if any, for describing them before it."""
    is_due = isinstance(data, Dataset) and settings.model == "auto" and data.q == 1 and _undecided(data)
    return as_binary(data) if isinstance(data, Dataset) and is_due else data


def _undecided(dataset: Dataset) -> list[str]:
    options = dataset.options
    if dataset.classes is not None or options.family is not None or options.transform not in (None, "none"):
        return []
    return [name for name, values in dataset.responses.items() if is_two_valued(values)]


def use_given_kinship(pilot: Pilot) -> Pilot:
    """Turn kinship that the user asked for into components, since the logistic model has no h."""
    dataset = pilot.dataset
    if dataset.classes is None or dataset.kinship is None:
        return pilot
    return with_components(pilot, dataset.kinship, "the logistic model allows for kinship in that way")


def with_components(pilot: Pilot, kinship: Kinship, reason: str) -> Pilot:
    """Add the leading principal components of kinship, with random effects: a mixed model of low rank.

    Free effects would let so many covariates separate rare cases, and inflate the evidence for any marker.
    """
    dataset = replace(pilot.dataset, kinship=None)
    scores, eigenvalues = _components(dataset, kinship)
    fits = [_likelihood(_beside(dataset, scores * np.sqrt(variance))).null for variance in _VARIANCES]
    variance = _VARIANCES[np.argmax([fit.log_likelihood for fit in fits])]
    weight = float(dataset.response.var())
    number = _enough(eigenvalues, scores.shape[1], variance * weight / (1 + variance * weight))
    related = _beside(dataset, scores[:, :number] * np.sqrt(variance))
    source = "given" if kinship.markers is None else "markers"
    action = f"{count(number, 'principal component')} of kinship" + " from the markers" * (
        source == "markers"
    )
    choice = Choice(relatedness.KIND, action, reason, "", {"kinship": source})
    return pilot.choosing(
        choice, covariates=related.covariates, random_effects=related.random_effects, kinship=None
    )


def background_ratio(dataset: Dataset, kinship: Kinship, leads: Sequence[int]) -> float:
    """Return twice the log likelihood ratio of a background to none, by the logistic model.

    Each side keeps as many of the first leads as pay for their place.
    """
    price = math.log(max(dataset.p / DEFAULT_MEAN, 1))
    sizes = {*range(1, min(len(leads), _MOST_SIZES) + 1), len(leads)} - {0}

    def best(data: Dataset) -> float:
        likelihood = _likelihood(data)
        paid = (likelihood.fit(leads[:size], "g", data.n).log_likelihood - size * price for size in sizes)
        return float(np.max([likelihood.null.log_likelihood, *paid]))

    scores, _ = _components(dataset, kinship)
    return 2 * (max(best(_beside(dataset, scores * sd)) for sd in np.sqrt(_VARIANCES[::2])) - best(dataset))


def _components(dataset: Dataset, kinship: Kinship) -> tuple[Floats, Floats]:
    """Return the scores of as many leading components as may be used, and all the eigenvalues."""
    regression = Regression.of(dataset)
    eigenbasis = Eigenbasis.of(kinship, regression.basis)
    eigenvalues = eigenbasis.eigenvalues[::-1]
    most = max(1, min(MOST_COMPONENTS, regression.dof // _SAMPLES_PER_COMPONENT))
    return eigenbasis.vectors[:, ::-1][:, :most] * np.sqrt(eigenvalues[:most]), eigenvalues


def _enough(eigenvalues: Floats, most: int, share: float) -> int:
    """Return how many components it takes, if a background has this share of the variance."""
    for number in range(1, most):
        rest = eigenvalues[number:]
        if share * rest.var() <= _LEAST_INFLATION * rest.mean():
            return number
    return most


def _beside(dataset: Dataset, scores: Floats) -> Dataset:
    names = tuple(f"kinship PC{number}" for number in range(1, scores.shape[1] + 1))
    added = pd.DataFrame(scores, dataset.covariates.index, list(names))
    return replace(dataset, covariates=pd.concat([dataset.covariates, added], axis=1), random_effects=names)


def _likelihood(dataset: Dataset) -> LogisticLikelihood:
    return LogisticLikelihood(Regression.of(dataset))
