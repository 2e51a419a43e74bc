"""The coefficients' posterior given each of many draws of (model, tau, h), along the axes of `Spectrum`.

The g-prior cannot tell dependent columns apart. They get the solution of least length on the standardised
scale, so two duplicates share their effect equally.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ess_core.model.likelihoods.normal import misfit
from ess_core.model.priors.prior import Coefficients
from ess_core.model.spectrum import Spectrum
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.support.arrays import Floats, Ints, chunks

_WORK_BUDGET = 4e9  # multiplications, roughly: about a second
_FEWEST_DRAWS = 256


@dataclass(frozen=True)
class Conditionals:
    """Draws of one size. Their standardised coefficients are Student t, and run draw × member × response."""

    rows: Ints
    spectrum: Spectrum
    tau: Floats
    coefficients: Coefficients

    @property
    def members(self) -> Ints:
        return self.spectrum.members

    @property
    def log_likelihood(self) -> Floats:
        return self.spectrum.log_likelihood(self.tau)

    @property
    def location(self) -> Floats:
        spectrum = self.spectrum
        return spectrum.axes @ (
            spectrum.along * (spectrum.shrinkage(self.tau) * spectrum.inverse_lengths)[..., None]
        )

    @property
    def scale(self) -> Floats:
        return np.linalg.norm(self._spread, axis=-1)[..., None] * self._noise

    def simulate(self, rng: np.random.Generator, times: int) -> tuple[Floats, Floats]:
        """Draw the coefficients and the noise's variance for each row, `times` over along a new first axis.

        Their correlation between responses is left out.
        """
        dof = self.spectrum.target.normal.student_dof
        noise = self._noise * np.sqrt(dof / rng.chisquare(dof, (times, *self._noise.shape)))
        normal = self._spread @ rng.normal(size=(times, *self.spectrum.along.shape))
        return self.location + normal * noise, noise[..., 0, :] ** 2

    def combined(self, weights: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """The location and scale of weighted sums of the first response's coefficients, a row for each sum.

        `weights` run sum × draw × member. Each sum also has noise of its own, whose `variance` is given as a
        multiple of the model's.
        """
        spread = np.square(np.einsum("sdm,dma->sda", weights, self._spread)).sum(axis=-1)
        scale = np.sqrt(spread + variance[:, None]) * self._noise[:, 0, 0]
        return np.vecdot(weights, self.location[..., 0]), scale

    @cached_property
    def _spread(self) -> Floats:
        """A square root of the coefficients' covariance, for noise of variance one."""
        spectrum, tau = self.spectrum, self.tau[:, None]
        prior_variance = tau * spectrum.inverse_lengths**2 if self.coefficients == "g" else tau
        return spectrum.axes * np.sqrt(prior_variance / (1 + tau * spectrum.reach))[:, None, :]

    @cached_property
    def _noise(self) -> Floats:
        squares = np.linalg.diagonal(misfit(self.spectrum.residual_products(self.tau)))
        return np.sqrt(np.maximum(squares, 0) / self.spectrum.target.normal.student_dof)[:, None, :]


def conditionals(target: Target, coefficients: Coefficients, draws: PooledDraws) -> Iterator[Conditionals]:
    n, q = target.products.product_length, target.data.q
    for size in np.unique(draws.size):
        of_size = np.flatnonzero(draws.size == size)
        for part in chunks(len(of_size), (size + q) * max(n, size)):
            rows = of_size[part]
            shares = None if draws.shares is None else draws.shares[rows]
            spectrum = Spectrum.of(target, draws.members[rows, :size], coefficients, shares)
            yield Conditionals(rows, spectrum, np.exp(draws.log_tau[rows]), coefficients)


def affordable(draws: PooledDraws, target: Target) -> Ints:
    """Choose evenly spaced rows of the draws: all of them, unless the models are large."""
    work = float(np.sum(draws.size.astype(float) ** 2 * (target.products.product_length + 30 * draws.size)))
    most = max(_FEWEST_DRAWS, int(len(draws) * _WORK_BUDGET / max(work, _WORK_BUDGET)))
    return np.linspace(0, len(draws) - 1, min(most, len(draws))).round().astype(np.int64)
