"""What is worked out in one way for a normal response, and in another for a binary one."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.model.likelihoods.normal import NormalLikelihood
from ess_core.model.priors.prior import Coefficients
from ess_core.model.spectrum import Spectrum
from ess_core.model.target import Target
from ess_core.posterior.binary import deviance, log_odds
from ess_core.posterior.binary.distinct_draws import logistic_of
from ess_core.posterior.binary.single_tests import likelihood_ratio_scores
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.conditionals import conditionals
from ess_core.posterior.effects.estimates import Effects
from ess_core.posterior.effects.variance import variance_lost
from ess_core.posterior.samples.single_tests import single_predictor_scores
from ess_core.support.arrays import Floats, Ints, Ints32


class FamilyMethods(NamedTuple):
    """The functions for one likelihood.

    Attributes:
        effects: For each response.
        share_lost: Of the variance or the deviance, without each group of predictors.
        share_explained: By each of some models, with no shrinkage.
        log_likelihoods: Of each draw.
        single_scores: -log10 of each predictor's p-value, alone.
    """

    effects: Callable[[Target, Coefficients, PooledDraws], tuple[Effects, ...]]
    share_lost: Callable[[Target, Coefficients, PooledDraws, Sequence[Ints]], Floats]
    share_explained: Callable[[Target, Coefficients, Ints32], Floats]
    log_likelihoods: Callable[[Target, Coefficients, PooledDraws], Floats]
    single_scores: Callable[[Target], Floats]


def family_of(target: Target) -> FamilyMethods:
    return _FAMILIES[type(target.likelihood)]


def _r_squared(target: Target, coefficients: Coefficients, models: Ints32) -> Floats:
    return np.array([Spectrum.of(target, row, coefficients).r_squared for row in models])


def _normal_log_likelihoods(target: Target, coefficients: Coefficients, draws: PooledDraws) -> Floats:
    values = np.empty(len(draws))
    for part in conditionals(target, coefficients, draws):
        values[part.rows] = part.log_likelihood
    return values


def _logistic_log_likelihoods(target: Target, coefficients: Coefficients, draws: PooledDraws) -> Floats:
    values = np.empty(len(draws))
    for rows, models in logistic_of(target).in_batches(draws.members, coefficients):
        values[rows] = models.fit(np.exp(draws.log_tau[rows])).log_likelihood
    return values


_FAMILIES: dict[type, FamilyMethods] = {
    NormalLikelihood: FamilyMethods(
        Effects.by_response, variance_lost, _r_squared, _normal_log_likelihoods, single_predictor_scores
    ),
    LogisticLikelihood: FamilyMethods(
        log_odds.effects,
        deviance.deviance_lost,
        deviance.deviance_explained,
        _logistic_log_likelihoods,
        likelihood_ratio_scores,
    ),
}
