"""The normal marginal likelihood, stated only here in NumPy. `ess_core.kernel.score` is its compiled twin.

    log p(Y | model, tau, h) = -q × (penalty + log_volume) - exponent × log det(2 B_SIGMA I + S)

up to a constant. With X the model's k columns:

    g-prior:      penalty = k/2 log(1 + tau)          S = Y'Y - tau/(1 + tau) Y'PY,  P projecting on X's span
    independent:  penalty = 1/2 log det(I + tau X'X)  S = Y'Y - Y'X (X'X + I/tau)^-1 X'Y

The matrix 2 B_SIGMA I + S is called the *misfit*.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ess_core.model.likelihoods.base import Likelihood
from ess_core.model.priors.prior import Coefficients
from ess_core.support.arrays import Floats

# Inverse-gamma prior on the residual variance.
A_SIGMA = 1e-6
B_SIGMA = 1e-3


@dataclass(frozen=True)
class NormalLikelihood(Likelihood):
    """Normal noise on each of q responses, with `dof` degrees of freedom left by the covariates."""

    # The moves of the default sampler. Those that weigh many models at once need the closed form above.
    tuned_moves: ClassVar[tuple[str, ...]] = (
        *("fast-scan", "informed", "add-drop", "reheat", "replace-one", "linked-pair", "recall"),
        *("uniform", "block", "even-odd"),
    )

    dof: int
    q: int

    @property
    def kind(self) -> str:
        return "one normal response" if self.q == 1 else "several normal responses"

    @property
    def exponent(self) -> float:
        """The likelihood is proportional to the misfit's determinant to the power of minus this."""
        return A_SIGMA + self.dof / 2

    @property
    def student_dof(self) -> float:
        """The degrees of freedom of an effect's posterior. Each further response takes one."""
        return 2 * self.exponent - self.q + 1

    def score(self, penalty: ArrayLike, log_misfit: ArrayLike, log_volume: ArrayLike = 0.0) -> Floats:
        """log p(Y | model, tau, h), from the three parts of the formula above."""
        return -self.q * np.add(penalty, log_volume) - np.multiply(self.exponent, log_misfit)


def misfit(residual: Floats) -> Floats:
    """The misfit matrix, from S along the last two axes."""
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
        """Return the penalty on a model.

        `log_det` is that of X'X + ridge I, on which the g-prior does not depend.
        """
        return np.multiply(size, self.per_member) + (np.divide(log_det, 2) if self.ridge else 0.0)
