import numpy as np
import pytest
from scipy.integrate import quad

from ess_core.model.exact.enumeration import Enumeration, model_number
from ess_core.model.priors.prior import Prior
from ess_core.support.errors import InputError
from tests.support.oracle import log_likelihood
from tests.support.problems import AWKWARD, small_problem
from tests.support.reference import case_dataset, case_prior, reference_cases


@pytest.mark.parametrize("number", range(9))
def test_posterior_matches_the_reference(shared_data, number):
    case = reference_cases(shared_data, "exact")[number]
    exact = Enumeration(case_dataset(shared_data, case), case_prior(case)).posterior()
    # The reference is rounded to five decimals, and its mean log tau to four.
    np.testing.assert_allclose(exact.inclusion, list(case["pip"].values()), rtol=0, atol=1e-5)
    np.testing.assert_allclose(exact.size, case["size"], rtol=0, atol=1e-5)
    assert exact.mean_log_tau == pytest.approx(case["mean_log_tau"], abs=1e-4)


@pytest.mark.parametrize("coefficients", ["g", "independent"])
@pytest.mark.parametrize("kind", AWKWARD)
def test_every_model_has_its_plain_likelihood(kind, coefficients):
    models = Enumeration(small_problem(kind), Prior(coefficients=coefficients))
    taus = [0.01, 3.0, 1e4]
    plain = [
        log_likelihood(models.target.data, np.flatnonzero(row), taus, coefficients) for row in models.included
    ]
    np.testing.assert_allclose(models.log_likelihood(taus), plain, rtol=0, atol=1e-6)


@pytest.mark.parametrize("coefficients", ["g", "independent"])
@pytest.mark.parametrize("tau", ["zellner-siow", "exponential:10", "hyper-g"])
def test_tempering_leaves_the_prior_on_tau_alone(tau, coefficients):
    dataset, prior, temperature = small_problem(p=4), Prior(coefficients=coefficients, tau=tau), 2.5
    models = Enumeration(dataset, prior)

    def density(log_tau, number):
        untempered = models.log_likelihood(np.exp(log_tau))[number] + models.log_prior[number] + 50
        return np.exp(untempered / temperature + prior.tau_prior(dataset.n).log_density(log_tau))

    numbers = [model_number(members) for members in ([], [0], [0, 3], [0, 1, 2, 3])]
    mass = np.array([quad(density, -30, 60, args=(number,), points=[0, 5])[0] for number in numbers])
    probability = models.posterior(temperature).probability
    assert probability.sum() == pytest.approx(1)
    np.testing.assert_allclose(probability[numbers] / probability[0], mass / mass[0], rtol=1e-5)


def test_a_very_hot_chain_is_uniform_over_models():
    hot = Enumeration(small_problem(), Prior(tau=30)).posterior(temperature=1e8)
    np.testing.assert_allclose(hot.probability, 2.0**-8, rtol=1e-5)


def test_too_many_predictors_are_refused():
    with pytest.raises(InputError, match="at most 20 predictors"):
        Enumeration(small_problem(p=21), Prior())
