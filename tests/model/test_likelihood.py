"""The likelihood and the coefficients, against the textbook forms in n dimensions."""

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.stats import multivariate_t, t

from ess_core.data.frames import dataset_from_frames
from ess_core.model.likelihoods.normal import A_SIGMA, B_SIGMA
from ess_core.model.spectrum import Spectrum
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.estimates import Effects
from ess_core.support.errors import InputError
from tests.support.oracle import log_likelihood
from tests.support.problems import AWKWARD, small_problem

BOTH_PRIORS = pytest.mark.parametrize("coefficients", ["g", "independent"])


def free_of_covariates(dataset, members):
    """X and y in the user's units, in coordinates orthogonal to the intercept and the covariates."""
    frame = null_space(np.column_stack([np.ones(dataset.n), dataset.covariates]).T)
    return frame.T @ dataset.predictors.values(members), frame.T @ dataset.response


def prior_covariance(dataset, members, tau, coefficients):
    """Of the coefficients in the user's units, over sigma²."""
    X, _ = free_of_covariates(dataset, members)
    spread = dataset.predictors.values(members).var(axis=0, ddof=1)
    return tau * (np.linalg.inv(X.T @ X) if coefficients == "g" else np.diag(1 / spread))


@BOTH_PRIORS
@pytest.mark.parametrize("kind", ["plain", "covariates"])
def test_likelihood_is_the_student_density_of_y(kind, coefficients):
    dataset, members, tau = small_problem(kind), [0, 3, 4], 7.0
    X, y = free_of_covariates(dataset, members)
    y, null = y / dataset.response.std(ddof=1), np.eye(len(y))
    shape = null + X @ prior_covariance(dataset, members, tau, coefficients) @ X.T
    full, empty = (
        multivariate_t(shape=s * B_SIGMA / A_SIGMA, df=2 * A_SIGMA).logpdf(y) for s in (shape, null)
    )
    ours = [log_likelihood(dataset, m, tau, coefficients) for m in (members, [])]
    assert ours[0] - ours[1] == pytest.approx(full - empty, abs=1e-5)


def test_a_duplicate_costs_its_penalty_and_explains_nothing():
    target = Target.of(small_problem("dependent"))
    alone, twice = (log_likelihood(target.data, members, 30, "g") for members in ([0], [0, 1]))
    assert alone - twice == pytest.approx(np.log(31) / 2)


@BOTH_PRIORS
@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("members", [[], [7], [5, 0, 1, 2, 3], list(range(8))])
def test_the_spectrum_gives_the_plain_likelihood(members, kind, coefficients):
    target, taus = Target.of(small_problem(kind)), [[0.01, 1], [30, 1e4]]
    np.testing.assert_allclose(
        Spectrum.of(target, members, coefficients).log_likelihood(taus),
        log_likelihood(target.data, members, taus, coefficients),
        rtol=0,
        atol=1e-6,
    )


def effects_given(dataset, members, tau, coefficients):
    draw = PooledDraws(np.array([members], dtype=np.int32), np.log([tau]))
    return Effects.by_response(Target.of(dataset), coefficients, draw)[0]


@BOTH_PRIORS
@pytest.mark.parametrize("kind", ["plain", "covariates"])
@pytest.mark.parametrize("tau", [0.5, 40.0])
def test_coefficients_are_the_conjugate_posterior_in_the_users_units(tau, kind, coefficients):
    dataset, members = small_problem(kind), [4, 3, 0]
    X, y = free_of_covariates(dataset, members)
    inverse = np.linalg.inv(X.T @ X + np.linalg.inv(prior_covariance(dataset, members, tau, coefficients)))
    location, dof = inverse @ X.T @ y, len(y) + 2 * A_SIGMA
    noise = (2 * B_SIGMA * dataset.response.var(ddof=1) + y @ (y - X @ location)) / dof
    ours = effects_given(dataset, members, tau, coefficients)
    np.testing.assert_allclose(ours.if_included[members], location, rtol=1e-5)
    ends = (np.array(ours.interval)[:, members] - location) / np.sqrt(noise * np.diag(inverse))
    # The quantiles of t come from a table that is good to 1e-4 in probability.
    np.testing.assert_allclose(t.cdf(ends, dof), [[0.025] * 3, [0.975] * 3], atol=1e-4)


def test_duplicates_share_their_effect():
    dataset = small_problem("dependent")  # the second predictor is -2 times the first
    alone, twice = (effects_given(dataset, members, 30, "g").averaged[:2] for members in ([0], [1, 0]))
    np.testing.assert_allclose(twice, alone[0] * np.array([0.5, -0.25]), rtol=1e-6)


def test_covariates_cost_their_rank():
    rng = np.random.default_rng(0)
    X, y, Z = rng.normal(size=(20, 3)), rng.normal(size=20), rng.normal(size=(20, 2))
    target = Target.of(dataset_from_frames(X, y, np.column_stack([Z, Z.sum(axis=1)])))
    assert target.samples.dof == 17
    np.testing.assert_allclose(
        Z.T @ np.column_stack([target.samples.y, target.samples.columns([0, 2])]), 0, atol=1e-5
    )


def test_covariates_that_leave_nothing_are_refused():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(20, 3)), rng.normal(size=20)
    with pytest.raises(InputError, match="covariates"):
        Target.of(dataset_from_frames(X, y, 2 * y[:, None] + 1))
