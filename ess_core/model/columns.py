"""The model as the sampler sees it, in which a term is only the columns that it offers."""

from dataclasses import replace

import numpy as np

from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.model.priors.prior import Prior


def in_columns(data: Data, prior: Prior) -> tuple[Data, Prior]:
    """Return the data with a predictor for each column, and the prior that gives each term its one weight.

    A column with the share s of a term whose prior odds are w gets the odds (1 + w)^s - 1. The odds that
    any of the term's columns is in the model are then w again, however many they are.
    """
    if (offer := data.offer) is None:
        return data, prior
    assert isinstance(data, Dataset)
    size = prior.size_prior(data.p)
    weights = np.ones(data.p) if data.weights is None else data.weights / data.weights.mean()
    odds = weights * size.inclusion / (1 - size.inclusion)
    shared = np.expm1(offer.share * np.log1p(odds)[offer.term])
    columns = replace(
        data.with_predictors(offer.columns, offer.term), weights=np.maximum(shared, np.finfo(float).tiny)
    )
    return columns, replace(prior, size_mean=size.mean)
