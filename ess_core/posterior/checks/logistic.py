"""Logistic regression, for rechecking the signals of a response with two values."""

import numpy as np

from ess_core.support.arrays import Bools, Floats

_MOST_STEPS = 50
_SETTLED = 1e-3


def best_log_likelihood(columns: Floats, outcome: Bools, prior_sd: Floats) -> float:
    """The peak of the log likelihood plus a normal log prior on each coefficient, by Newton's method.

    Without the prior, a few carriers that all have one outcome would get an infinite effect, and count for
    more than they should.
    """
    precision, sign = prior_sd**-2.0, np.where(outcome, -1.0, 1.0)

    def height(coefficients: Floats) -> float:
        return float(
            -np.logaddexp(0, sign * (columns @ coefficients)).sum() - precision @ coefficients**2 / 2
        )

    coefficients = np.zeros(columns.shape[1])
    best = height(coefficients)
    for _ in range(_MOST_STEPS):
        chance = (1 + np.tanh(columns @ coefficients / 2)) / 2
        curvature = (columns.T * (chance * (1 - chance))) @ columns + np.diag(precision)
        slope = columns.T @ (outcome - chance) - precision * coefficients
        step = np.linalg.solve(curvature, slope)
        if slope @ step < _SETTLED:
            break
        while (reached := height(coefficients + step)) < best:
            step /= 2
        coefficients, best = coefficients + step, reached
    return best
