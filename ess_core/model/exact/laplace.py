"""Laplace's approximation to the integral over tau, under the g-prior.

Let x = log tau, m the likelihood's exponent, k the model's size, and s the log of (2 B_SIGMA + y'y) over
(2 B_SIGMA + the least-squares residual). With softplus(x) = log(1 + e^x), the Bayes factor against the null
is the integral of e^f, where

    f(x) = (m - k/2) softplus(x) - m softplus(x - s) + log p(x).

Around the mode, with h = -f'', that is e^f sqrt(2 pi / h) (1 + f''''/(8 h²) + 5 f'''²/(24 h³) + ...).
The paper stops at the 1, which is 8% short for one predictor. The next term mends that, and its size shows
when the integrand is too far from a bell for the expansion to hold.
"""

from collections.abc import Sequence

import numpy as np

from ess_core.model.likelihoods.normal import log_misfit
from ess_core.model.priors.prior import Coefficients
from ess_core.model.priors.tau import TauPrior
from ess_core.model.spectrum import Spectrum
from ess_core.model.target import Target
from ess_core.support.arrays import Floats

MODE_RANGE = (-40.0, 60.0)
BISECTIONS, NEWTON_STEPS = 13, 2
# One predictor with a clear effect, the least bell-like of the ordinary cases, has terms of 1/8 and 5/24.
LARGEST_TERM = 0.22


def laplace_applies(target: Target, coefficients: Coefficients, tau_prior: TauPrior) -> bool:
    """Say whether the expansion applies. It is for one response without kinship."""
    is_plain = target.data.q == 1 and not target.products.has_background
    return is_plain and coefficients == "g" and tau_prior.kind in ("zellner-siow", "hyper-g")


def laplace_log_bayes_factors(models: Sequence[Spectrum], tau_prior: TauPrior) -> Floats:
    """Return the factors of models to which `laplace_applies`, with NaN where the expansion fails."""
    target = models[0].target
    m = target.normal.exponent
    rising = m - np.array([len(model.members) for model in models]) / 2
    residual = np.array([model.least_squares_residual for model in models])
    s = log_misfit(models[0].products.yy) - log_misfit(residual[:, None, None])

    def derivatives(x: Floats) -> Floats:
        likelihood = rising * _softplus_derivatives(x) - m * _softplus_derivatives(x - s)
        return likelihood + _prior_derivatives(x, tau_prior)

    # The mode is the positive root of a cubic or a quadratic in tau. Bisection comes near it for either.
    low, high = (np.full(len(models), end) for end in MODE_RANGE)
    for _ in range(BISECTIONS):
        mode = (low + high) / 2
        climbing = derivatives(mode)[0] > 0
        low, high = np.where(climbing, mode, low), np.where(climbing, high, mode)
    mode = (low + high) / 2
    for _ in range(NEWTON_STEPS):
        slope, curvature, _, _ = derivatives(mode)
        mode = np.clip(mode - slope / np.where(curvature < 0, curvature, -np.inf), low, high)

    _, second, third, fourth = derivatives(mode)
    peak = rising * np.logaddexp(0, mode) - m * np.logaddexp(0, mode - s) + tau_prior.log_density(mode)
    with np.errstate(divide="ignore", invalid="ignore"):
        kurtosis, skew = fourth / (8 * second**2), -5 * third**2 / (24 * second**3)
        value = peak + np.log(-2 * np.pi / second) / 2 + np.log1p(kurtosis + skew)
    # A model that uses up most of the degrees of freedom has a plateau, which the mode does not show.
    holds = (np.maximum(np.abs(kurtosis), skew) < LARGEST_TERM) & (rising > m / 2)
    return np.where(holds, value, np.nan)


def _softplus_derivatives(x: Floats) -> Floats:
    """Return the first four derivatives of softplus, a row each."""
    q = 1 / (1 + np.exp(-x))
    v = q / (1 + np.exp(x))
    return np.array([q, v, v * (1 - 2 * q), v * (1 - 6 * v)])


def _prior_derivatives(x: Floats, tau_prior: TauPrior) -> Floats:
    """Return the first four derivatives of log p(x), a row each."""
    if tau_prior.kind == "hyper-g":
        return np.array([[1], [0], [0], [0]]) - tau_prior.value * _softplus_derivatives(x)
    decay = tau_prior.value / 2 * np.exp(-x)
    return np.array([decay - 0.5, -decay, decay, -decay])
