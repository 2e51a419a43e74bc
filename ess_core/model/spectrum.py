"""One model along its principal axes, where its likelihood is a closed form in tau.

Along axis i the least-squares coefficient is shrunk by tau r / (1 + tau r). The *reach* r is 1 under the
g-prior, and the eigenvalue of X'X under the independent prior.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ess_core.model.likelihood import from_terms
from ess_core.model.priors.prior import Coefficients
from ess_core.model.products.regression import DEPENDENT, Regression
from ess_core.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A decomposition of one model, made once and used at any number of values of tau."""

    regression: Regression
    members: Ints
    reach: Floats
    explained: Floats  # the part of y'y along each axis; 0 where the columns are dependent

    @classmethod
    def of(cls, regression: Regression, members: ArrayLike, coefficients: Coefficients) -> "Spectrum":
        """Negative entries of `members` are padding, as in a sampler's records."""
        chosen = np.asarray(members, dtype=np.int64)
        chosen = chosen[chosen >= 0]
        X = regression.columns(chosen)
        eigenvalue, axes = np.linalg.eigh(X.T @ X)
        spanned = eigenvalue > DEPENDENT * (len(X) - 1)
        inverse = np.divide(1, eigenvalue, out=np.zeros_like(eigenvalue), where=spanned)
        reach = np.ones_like(eigenvalue) if coefficients == "g" else eigenvalue * spanned
        return cls(regression, chosen, reach, (regression.y @ X @ axes) ** 2 * inverse)

    @property
    def least_squares_residual(self) -> float:
        return max(0.0, float(self.regression.y @ self.regression.y - self.explained.sum()))

    def residual(self, tau: ArrayLike) -> Floats:
        """The paper's S, in the shape of `tau`."""
        return self.least_squares_residual + (self.explained / (1 + self._signal(tau))).sum(axis=-1)

    def log_likelihood(self, tau: ArrayLike) -> Floats:
        """log p(y | model, tau), in the shape of `tau`."""
        return from_terms(self.regression, np.log1p(self._signal(tau)).sum(axis=-1) / 2, self.residual(tau))

    def _signal(self, tau: ArrayLike) -> Floats:
        return np.multiply.outer(np.asarray(tau, dtype=float), self.reach)
