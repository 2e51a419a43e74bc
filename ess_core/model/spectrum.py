"""One model along its principal axes, where its likelihood is a closed form in tau.

Along axis i the least-squares coefficient is shrunk by tau r / (1 + tau r). The *reach* r is 1 under the
g-prior, and the eigenvalue of X'X under the independent prior.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ess_core.model.likelihoods.normal import NormalLikelihood, log_misfit
from ess_core.model.priors.prior import Coefficients
from ess_core.model.products.base import DEPENDENT, ModelProducts
from ess_core.model.target import Target
from ess_core.support.arrays import Floats, Ints

_SEARCH_POINTS, _SEARCH_ROUNDS = 21, 4


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A decomposition that is made once, and used at any number of values of tau.

    It may be of many models of one size, or of many values of h. They then run along the leading axes of
    every array, and tau is broadcast against those.
    """

    target: Target
    members: Ints
    products: ModelProducts
    axes: Floats  # a column each
    inverse_lengths: Floats  # of X along each axis; zero where the columns are dependent
    reach: Floats
    along: Floats  # axes × responses: the responses' coordinates

    @classmethod
    def of(
        cls,
        target: Target,
        members: ArrayLike,
        coefficients: Coefficients,
        share: ArrayLike | None = None,
    ) -> "Spectrum":
        """Decompose a model.

        A single model may be padded with -1, as in a sampler's records. `share` overrides h.
        """
        assert isinstance(target.likelihood, NormalLikelihood), "Only a normal response has a closed form."
        chosen = np.asarray(members, dtype=np.int64)
        chosen = chosen[chosen >= 0] if chosen.ndim == 1 else chosen
        products = target.products.of_models(chosen, share)
        eigenvalue, axes = np.linalg.eigh(products.xx)
        spanned = eigenvalue > DEPENDENT * (target.data.n - 1)
        inverse_lengths = np.where(spanned, eigenvalue, np.inf) ** -0.5
        reach = np.ones_like(eigenvalue) if coefficients == "g" else eigenvalue * spanned
        along = axes.mT @ products.xy * inverse_lengths[..., None]
        return cls(target, chosen, products, axes, inverse_lengths, reach, along)

    @property
    def least_squares_residual(self) -> float:
        """The residual sum of squares of a single model, summed over the responses."""
        return max(0.0, float(self.products.yy.trace() - np.square(self.along).sum()))

    @property
    def r_squared(self) -> float:
        """The share that a single model explains, by least squares, of what the covariates leave."""
        return 1 - self.least_squares_residual / float(self.products.yy.trace())

    def shrinkage(self, tau: ArrayLike) -> Floats:
        """The factor on the least-squares coefficient along each axis."""
        signal = self._signal(tau)
        return signal / (1 + signal)

    def residual_products(self, tau: ArrayLike) -> Floats:
        """The paper's S, with a row and a column for each response."""
        return self.products.yy - (self.along.mT * self.shrinkage(tau)[..., None, :]) @ self.along

    def residual(self, tau: ArrayLike) -> Floats:
        """The paper's S, summed over the responses."""
        return np.linalg.trace(self.residual_products(tau))

    def log_likelihood(self, tau: ArrayLike) -> Floats:
        """log p(Y | model, tau, h)."""
        penalty = np.log1p(self._signal(tau)).sum(axis=-1) / 2
        misfit = log_misfit(self.residual_products(tau))
        return self.target.normal.score(penalty, misfit, self.products.log_volume)

    def _signal(self, tau: ArrayLike) -> Floats:
        return np.asarray(tau, dtype=float)[..., None] * self.reach


def most_likely_share(target: Target) -> float:
    """The h at which the model without predictors is likeliest, which is the estimate of REML."""
    low, high, best = 0.0, 1 - 1e-5, 0.0
    for _ in range(_SEARCH_ROUNDS * target.products.has_background):
        shares = np.linspace(low, high, _SEARCH_POINTS)
        place = int(Spectrum.of(target, [], "g", shares).log_likelihood(1.0).argmax())
        low, best, high = shares[np.clip([place - 1, place, place + 1], 0, _SEARCH_POINTS - 1)].tolist()
    return best
