"""What a joint run says of each response: which ones a signal affects, and what they share beyond it."""

from dataclasses import dataclass

import numpy as np

from ess_core.model.likelihoods.normal import misfit
from ess_core.posterior.effects.conditionals import affordable, conditionals
from ess_core.posterior.effects.estimates import INTERVAL
from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.posterior import Posterior
from ess_core.support.arrays import Floats

# An effect is clear if its sign is wrong with at most this chance, so that its interval leaves out zero.
CLEAR_SIGN = INTERVAL[0]
# One absent effect in twenty is clear by chance, and a run has many. Only one in 500 passes this.
SURE_SIGN = 0.001


@dataclass(frozen=True)
class ResponseEffect:
    """A signal's or a predictor's effect on one response, given that it has one, in the data's units."""

    response: str
    effect: float
    low: float
    high: float
    wrong_sign: float
    response_sd: float  # which puts the effects on different responses on one scale

    @property
    def is_clear(self) -> bool:
        return self.wrong_sign <= CLEAR_SIGN

    @property
    def is_sure(self) -> bool:
        return self.wrong_sign <= SURE_SIGN


def effects_by_response(posterior: Posterior, of: Signal | int) -> list[ResponseEffect]:
    """The effects of a signal, or of one predictor. The numbers are NaN for one that is in no draw."""
    found, predictor = [], of.lead if isinstance(of, Signal) else of
    for view in posterior.by_response:
        effects, dataset = view.locus_effects if isinstance(of, Signal) else view.effects, view.dataset
        columns = (effects.if_included, *effects.interval, effects.wrong_sign)
        effect, low, high, wrong_sign = (float(column[predictor]) for column in columns)
        sd = float(dataset.response_lengths[0] / np.sqrt(dataset.n - 1))
        found.append(ResponseEffect(dataset.response_name, effect, low, high, wrong_sign, sd))
    return found


def clearest_response(posterior: Posterior, predictor: int) -> Posterior:
    """The view of the response on which the predictor's effect stands out most from its uncertainty."""
    if posterior.dataset.q == 1:
        return posterior
    clarity = [
        abs(each.effect) / (each.high - each.low or 1) for each in effects_by_response(posterior, predictor)
    ]
    return posterior.by_response[int(np.argmax(np.nan_to_num(clarity)))]


def residual_correlations(posterior: Posterior) -> Floats:
    """Return the responses' correlations under the posterior mean of the noise's covariance.

    NaN in burn-in.
    """
    posterior = posterior.columns
    draws, q = posterior.draws, posterior.dataset.q
    if not len(draws):
        return np.full((q, q), np.nan)
    if q == 1:
        return np.ones((1, 1))
    draws, total = draws.take(affordable(draws, posterior.target)), np.zeros((q, q))
    for part in conditionals(posterior.target, posterior.prior.coefficients, draws):
        total += misfit(part.spectrum.residual_products(part.tau)).sum(axis=0)
    return total / np.sqrt(np.outer(total.diagonal(), total.diagonal()))
