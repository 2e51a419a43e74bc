"""Whole runs against enumeration, and against long runs on real data."""

from itertools import product

import numpy as np
import pytest

from ess_core import Prior
from ess_core.examples.catalogue import EXAMPLES
from ess_core.model.exact.enumeration import Enumeration
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from tests.support.problems import small_problem
from tests.support.reference import case_dataset, case_prior, reference_cases


def assert_within_error(result, exact):
    """Five standard errors, from the run's own batches, which must be small enough to mean something."""
    batches = np.concatenate([replicate.batch_inclusion for replicate in result.record.replicates])
    error = batches.std(axis=0, ddof=1) / np.sqrt(len(batches))
    assert error.max() < 0.012
    assert np.all(np.abs(result.inclusion.to_numpy() - exact.inclusion) < 5 * error + 1e-4)


@pytest.mark.parametrize("tau", ["fixed", "zellner-siow", "exponential:10", "hyper-g:1.5"])
@pytest.mark.parametrize(
    ("coefficients", "kind"), [("g", "dependent"), ("g", "wide"), ("independent", "covariates")]
)
def test_tuned_finds_the_exact_posterior(coefficients, kind, tau):
    dataset, prior = small_problem(kind), Prior(coefficients=coefficients, tau=tau)
    result, exact = (
        fit_dataset(dataset, prior, Settings(sweeps=8192)),
        Enumeration(dataset, prior).posterior(),
    )
    assert_within_error(result, exact)
    np.testing.assert_allclose(result.model_size, exact.size, atol=0.025)


@pytest.mark.parametrize(
    ("tau", "settings"),
    [
        (30, {"sampler": "paper"}),
        ("zellner-siow", {"sampler": "paper", "shared_tau": False}),
        ("zellner-siow", {"sampler": "paper", "chains": 1}),
        ("zellner-siow", {"chains": 1, "replicates": 1}),
        (30, {"moves": ("mc3", "one-point", "all-exchange"), "chains": 2}),
    ],
)
def test_other_samplers_find_it_too(tau, settings):
    dataset, prior = small_problem("dependent"), Prior(tau=tau)
    result = fit_dataset(dataset, prior, Settings(sweeps=65_536, **settings))
    assert_within_error(result, Enumeration(dataset, prior).posterior())
    assert not result.record.notices


def test_tempering_finds_both_modes_and_one_chain_does_not():
    example, lone_errors = EXAMPLES["two-modes"], []
    for seed in range(1, 6):
        dataset = example.dataset(seed)
        exact = Enumeration(dataset, example.prior).posterior().inclusion
        tempered = fit_dataset(dataset, example.prior, Settings(sweeps=40_000))
        lone = fit_dataset(dataset, example.prior, Settings(sweeps=10_000, chains=1, replicates=1))
        assert np.abs(tempered.inclusion - exact).max() < 0.03
        lone_errors.append(np.abs(lone.inclusion - exact).max())
    assert min(lone_errors) > 0.03


@pytest.mark.parametrize(
    ("sampler", "kind", "number"),
    [
        *product(["tuned", "paper"], ["exact"], range(9)),
        *product(["tuned"], ["long_run"], range(3)),
        ("paper", "long_run", 0),  # It needs twelve times the sweeps, so one large case serves.
    ],
)
def test_reference_cases(shared_data, sampler, kind, number):
    case = reference_cases(shared_data, kind)[number]
    dataset, prior = case_dataset(shared_data, case), case_prior(case)
    sweeps = {"exact": (25_000, 150_000), "long_run": (50_000, 600_000)}[kind][sampler == "paper"]
    # A shared tau is known to bias the result, so the paper's moves are held to the reference without it.
    result = fit_dataset(dataset, prior, Settings(sampler=sampler, sweeps=sweeps, shared_tau=False))
    tolerance = 0.01 if kind == "exact" else 0.02
    np.testing.assert_allclose(result.inclusion, list(case["pip"].values()), atol=tolerance)


def test_a_shared_tau_comes_with_a_notice():
    result = fit_dataset(small_problem(), Prior(), Settings(sampler="paper", sweeps=10, burn_in=0))
    assert "share one τ" in " ".join(result.record.notices)
