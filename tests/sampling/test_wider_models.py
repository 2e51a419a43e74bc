"""Kinship, joint responses and prior weights, against answers that were worked out apart from this code."""

import numpy as np
import pytest

from ess_core.model.exact.enumeration import Enumeration
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from tests.support.reference import case_prior
from tests.support.reference_models import model_cases, model_dataset


@pytest.mark.parametrize("number", range(6))
def test_exact_cases(shared_data, number):
    case = model_cases(shared_data, "exact")[number]
    dataset, prior, expected = model_dataset(shared_data, case), case_prior(case), list(case["pip"].values())
    assert dataset.n == case["n"]
    exact = Enumeration(dataset, prior).posterior()
    np.testing.assert_allclose(exact.inclusion, expected, atol=1e-3)
    assert exact.mean_share == pytest.approx(case.get("h_mean", 0), abs=1e-3)
    for settings in (Settings(sweeps=16_000), Settings(sampler="paper", shared_tau=False, sweeps=80_000)):
        result = fit_dataset(dataset, prior, settings)
        np.testing.assert_allclose(result.inclusion, expected, atol=0.01)
        np.testing.assert_allclose(result.model_size, case["size"], atol=0.015)
        assert result.background_share == pytest.approx(case.get("h_mean"), abs=0.01)


# The last case is of the mice, which are not in the data folder. benchmarks.hard checks it.
@pytest.mark.parametrize("number", range(4))
def test_long_run_cases(shared_data, number):
    case = model_cases(shared_data, "long_run")[number]
    dataset = model_dataset(shared_data, case)
    assert (dataset.n, dataset.p) == (case["n"], case["p"])
    result = fit_dataset(dataset, case_prior(case), Settings(tolerance=0.005))
    assert result.verdict == "converged"
    expected = [case["pip"].get(name, 0) for name in result.inclusion.index]
    np.testing.assert_allclose(result.inclusion, expected, atol=0.02)
    assert result.background_share == pytest.approx(case.get("h_mean"), abs=0.01)
