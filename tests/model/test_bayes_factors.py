from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from ess_core.data.frames import dataset_from_frames
from ess_core.model.exact.bayes_factors import log_bayes_factors
from ess_core.model.exact.enumeration import Enumeration
from ess_core.model.exact.laplace import laplace_log_bayes_factors
from ess_core.model.exact.quadrature import integrate_over_tau
from ess_core.model.priors.prior import Prior
from ess_core.model.spectrum import Spectrum
from ess_core.model.target import Target
from tests.support.oracle import log_likelihood
from tests.support.problems import AWKWARD, small_problem


def one_effect(n, noise):
    rng = np.random.default_rng(n)
    X = rng.normal(size=(n, 30))
    return Target.of(dataset_from_frames(X, X[:, 0] + noise * rng.normal(size=n)))


@pytest.mark.parametrize(
    "tau", ["zellner-siow", "exponential:1e-6", "exponential:1e9", "hyper-g:1.05", "hyper-g:1e6"]
)
def test_quadrature_finds_all_of_the_prior(tau):
    rule = integrate_over_tau(lambda taus: np.zeros((1, len(taus))), Prior(tau=tau).tau_prior(50))
    assert rule.log_integral[0] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("coefficients", ["g", "independent"])
@pytest.mark.parametrize("tau", ["zellner-siow", "exponential:0.01", "hyper-g"])
@pytest.mark.parametrize(("n", "noise"), [(10, 1), (2000, 0.05)])
def test_quadrature_matches_scipy(n, noise, tau, coefficients):
    target, prior, members = one_effect(n, noise), Prior(coefficients=coefficients, tau=tau), [0, 1, 2]
    ours = log_bayes_factors(target, prior, [members], laplace=False)[0]
    # The product keeps seven digits of the response, and so close a fit would show the eighth.
    dataset = replace(target.data, response=target.samples.y)
    scale = ours + log_likelihood(dataset, [], 1, coefficients)

    def share(log_tau):
        likelihood = log_likelihood(dataset, members, np.exp(log_tau), coefficients)
        return np.exp(likelihood + prior.tau_prior(n).log_density(log_tau) - scale)

    assert quad(share, -25, 35, points=range(-8, 18, 2), epsrel=1e-7)[0] == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("tau", ["zellner-siow", "hyper-g"])
@pytest.mark.parametrize("noise", [0.001, 0.5, 100])
@pytest.mark.parametrize("n", [6, 29, 1000])
def test_laplace_matches_quadrature(n, noise, tau):
    target, prior = one_effect(n, noise), Prior(tau=tau)
    models = [range(first, last) for first in (0, 1) for last in range(first, 31)]
    exact = log_bayes_factors(target, prior, models, laplace=False)
    np.testing.assert_allclose(log_bayes_factors(target, prior, models), exact, rtol=0, atol=0.05)


@pytest.mark.parametrize("tau", ["zellner-siow", "hyper-g"])
def test_laplace_serves_ordinary_models_but_not_saturated_ones(tau):
    target, prior = one_effect(29, 0.5), Prior(tau=tau)
    models = [range(size) for size in (1, 2, 5, 10, 28)]
    values = laplace_log_bayes_factors([Spectrum.of(target, m, "g") for m in models], prior.tau_prior(29))
    exact = log_bayes_factors(target, prior, models, laplace=False)
    np.testing.assert_allclose(values[:-1], exact[:-1], rtol=0, atol=0.02)
    assert np.isnan(values[-1])


@pytest.mark.parametrize("coefficients", ["g", "independent"])
@pytest.mark.parametrize("tau", ["fixed", "zellner-siow"])
@pytest.mark.parametrize("kind", AWKWARD)
def test_bayes_factors_give_the_enumerated_posterior(kind, tau, coefficients):
    prior = Prior(coefficients=coefficients, tau=tau)
    models = Enumeration(small_problem(kind, p=7), prior)
    padded = np.where(models.included, np.arange(7), -1)
    odds = np.exp(log_bayes_factors(models.target, prior, padded, laplace=False) + models.log_prior)
    np.testing.assert_allclose(odds / odds.sum(), models.posterior().probability, rtol=0, atol=1e-6)


def test_no_models_give_no_factors():
    assert log_bayes_factors(one_effect(10, 1), Prior(), []).shape == (0,)
