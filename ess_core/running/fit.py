"""Sample to the end, in the calling thread."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from ess_core.choosing.choose import choose_model
from ess_core.data.base import Data
from ess_core.data.classes import with_family
from ess_core.data.dataset import Dataset
from ess_core.data.frames import dataset_from_frames
from ess_core.data.kinship_input.given import with_kinship
from ess_core.data.options import MEANINGS, Family
from ess_core.data.sufficient import SufficientData
from ess_core.data.weights import reweighted
from ess_core.model.priors.prior import Prior, given_prior
from ess_core.results.result import Result
from ess_core.running.starting import start
from ess_core.sampling.settings import Settings
from ess_core.support.errors import InputError, answers_as_keywords
from ess_core.support.keywords import from_keywords


def fit(
    X: ArrayLike | Dataset | SufficientData,
    y: ArrayLike | None = None,
    *,
    covariates: ArrayLike | None = None,
    map: pd.DataFrame | None = None,
    kinship: ArrayLike | str | None = None,
    weights: ArrayLike | Mapping[str, float] | None = None,
    interact: str | None = None,
    family: Family | None = None,
    case: object = None,
    prior: Prior | None = None,
    **settings: Any,
) -> Result:
    """Find which columns of `X` explain `y`.

    Args:
        X: The predictors, a row per sample: a DataFrame or an array. Or what `read` returns, which
            holds the response and covariates too.
        y: The response, or a column for each of several responses to analyse jointly.
        covariates: Variables that are in every model, a row per sample. Or the names of columns of `X`.
        map: A row per marker, with its name as the index or a column, its chromosome and its position.
        kinship: How the samples are related: "markers" to work it out from X, "loco" to search each
            chromosome with kinship from the others, a square DataFrame or array, or the path of a file.
        weights: Prior weights of the predictors: a Series by name, in which any that is unlisted counts
            as 1, or an array by position. They are not weights of the samples.
        interact: The name of a covariate that the effects may depend on. A column of `X` becomes one.
        family: "binary" for the logistic model, or "normal". By default a response with two values is binary.
        case: The value of a binary response that marks the cases. By default it is the larger number, a
            word such as "yes", or else the rarer label.
        prior: By default `Prior()`.
        **settings: `model`, `dominance`, `sampler`, `sweeps`, `burn_in`, `chains`, `seed` and the other
            fields of `Settings`. Without `sweeps`, the run goes on until it is precise. Also `groups`,
            `numbers`, `missing`, `dates` and `copies`, which say what the data mean, as for `read`.

    Raises:
        InputError: If the data or a setting is at fault.
    """
    prior = given_prior(prior, settings)
    meanings = {name: settings.pop(name) for name in MEANINGS if name in settings}
    chosen = from_keywords(Settings, settings, "fit")
    if isinstance(X, Dataset):
        if y is not None or covariates is not None:
            raise InputError("Data that were read from files already hold their response and covariates.")
        if map is not None:
            raise InputError("For data from files, give the map’s file to read().", "map")
        X = X.as_given
        dataset = with_kinship(X if weights is None else reweighted(X, weights), kinship)
        for name in meanings:
            raise InputError(f"For data from files, give {name} to read().", name)
        if interact is not None:
            dataset = replace(dataset, interact=str(interact))
    elif isinstance(X, SufficientData):
        about_data = (y, covariates, map, kinship, weights, interact, family, case)
        if meanings or any(given is not None for given in about_data):
            raise InputError(
                "Summary statistics are already prepared. Only the prior and settings can be set."
            )
        return fit_dataset(X, prior, chosen)
    elif y is None:
        raise InputError("Give the response, y.", "response")
    else:
        dataset = dataset_from_frames(X, y, covariates, kinship, weights, map, interact=interact, **meanings)
    with answers_as_keywords():
        return fit_dataset(with_family(dataset, family, case), prior, chosen)


def fit_dataset(dataset: Data, prior: Prior, settings: Settings, threads: int | None = None) -> Result:
    driver = start(choose_model(dataset, prior, settings), settings, threads)
    while not driver.stop_reason:
        driver.step()
    return driver.result()
