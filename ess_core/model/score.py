"""The marginal likelihood, which NumPy code states only here. `ess_core.kernel.score` is its compiled twin.

    log p(Y | model, tau, h) = -q × (penalty + log_volume) - exponent × log det(2 B_SIGMA I + S)

up to a constant. With X the model's k columns:

    g-prior:      penalty = k/2 log(1 + tau)          S = Y'Y - tau/(1 + tau) Y'PY,  P projecting on X's span
    independent:  penalty = 1/2 log det(I + tau X'X)  S = Y'Y - Y'X (X'X + I/tau)^-1 X'Y

The matrix 2 B_SIGMA I + S is called the *misfit*.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ess_core.model.priors.prior import Coefficients
from ess_core.model.products.regression import B_SIGMA, Regression
from ess_core.support.arrays import Floats


def log_likelihood(
    regression: Regression, penalty: ArrayLike, log_misfit: ArrayLike, log_volume: ArrayLike = 0.0
) -> Floats:
    return -len(regression.responses) * np.add(penalty, log_volume) - np.multiply(
        regression.exponent, log_misfit
    )


def misfit(residual: Floats) -> Floats:
    """From S, along the last two axes."""
    return residual + 2 * B_SIGMA * np.eye(residual.shape[-1])


def log_misfit(residual: Floats) -> Floats:
    """The log determinant of the misfit, from S along the last two axes."""
    if residual.shape[-1] == 1:
        return np.log(2 * B_SIGMA + np.maximum(residual[..., 0, 0], 0))
    return np.linalg.slogdet(misfit(residual)).logabsdet


@dataclass(frozen=True)
class Shrinkage:
    """What one tau does under a coefficient prior, for code that works with X'X + ridge I."""

    ridge: float
    factor: float  # on what the model explains
    per_member: float

    @classmethod
    def of(cls, coefficients: Coefficients, tau: float) -> "Shrinkage":
        if coefficients == "g":
            return cls(0.0, tau / (1 + tau), np.log1p(tau) / 2)
        return cls(1 / tau, 1.0, np.log(tau) / 2)

    def penalty(self, size: ArrayLike, log_det: ArrayLike) -> Floats:
        """`log_det` is that of X'X + ridge I, on which the g-prior does not depend."""
        return np.multiply(size, self.per_member) + (np.divide(log_det, 2) if self.ridge else 0.0)
