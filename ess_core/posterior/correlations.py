"""Correlations of predictors with each other and with the response, all given the covariates."""

import math

import numpy as np

from ess_core.model.exact.shares import most_likely_share
from ess_core.model.products.regression import DEPENDENT, Regression
from ess_core.posterior.samples.typed_samples import explained_in_typed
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
    """-log10 of the p-value of each predictor's t test, with only the covariates beside it.

    With kinship it is the mixed model's test, at the h that is likeliest without predictors. With several
    responses it is Hotelling's test of no effect on any. Filled calls are no data, so their samples are left
    out; but not with kinship, where that would take a decomposition for each predictor.
    """
    from scipy.special import betainc, betaln

    regression, n = regression.at(most_likely_share(regression)), regression.dataset.n
    lengths = regression.squared_lengths()
    along = regression.products_with(np.linalg.qr(regression.responses.T)[0])
    explained = np.square(along).sum(axis=1) / np.where(lengths > DEPENDENT * (n - 1), lengths, np.inf)
    dof, shares = np.full(len(explained), float(regression.dof)), regression.dataset.account.missing_share
    if shares is not None and regression.dataset.kinship is None and len(gappy := np.flatnonzero(shares)):
        explained[gappy], dof[gappy] = explained_in_typed(regression, gappy)
    explained[dof <= along.shape[1]] = 0
    a, b = np.maximum(dof - along.shape[1], 1) / 2, along.shape[1] / 2
    left = np.maximum(1 - explained, np.finfo(float).eps)
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = betainc(a, b, left)
        # The leading term of the tail, for p-values too small for a float.
        far = a * np.log(left) + (b - 1) * np.log(explained) - np.log(a) - betaln(a, b)
        return np.abs(np.where(p_value > 1e-300, np.log(p_value), far)) / math.log(10)
