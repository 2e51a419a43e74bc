"""One model along its principal axes, where its likelihood and coefficients are closed forms in tau.

Along axis i the least-squares coefficient is shrunk by tau r / (1 + tau r). The *reach* r is 1 under the
g-prior, and the eigenvalue of X'X under the independent prior.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ess_core.arrays import Floats, Ints
from ess_core.data.scaling import unit_rows
from ess_core.model.likelihood import from_terms
from ess_core.model.prior import Coefficients
from ess_core.model.regression import B_SIGMA, DEPENDENT, Regression


@dataclass(frozen=True)
class CoefficientPosterior:
    """Each coefficient is `location + scale * t`, for a Student t with `dof` degrees of freedom.

    Both are in the user's units: of the response, per unit of the predictor. The last axis runs over the
    model's members, and any before it are those of tau.
    """

    location: Floats
    scale: Floats
    dof: float


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A decomposition of one model, made once and used at any number of values of tau."""

    regression: Regression
    members: Ints
    axes: Floats  # eigenvectors of X'X, a column each
    reach: Floats
    least_squares: Floats  # the coefficient along each axis; 0 where the columns are dependent
    explained: Floats  # the part of y'y along each axis
    variance: Floats  # the prior variance along each axis, over tau sigma²

    @classmethod
    def of(cls, regression: Regression, members: ArrayLike, coefficients: Coefficients) -> "Spectrum":
        """Negative entries of `members` are padding, as in a sampler's records."""
        chosen = np.asarray(members, dtype=np.int64)
        chosen = chosen[chosen >= 0]
        X = regression.columns(chosen)
        eigenvalue, axes = np.linalg.eigh(X.T @ X)
        spanned = eigenvalue > DEPENDENT * (len(X) - 1)
        inverse = np.divide(1, eigenvalue, out=np.zeros_like(eigenvalue), where=spanned)
        along = regression.y @ X @ axes
        ones = np.ones_like(eigenvalue)
        reach, variance = (ones, inverse) if coefficients == "g" else (eigenvalue * spanned, ones)
        return cls(regression, chosen, axes, reach, along * inverse, along**2 * inverse, variance)

    @property
    def least_squares_residual(self) -> float:
        return max(0.0, float(self.regression.y @ self.regression.y - self.explained.sum()))

    def residual(self, tau: ArrayLike) -> Floats:
        """The paper's S, in the shape of `tau`."""
        return self.least_squares_residual + (self.explained / (1 + self._signal(tau))).sum(axis=-1)

    def log_likelihood(self, tau: ArrayLike) -> Floats:
        """log p(y | model, tau), in the shape of `tau`."""
        return from_terms(self.regression, np.log1p(self._signal(tau)).sum(axis=-1) / 2, self.residual(tau))

    def coefficients(self, tau: ArrayLike) -> CoefficientPosterior:
        """The posterior given this model and tau.

        The g-prior cannot tell dependent columns apart. They get the solution of least length on the
        standardised scale, so two duplicates share their effect equally.
        """
        signal, exponent, dataset = self._signal(tau), self.regression.exponent, self.regression.dataset
        location = (self.least_squares * signal / (1 + signal)) @ self.axes.T
        noise = (B_SIGMA + self.residual(tau) / 2) / exponent
        variance = np.multiply(tau, noise)[..., None] * (self.variance / (1 + signal)) @ (self.axes**2).T
        units = unit_rows(dataset.response[None, :])[2] / dataset.predictors.length[self.members]
        return CoefficientPosterior(location * units, np.sqrt(variance) * units, 2 * exponent)

    def _signal(self, tau: ArrayLike) -> Floats:
        return np.multiply.outer(np.asarray(tau, dtype=float), self.reach)
