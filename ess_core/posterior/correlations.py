"""Correlations of predictors with each other and with the response, all given the covariates."""

import math

import numpy as np

from ess_core.model.products.regression import DEPENDENT, Regression
from ess_core.support.arrays import Floats, Ints, chunks


def directions(regression: Regression, predictors: Ints) -> Floats:
    """A row of length one for each predictor; of zeros if the covariates leave nothing of it."""
    rows = regression.dataset.predictors.unit[predictors].astype(np.float64)
    if regression.basis.size:
        rows -= (rows @ regression.basis) @ regression.basis.T
    squared = np.einsum("ij,ij->i", rows, rows)
    rows /= np.sqrt(np.where(squared > DEPENDENT, squared, np.inf))[:, None]
    return rows


def correlations(regression: Regression, targets: Floats, predictors: Ints) -> Floats:
    """A row for each of some `directions`, and a column for each predictor. X is never copied whole."""
    parts = chunks(len(predictors), regression.dataset.n)
    values = np.empty((len(targets), len(predictors)))
    for part in parts:
        values[:, part] = targets @ directions(regression, predictors[part]).T
    return np.clip(values, -1, 1, out=values)


def correlations_with(regression: Regression, predictor: int) -> Floats:
    """Of every predictor with this one."""
    target = directions(regression, np.array([predictor]))
    return correlations(regression, target, np.arange(regression.dataset.p))[0]


def single_predictor_scores(regression: Regression) -> Floats:
    """-log10 of the p-value of each predictor's t test, with only the covariates beside it."""
    from scipy.special import betainc, betaln

    y = regression.y / np.linalg.norm(regression.y)
    explained = correlations(regression, y[None, :], np.arange(regression.dataset.p))[0] ** 2
    half_dof, left = (regression.dof - 1) / 2, np.maximum(1 - explained, np.finfo(float).eps)
    with np.errstate(divide="ignore"):
        p_value = betainc(half_dof, 0.5, left)
        # The leading term of the tail, for p-values too small for a float.
        far = half_dof * np.log(left) - np.log(half_dof * np.sqrt(explained)) - betaln(half_dof, 0.5)
        return np.abs(np.where(p_value > 1e-300, np.log(p_value), far)) / math.log(10)
