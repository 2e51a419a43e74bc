"""The part of the responses that follows kinship, once the selected predictors have had theirs."""

import numpy as np

from ess_core.data.scaling import unit_rows
from ess_core.model.priors.prior import Coefficients
from ess_core.model.products.regression import Regression
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.conditionals import affordable, conditionals
from ess_core.support.arrays import Floats


def background_weights(regression: Regression, coefficients: Coefficients, draws: PooledDraws) -> Floats:
    """A row for each response and a column for each sample. The expected background is K times a row.

    Given a draw, a row is h P (y - X β). It is in the units of the response, and zero without kinship.
    """
    dataset, rotation = regression.dataset, regression.rotation
    if rotation is None or draws.shares is None or not len(draws):
        return np.zeros((dataset.q, dataset.n))
    chosen = affordable(draws, dataset.n)
    shares, rows = draws.shares[chosen], rotation.rows_of(dataset.predictors)
    total, scale = np.zeros_like(regression.rotated_responses), np.sqrt(dataset.n - 1)
    for part in conditionals(regression, coefficients, draws.take(chosen)):
        residuals = regression.rotated_responses - scale * part.location.mT @ rows[part.members]
        h = shares[part.rows]
        total += np.einsum("di,dri->ri", h[:, None] * rotation.precisions(h), residuals)
    deviations = unit_rows(np.array(list(dataset.responses.values())))[2] / scale
    return deviations[:, None] * (total / len(chosen)) @ rotation.vectors.T
