"""The likelihood, stated only here in the kernel. `ess_core.model.likelihoods.normal` is its twin.

    log p(Y | model, tau, h) = -q × (size × penalty + log_det + log_volume) - exponent × log det(misfit)

The g-prior has no log_det, and shrinks the fit. The independent prior adds a ridge instead.
"""

import math

from ess_core.kernel.factor import Chain, Residuals
from ess_core.kernel.model_prior import log_prior
from ess_core.kernel.products.design import Design, log_volume
from ess_core.kernel.responses.single import misfits_with_each
from ess_core.kernel.runtime.compiling import compiled, inlined
from ess_core.kernel.runtime.vector_math import series_log

# Below this, rounding error in a duplicate column would pass for signal.
_LEAST_RIDGE = 1e-14


@compiled
def is_normal(design: Design) -> bool:
    """Whether this is the true likelihood, and not only a guide to it."""
    return True


@compiled
def set_tau(design: Design, chain: Chain, log_tau: float) -> None:
    """Give a chain another tau. Call `settle` afterwards under the g-prior, and `rebuild` otherwise."""
    tau = math.exp(log_tau)
    chain.log_tau = log_tau
    if design.is_g_prior:
        chain.ridge, chain.shrink, chain.penalty = 0.0, tau / (1 + tau), 0.5 * math.log1p(tau)
    else:
        variance = tau * design.sample_squares  # the prior is stated for columns of unit variance
        chain.ridge = 1 / variance if variance < 1 / _LEAST_RIDGE else _LEAST_RIDGE
        chain.shrink, chain.penalty = 1.0, 0.5 * math.log(variance)


@compiled
def log_likelihood(design: Design, chain: Chain, penalty: float, log_misfit: float) -> float:
    """The score of some model at the chain's background. `penalty` is its size × penalty + log_det."""
    return -design.q * (penalty + log_volume(design, chain.background)) - design.exponent * log_misfit


@inlined
def log_likelihood_gain(design: Design, penalty: float, misfit_ratio: float) -> float:
    """Return the gain in score from one model to another, for a vector loop.

    `penalty` is the change in size × penalty + log_det.
    """
    return -design.q * penalty - design.exponent * series_log(misfit_ratio)


@compiled
def log_posterior(design: Design, chain: Chain) -> float:
    return chain.log_likelihood + log_prior(design.prior, chain.members, chain.size)


@compiled
def score_additions(design: Design, chain: Chain, residuals: Residuals, left_out: int) -> float:
    """Fill `scores` with the log likelihood after adding each predictor to the model of the residuals.

    The chain's members other than `left_out` get minus infinity. Returns the score with nothing added.
    """
    least = -math.inf
    if design.is_g_prior:
        least = design.dependent if residuals.rank < design.dof else math.inf
    log_factor, log_misfit = misfits_with_each(design, chain, residuals, least)
    base = log_likelihood(design, chain, (residuals.size + 1) * chain.penalty + residuals.log_det, log_factor)
    lengths, scores = residuals.lengths, residuals.scores
    exponent, ridge, half_q = design.exponent, chain.ridge, 0.5 * design.q
    if design.is_g_prior:
        for j in range(len(scores)):
            scores[j] = base - exponent * series_log(scores[j])
    else:
        for j in range(len(scores)):
            length = lengths[j] if lengths[j] > ridge else ridge
            scores[j] = base - half_q * series_log(length) - exponent * series_log(scores[j])
    for position in range(chain.size):
        if position != left_out:
            scores[chain.members[position]] = -math.inf
    return log_likelihood(design, chain, residuals.size * chain.penalty + residuals.log_det, log_misfit)
