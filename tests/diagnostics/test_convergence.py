"""R-hat and effective sample size against ArviZ's."""

import math

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from ess_core.diagnostics.convergence import Convergence, autocorrelation


def autoregression(rho, shape, seed=0):
    return lfilter([1], [1, -rho], np.random.default_rng(seed).normal(size=shape))


DRAWS = {
    "independent": autoregression(0, (4, 1000)),
    "correlated, odd length": autoregression(0.9, (2, 2001)),
    "whole numbers": autoregression(0.6, (3, 800)).round(),
    "shifted": autoregression(0.5, (2, 1000)) + np.array([[0], [0.3]]),
    "one is wider": autoregression(0, (2, 1000)) * np.array([[1], [3]]),
    "heavy tails": np.exp(3 * autoregression(0.7, (2, 1500))),
}


@pytest.mark.parametrize("kind", DRAWS)
def test_both_agree_with_arviz(kind):
    draws, measured = DRAWS[kind], Convergence.of(DRAWS[kind])
    assert measured.r_hat == pytest.approx(array_stats.rhat(draws), abs=1e-4)
    # ArviZ ends the sum of autocorrelations with one more, partial, term.
    assert measured.n_eff == pytest.approx(array_stats.ess(draws), rel=0.03)


def test_one_replicate_is_judged_by_its_halves():
    steady = autoregression(0, (1, 2000))
    assert Convergence.of(steady).r_hat < 1.01 < 1.1 < Convergence.of(steady + np.linspace(0, 3, 2000)).r_hat


@pytest.mark.parametrize("draws", [np.full((2, 100), 3.0), np.empty((2, 0)), np.array([[1.0], [2.0]])])
def test_constant_or_too_few_draws_have_no_measure(draws):
    measured = Convergence.of(draws)
    assert math.isnan(measured.r_hat) and math.isnan(measured.n_eff)


def test_replicates_frozen_apart_are_as_bad_as_can_be():
    measured = Convergence.of(np.repeat([[1.0], [2.0]], 100, axis=1))
    assert measured.r_hat == math.inf and measured.n_eff < 4


def test_autocorrelation_of_an_autoregression():
    found = autocorrelation(autoregression(0.8, (4, 10_000)))[:10]
    # Bartlett's bound on the standard error is sqrt((1 + rho²) / (1 - rho²) / draws) = 0.011.
    np.testing.assert_allclose(found, 0.8 ** np.arange(10), atol=4 * 0.011)
