"""Each response's effects, against a sum over every model in dense algebra."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from ess_core import Prior
from ess_core.posterior.by_response import effects_by_response
from ess_core.results.result import posterior_of
from tests.support import oracle
from tests.support.exact_results import result_with_draws
from tests.support.problems import small_problem, widened

DRAWS = 16_000


def exact_posterior(dataset, prior):
    """For each model: its members, its probability, its effects as Student t, and its misfit."""
    by_size, found = prior.size_prior(dataset.p).log_model_prior(dataset.p), []
    for included in product([False, True], repeat=dataset.p):
        members = np.flatnonzero(included)
        X, Y, _, dof = oracle.whitened(dataset, members)
        prior_precision = (
            X.T @ X / prior.tau if prior.coefficients == "g" else np.eye(len(members)) / prior.tau
        )
        covariance = np.linalg.inv(X.T @ X + prior_precision)
        mean = covariance @ X.T @ Y
        misfit = 2 * oracle.B_SIGMA * np.eye(dataset.q) + Y.T @ Y - Y.T @ X @ mean
        freedom = dof - dataset.q + 1
        units = np.outer(
            1 / dataset.predictors.values(members).std(axis=0), [y.std() for y in dataset.responses.values()]
        )
        scale = np.sqrt(np.outer(covariance.diagonal(), misfit.diagonal()) / freedom)
        log_score = (
            oracle.log_likelihood(dataset, members, prior.tau, prior.coefficients) + by_size[len(members)]
        )
        found.append((members.tolist(), log_score, mean * units, scale * units, misfit))
    members, logs, location, scale, misfit = zip(*found, strict=True)
    return members, np.exp(logs - np.logaddexp.reduce(logs)), location, scale, np.array(misfit), freedom


@pytest.mark.parametrize(("coefficients", "tau"), [("g", 20), ("independent", 0.5)])
def test_effects_intervals_signs_and_correlations(coefficients, tau):
    dataset = widened(small_problem("plain", p=6), "joint")
    covariate = dataset.response + 3 * np.random.default_rng(2).normal(size=dataset.n)
    dataset.covariates["age"] = covariate
    prior = Prior(coefficients=coefficients, tau=tau, size_mean=3, size_variance=3)
    members, chances, location, scale, misfit, freedom = exact_posterior(dataset, prior)
    # Each model is drawn in proportion to its probability, so that no Monte Carlo error comes in.
    drawn = np.searchsorted(np.cumsum(chances), (np.arange(DRAWS) + 0.5) / DRAWS)
    included = np.array([np.isin(range(dataset.p), model) for model in members])[drawn]
    result = result_with_draws(dataset, included, prior, np.log(tau))

    common = np.flatnonzero(result.inclusion > 0.05)
    assert len(common) >= 2
    doubtful = 0
    for j in common:
        holding = [(m, model.index(j)) for m, model in enumerate(members) if j in model]
        weights = chances[[m for m, _ in holding]] / chances[[m for m, _ in holding]].sum()
        middles, spreads = (np.array([part[m][place] for m, place in holding]) for part in (location, scale))
        for r, found in enumerate(effects_by_response(posterior_of(result), j)):
            ends = np.array([[found.low], [found.high], [0.0]])
            low, high, negative = stats.t.cdf(ends, freedom, middles[:, r], spreads[:, r]) @ weights
            assert found.effect == pytest.approx(weights @ middles[:, r], abs=0.01 * (found.high - found.low))
            assert (low, high) == pytest.approx((0.025, 0.975), abs=0.002)
            assert found.wrong_sign == pytest.approx(negative if found.effect > 0 else 1 - negative, abs=0.01)
            doubtful += found.wrong_sign > 0.1
    assert doubtful

    mean_misfit = np.tensordot(chances, misfit, 1)
    sd = np.sqrt(mean_misfit.diagonal())
    np.testing.assert_allclose(result.residual_correlations, mean_misfit / np.outer(sd, sd), atol=0.005)
