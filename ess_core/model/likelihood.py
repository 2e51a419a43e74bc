"""The marginal likelihood of one model, in slow, plain linear algebra: what the fast code is held to.

    log p(y | model, tau) = -penalty - exponent * log(2 B_SIGMA + S)

up to a constant that is the same for all models and all tau. With X the model's k columns:

    g-prior:      penalty = k/2 log(1 + tau)          S = y'y - tau/(1 + tau) y'Py,  P projecting on X's span
    independent:  penalty = 1/2 log det(I + tau X'X)  S = y'y - y'X (X'X + I/tau)^-1 X'y
"""

import numpy as np
from numpy.typing import ArrayLike

from ess_core.model.priors.prior import Coefficients
from ess_core.model.products.regression import B_SIGMA, DEPENDENT, Regression
from ess_core.support.arrays import Floats


def log_likelihood(
    regression: Regression, members: ArrayLike, tau: ArrayLike, coefficients: Coefficients
) -> Floats:
    """log p(y | model, tau) for the model that holds the predictors `members`, in the shape of `tau`."""
    return from_terms(regression, *penalty_and_residual(regression, members, tau, coefficients))


def from_terms(regression: Regression, penalty: Floats, residual: Floats) -> Floats:
    """The log likelihood, given the penalty and S."""
    return -penalty - regression.exponent * np.log(2 * B_SIGMA + residual)


def penalty_and_residual(
    regression: Regression, members: ArrayLike, tau: ArrayLike, coefficients: Coefficients
) -> tuple[Floats, Floats]:
    """The penalty and S, each in the shape of `tau`."""
    X, y, tau = regression.columns(members), regression.y, np.asarray(tau, dtype=float)
    size = X.shape[1]
    if coefficients == "g":
        left, singular, _ = np.linalg.svd(X, full_matrices=False)
        along_span = y @ left[:, singular**2 > DEPENDENT * (len(y) - 1)]
        return size / 2 * np.log1p(tau), y @ y - tau / (1 + tau) * (along_span @ along_span)
    scaled_precision = np.eye(size) + tau[..., None, None] * (X.T @ X)
    explained = tau * (np.linalg.solve(scaled_precision, X.T @ y) @ (X.T @ y))
    return np.linalg.slogdet(scaled_precision).logabsdet / 2, y @ y - explained
