"""Bayes factors of models against the null model, with tau integrated out."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ess_core.model.exact.laplace import LAPLACE_PRIORS, laplace_log_bayes_factors
from ess_core.model.exact.quadrature import integrate_over_tau
from ess_core.model.priors.prior import Prior
from ess_core.model.products.regression import Regression
from ess_core.model.spectrum import Spectrum
from ess_core.support.arrays import Floats


def log_bayes_factors(
    regression: Regression, prior: Prior, models: Iterable[ArrayLike], *, laplace: bool = True
) -> Floats:
    """The natural log of each model's Bayes factor. A model is its members, perhaps padded with -1.

    Laplace's approximation is used where it holds, and is then within a few per cent. Quadrature, which is
    good to six digits, is used elsewhere, and throughout with `laplace=False`.
    """
    spectra = [Spectrum.of(regression, members, prior.coefficients) for members in models]
    tau_prior = prior.tau_prior(regression.dataset.n)
    values = np.full(len(spectra), np.nan)
    if spectra and laplace and prior.coefficients == "g" and tau_prior.kind in LAPLACE_PRIORS:
        values = laplace_log_bayes_factors(spectra, tau_prior)
    values[[not len(spectrum.members) for spectrum in spectra]] = 0.0

    rest = np.flatnonzero(np.isnan(values))
    if len(rest):
        rule = integrate_over_tau(
            lambda tau: np.array([spectra[i].log_likelihood(tau) for i in rest]), tau_prior
        )
        values[rest] = rule.log_integral - Spectrum.of(regression, [], prior.coefficients).log_likelihood(1.0)
    return values
