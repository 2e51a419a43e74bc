import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ess_core.model.priors.prior import Prior
from ess_core.model.priors.tau import TauPrior
from ess_core.support.errors import InputError

SHARE = st.floats(0.01, 0.99)


@given(p=st.integers(2, 300), mean_share=SHARE, variance_share=SHARE)
def test_the_size_prior_has_the_moments_asked_for(p, mean_share, variance_share):
    mean = mean_share * p
    binomial = mean * (1 - mean_share)
    variance = binomial + variance_share * (mean * (p - mean) - binomial)
    probability = Prior(size_mean=mean, size_variance=variance).size_prior(p).probabilities(p)
    sizes = np.arange(p + 1)
    assert [probability.sum(), probability @ sizes, probability @ (sizes - mean) ** 2] == pytest.approx(
        [1, mean, variance]
    )


def test_the_size_prior_is_beta_binomial_at_genome_scale():
    p, w = 500_000, 4 / 500_000
    total = (p - 1) / (12 / (4 * (1 - w)) - 1) - 1
    expected = stats.betabinom(p, w * total, (1 - w) * total)
    prior = Prior(size_mean=4, size_variance=12).size_prior(p)
    np.testing.assert_allclose(prior.probabilities(40), expected.pmf(np.arange(41)), rtol=1e-6)
    assert prior.quantile(0.9999) == np.searchsorted(expected.pmf(np.arange(99)).cumsum(), 0.9999)


def test_half_the_predictors_with_binomial_variance_is_uniform_over_models():
    prior = Prior(size_mean=7.5, size_variance=3.75).size_prior(15)
    np.testing.assert_allclose(prior.log_model_prior(15), -15 * np.log(2))
    assert prior.notice is None


def test_a_variance_below_the_binomials_gives_the_binomial_and_says_so():
    prior = Prior(size_mean=4, size_variance=2).size_prior(770)
    np.testing.assert_allclose(prior.probabilities(20), stats.binom.pmf(np.arange(21), 770, 4 / 770))
    assert "variance 3.98" in prior.notice


@pytest.mark.parametrize("p", [1, 2, 3, 16, 1000])
def test_the_default_size_prior_suits_any_number_of_predictors(p):
    prior = Prior().size_prior(p)
    assert prior.probabilities(p) @ np.arange(p + 1) == pytest.approx(min(4, p / 4))
    assert prior.notice is None


@pytest.mark.parametrize(
    ("arguments", "allowed"),
    [({"size_mean": 10}, "below the 10 predictors"), ({"size_mean": 4, "size_variance": 24}, "below 24")],
)
def test_impossible_moments_are_refused_with_the_allowed_range(arguments, allowed):
    with pytest.raises(InputError, match=allowed) as caught:
        Prior(**arguments).size_prior(10)
    assert caught.value.setting == list(arguments)[-1]


@pytest.mark.parametrize(
    ("text", "distribution"),
    [
        ("zellner-siow", stats.invgamma(0.5, scale=29 / 2)),
        ("exponential:3", stats.expon(scale=3)),
        ("hyper-g", stats.lomax(0.5)),
        (" Hyper-G:4 ", stats.lomax(3)),
    ],
)
def test_the_density_of_log_tau(text, distribution):
    prior, log_tau = Prior(tau=text).tau_prior(29), np.arange(-3, 6, 0.001)
    expected = distribution.logpdf(np.exp(log_tau)) + log_tau
    np.testing.assert_allclose(prior.log_density(log_tau), expected)
    assert np.log(prior.typical) == pytest.approx(log_tau[expected.argmax()], abs=0.001)


@pytest.mark.parametrize(
    ("coefficients", "tau", "value"),
    [("g", "fixed", 29), ("independent", "fixed", 1), ("g", "2.5", 2.5), ("g", 7, 7)],
)
def test_a_fixed_tau(coefficients, tau, value):
    assert Prior(coefficients=coefficients, tau=tau).tau_prior(29) == TauPrior("fixed", value)


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        *(
            ("tau", tau)
            for tau in (0, -1, np.nan, True, "", "inf", "cauchy", "hyper-g:1", "exponential:x", "fixed:3")
        ),
        ("coefficients", "ridge"),
        ("size_mean", 0),
        ("size_variance", np.inf),
    ],
)
def test_a_bad_prior_names_its_setting(setting, value):
    with pytest.raises(InputError) as caught:
        Prior(**{setting: value})
    assert caught.value.setting == setting
