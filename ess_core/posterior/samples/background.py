"""The part of the responses that follows kinship, once the selected predictors have had theirs."""

import numpy as np

from ess_core.model.priors.prior import Coefficients
from ess_core.model.products.kinship import KinshipRegression
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.conditionals import affordable, conditionals
from ess_core.support.arrays import Floats


def background_weights(target: Target, coefficients: Coefficients, draws: PooledDraws) -> Floats:
    """A row for each response and a column for each sample. The expected background is K times a row.

    Given a draw, a row is h P (y - X β). It is in the units of the response, and zero without kinship.
    """
    regression = target.samples
    if not isinstance(regression, KinshipRegression) or draws.shares is None or not len(draws):
        return np.zeros((target.data.q, target.data.n))
    dataset, eigenbasis, chosen = regression.dataset, regression.eigenbasis, affordable(draws, target)
    shares, rows = draws.shares[chosen], eigenbasis.rows_of(dataset.predictors)
    total, scale = np.zeros_like(regression.rotated_responses), np.sqrt(dataset.n - 1)
    for part in conditionals(target, coefficients, draws.take(chosen)):
        residuals = regression.rotated_responses - scale * part.location.mT @ rows[part.members]
        h = shares[part.rows]
        total += np.einsum("di,dri->ri", h[:, None] * eigenbasis.precisions(h), residuals)
    deviations = dataset.response_lengths / scale
    return deviations[:, None] * (total / len(chosen)) @ eigenbasis.vectors.T
