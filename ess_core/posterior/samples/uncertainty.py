"""Intervals for predictions, and for the effects of the intercept and the covariates.

Each of these is a weighted sum of the responses, plus the predictors' effects times what those weights miss
of the predictors. So given a draw of the model it is Student's t, and over the draws a mixture of those.
"""

import math
from typing import NamedTuple

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.data.scaling import unit_rows
from ess_core.model.priors.prior import Coefficients
from ess_core.model.products.base import DEPENDENT
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.conditionals import affordable, conditionals
from ess_core.posterior.effects.estimates import INTERVAL
from ess_core.posterior.effects.mixtures import mixture_quantiles
from ess_core.posterior.samples.background import with_background
from ess_core.support.arrays import Floats, Ints, chunks


class Points(NamedTuple):
    """Where the model's mean is wanted, a row each. Every variable is measured from its mean in the run."""

    intercept: Floats  # one for a sample, and zero for the effect of a covariate
    covariates: Floats
    predictors: Floats  # those that have an effect in any draw
    kinship: Floats  # with each sample of the run
    own_kinship: Floats


def margins(
    target: Target, coefficients: Coefficients, draws: PooledDraws, used: Ints, points: Points, noise: bool
) -> Floats:
    """The two ends of each point's 95% interval, measured from its posterior mean. They are the two rows.

    The interval is for a new observation if `noise` is set, and otherwise for its expected value. `used`
    says which predictors the points have. With kinship, h is held at its posterior mean.
    """
    assert target.samples is not None
    dataset, share = target.samples.dataset, target.products.share
    draws = draws.take(affordable(draws, target)).thinned()
    weights = _least_squares_weights(dataset, points)
    weights, variance = with_background(target, weights, points.kinship, points.own_kinship)
    variance = np.maximum(variance, 0) + noise * (1 - share)
    missed = points.predictors / dataset.predictors.length[used] - weights @ dataset.predictors.unit[used].T
    missed = np.pad(missed * math.sqrt(dataset.n - 1), ((0, 0), (0, 1)))  # the last is for any that is unused
    column = np.full(dataset.p, -1)
    column[used] = np.arange(len(used))
    parts, found = list(conditionals(target, coefficients, draws)), np.empty((2, len(missed)))
    for rows in chunks(len(missed), len(draws)):
        mixed = [part.combined(missed[rows][:, column[part.members]], variance[rows]) for part in parts]
        location, scale = (np.hstack(each) for each in zip(*mixed, strict=True))
        location -= location.mean(axis=1, keepdims=True)
        starts, dof = len(draws) * np.arange(len(location)), target.normal.student_dof
        found[:, rows] = mixture_quantiles(starts, location.ravel(), scale.ravel(), dof, INTERVAL)
    return found * float(dataset.response_lengths[0]) / math.sqrt(dataset.n - 1)


def _least_squares_weights(dataset: Dataset, points: Points) -> Floats:
    """Return the weights of the run's responses that give each point's mean from the covariates alone."""
    weights = np.outer(points.intercept, np.full(dataset.n, 1 / dataset.n))
    covariates = dataset.covariates.to_numpy(dtype=float).T
    if (varying := np.ptp(covariates, axis=1) > 0).any():
        unit, _, length = unit_rows(covariates[varying])
        inverse = np.linalg.pinv(unit @ unit.T, rtol=DEPENDENT)
        weights += points.covariates[:, varying] / length @ inverse @ unit
    return weights
