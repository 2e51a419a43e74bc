"""Bayes factors for a binary response. Each value of tau takes a fit of its own, so few are tried."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ess_core.model.likelihoods.logistic import LogisticLikelihood, LogisticModels
from ess_core.model.priors.prior import Prior
from ess_core.model.priors.tau import MAX_TAU, TauPrior
from ess_core.support.arrays import Floats

_STEP = 1.0  # in log tau, between fits. The likelihood is smooth enough for a spline through them.
_POINTS_IN_STEP = 8
_NEGLIGIBLE = 8.0  # a value this far below the peak, in logs, ends the walk away from it


def logistic_log_bayes_factors(
    likelihood: LogisticLikelihood, prior: Prior, models: Iterable[ArrayLike]
) -> Floats:
    """Return the natural log of each model's Bayes factor. A model may be padded with -1."""
    listed, tau_prior = list(models), prior.tau_prior(len(likelihood.outcome))
    values = np.zeros(len(listed))
    for rows, alike in likelihood.in_batches(listed, prior.coefficients):
        if alike.members.size:
            values[rows] = _over_tau(alike, tau_prior) - likelihood.null.log_likelihood
    return values


def _over_tau(models: LogisticModels, tau_prior: TauPrior) -> Floats:
    """Walk each way from the prior's typical tau until no model has mass left there, and integrate."""
    first, centre = models.fit(tau_prior.typical), math.log(tau_prior.typical)
    if tau_prior.is_fixed:
        return first.log_likelihood
    from scipy.interpolate import CubicSpline

    found, peak = {centre: first.log_likelihood}, first.log_likelihood + tau_prior.log_density(centre)
    for step in (_STEP, -_STEP):
        log_tau, fit = centre, first
        while log_tau * np.sign(step) < math.log(MAX_TAU):
            log_tau += step
            fit = models.fit(math.exp(log_tau), fit)
            found[log_tau], mass = fit.log_likelihood, fit.log_likelihood + tau_prior.log_density(log_tau)
            peak = np.maximum(peak, mass)
            if (mass < peak - _NEGLIGIBLE).all():
                break
    nodes = sorted(found)
    fine = np.linspace(nodes[0], nodes[-1], _POINTS_IN_STEP * (len(nodes) - 1) + 1)
    masses = CubicSpline(nodes, [found[node] for node in nodes])(fine) + tau_prior.log_density(fine)[:, None]
    return np.logaddexp.reduce(masses, axis=0) + math.log(fine[1] - fine[0])
