"""The usual logistic test of one predictor at a time."""

import math

import numpy as np

from ess_core.model.target import Target
from ess_core.posterior.binary.distinct_draws import logistic_of
from ess_core.support.arrays import Floats

_LEAST_FITTED = 4.0  # a chi-square; below it the score test says the same
_MOST_WORK = 2 * 10**7  # columns times samples, over all fits


def likelihood_ratio_scores(target: Target) -> Floats:
    """Return -log10 of each predictor's p-value, with only the covariates beside it.

    The score test screens them. It overstates a few carriers among rare cases, so the best are fitted.
    """
    from scipy.special import log_ndtr

    likelihood, data = logistic_of(target), target.data
    empty = likelihood.models(np.empty(0, np.int64), "g")
    chi_squares = empty.score_tests(likelihood.null, np.arange(data.p))
    most = max(100, _MOST_WORK // (data.n * (len(likelihood.fixed) + 1)))
    best = np.argsort(-chi_squares, kind="stable")[: min(most, np.count_nonzero(chi_squares > _LEAST_FITTED))]
    for rows, models in likelihood.in_batches(best[:, None], "g"):
        chi_squares[best[rows]] = 2 * (models.most_likely().height - likelihood.null.height)
    return np.abs(math.log(2) + log_ndtr(-np.sqrt(np.maximum(chi_squares, 0)))) / math.log(10)
