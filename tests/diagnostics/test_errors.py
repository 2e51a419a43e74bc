"""Two Monte Carlo errors either side of an estimate should hold the exact value 95% of the time."""

import numpy as np
import pytest
from scipy.signal import lfilter

from ess_core.diagnostics.monte_carlo_error import batch_error, inclusion_error
from ess_core.model.exact.enumeration import Enumeration
from ess_core.model.priors.prior import Prior
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from tests.support.problems import small_problem

LONG = 10**6  # a batch length at which one visit more or less is nothing


def correlated_batches(rho, replicates, count, columns=5000):
    noise = np.random.default_rng(0).normal(scale=0.01, size=(replicates, count + 50, columns))
    return 0.5 + lfilter([1], [1, -rho], noise, axis=1)[:, 50:]


def covered(batches, errors):
    return np.mean(np.abs(batches.mean(axis=(0, 1)) - 0.5) <= 2 * errors)


@pytest.mark.parametrize("rho", [0, 0.3, 0.6])
@pytest.mark.parametrize(("replicates", "count"), [(2, 16), (2, 31), (1, 24), (4, 16)])
def test_errors_cover_when_batches_are_correlated(rho, replicates, count):
    batches = correlated_batches(rho, replicates, count)
    assert 0.9 < covered(batches, batch_error(batches, LONG, LONG * count)) < 0.98


def test_plain_batch_means_would_not():
    batches = correlated_batches(0.6, 2, 16)
    assert covered(batches, batches.std(axis=(0, 1), ddof=1) / np.sqrt(32)) < 0.75


def test_replicates_that_sit_apart_count_as_no_more_than_two_draws():
    batches = np.stack([np.full((16, 1), 0.2), np.full((16, 1), 0.6)])
    assert batch_error(batches, LONG, LONG * 16) >= np.std([0.2, 0.6], ddof=1) / np.sqrt(2)


def test_what_was_never_seen_still_has_an_error():
    assert batch_error(np.zeros((2, 16, 1)), 32, 512) == pytest.approx(1 / 1024)


@pytest.mark.parametrize(
    "settings", [{}, {"sweeps": 200}, {"sweeps": 2000, "moves": ("mc3",), "chains": 1}], ids=str
)
def test_errors_of_real_runs_cover_the_exact_posterior(settings):
    dataset, prior, seeds = small_problem(p=10), Prior(), 50
    exact = Enumeration(dataset, prior).posterior().inclusion
    in_doubt = np.minimum(exact, 1 - exact) > 0.01
    records = [fit_dataset(dataset, prior, Settings(seed=s, **settings), 1).record for s in range(seeds)]
    scores = np.array([np.abs(r.inclusion - exact) / inclusion_error(r) for r in records])[:, in_doubt]
    # Within one error too, so that errors which are far too wide fail as well.
    for width, nominal in ((2, 0.954), (1, 0.683)):
        by_run = (scores <= width).mean(axis=1)
        noise = max(by_run.std(ddof=1) / np.sqrt(seeds), np.sqrt(nominal * (1 - nominal) / scores.size))
        assert by_run.mean() == pytest.approx(nominal, abs=4 * noise)
