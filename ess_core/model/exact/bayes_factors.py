"""Bayes factors of models against the null model, with tau and h integrated out."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ess_core.model.exact.laplace import laplace_applies, laplace_log_bayes_factors
from ess_core.model.exact.logistic_factors import logistic_log_bayes_factors
from ess_core.model.exact.quadrature import integrate_over_tau
from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.model.priors.prior import Prior
from ess_core.model.spectrum import Spectrum
from ess_core.model.target import Target
from ess_core.support.arrays import Floats


def log_bayes_factors(
    target: Target, prior: Prior, models: Iterable[ArrayLike], *, laplace: bool = True
) -> Floats:
    """The natural log of each model's Bayes factor. A model is its members, perhaps padded with -1.

    Laplace's approximation is used where it holds, and is then within a few per cent. Quadrature, which is
    good to six digits, is used elsewhere, and throughout with `laplace=False`.
    """
    if isinstance(target.likelihood, LogisticLikelihood):
        return logistic_log_bayes_factors(target.likelihood, prior, models)
    shares, log_weights = target.products.share_nodes()
    spectra = [Spectrum.of(target, members, prior.coefficients, shares) for members in models]
    tau_prior = prior.tau_prior(target.data.n)
    values = np.full(len(spectra), np.nan)
    if spectra and laplace and laplace_applies(target, prior.coefficients, tau_prior):
        values = laplace_log_bayes_factors(spectra, tau_prior)
    values[[not len(spectrum.members) for spectrum in spectra]] = 0.0

    def over_shares(spectrum: Spectrum, tau: Floats) -> Floats:
        return np.logaddexp.reduce(spectrum.log_likelihood(tau[:, None]) + log_weights, axis=1)

    rest = np.flatnonzero(np.isnan(values))
    if len(rest):
        rule = integrate_over_tau(
            lambda tau: np.array([over_shares(spectra[i], tau) for i in rest]), tau_prior
        )
        null = Spectrum.of(target, [], prior.coefficients, shares)
        values[rest] = rule.log_integral - over_shares(null, np.ones(1))
    return values
