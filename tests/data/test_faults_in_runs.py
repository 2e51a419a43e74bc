"""Faults that show only once the data are sampled."""

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from ess_core.support.errors import InputError


@pytest.fixture
def run(load):
    def through_a_file(frame, sweeps=2_000, prior=None, **options):
        settings = Settings(sweeps=sweeps, burn_in=200, seed=1)
        return fit_dataset(load(frame.to_csv(index=False), **options), prior or ess_core.Prior(), settings)

    return through_a_file


def simulated(n, p, noise=0.5):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(n, p))).add_prefix("g")
    return frame.assign(y=frame["g0"] + noise * rng.normal(size=n))


def test_twins_share_their_probability(run):
    frame = simulated(60, 8)
    inclusion = run(frame.assign(twin=frame["g0"], both=frame["g1"] + frame["g2"]), sweeps=10_000).inclusion
    assert inclusion["g0"] + inclusion["twin"] > 0.99
    # Over 20,000 sweeps that each may swap the twins, the difference has a standard error near 0.01.
    assert inclusion["g0"] == pytest.approx(inclusion["twin"], abs=0.05)


@pytest.mark.parametrize("coefficients", ["g", "independent"])
def test_a_prior_that_asks_for_more_predictors_than_samples(run, coefficients):
    prior = ess_core.Prior(coefficients=coefficients, size_mean=15, size_variance=15)
    inclusion = run(simulated(8, 40), sweeps=300, prior=prior).inclusion
    assert inclusion.between(0, 1).all()
    assert inclusion.sum() > 1


def test_dependent_covariates_are_harmless(run):
    frame = simulated(60, 8).assign(sex=["F", "M"] * 30, male=[0, 1] * 30)
    alone = run(frame, covariates=["sex"], exclude=["male"]).inclusion
    np.testing.assert_allclose(run(frame, covariates=["sex", "male"]).inclusion, alone, atol=1e-6)


def test_pure_noise_finds_nothing(run):
    result = run(simulated(200, 50, noise=1e6))
    assert result.inclusion.max() < 0.5
    assert len(result.credible_sets) == 0


@pytest.mark.parametrize(("n", "noise"), [(20_000, 0.1), (50, 0)], ids=["r = 0.995", "perfect fit"])
def test_very_strong_signals_do_not_overflow(run, n, noise):
    inclusion = run(simulated(n, 5, noise)).inclusion
    assert inclusion["g0"] > 0.999
    assert inclusion.drop("g0").between(0, 0.5).all()


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_matter(run, unit):
    frame = simulated(40, 6, noise=2)
    np.testing.assert_allclose(run(frame * unit).inclusion, run(frame).inclusion, atol=1e-6)


def test_results_are_by_name(run):
    assert list(run(simulated(30, 3)[["g2", "y", "g0", "g1"]]).inclusion.index) == ["g2", "g0", "g1"]


@pytest.mark.parametrize(
    ("make", "allowed"),
    [
        (lambda: Settings(sweeps=-5), "from 1 to"),
        (lambda: Settings(tolerance=float("nan")), "above 0"),
        (lambda: ess_core.Prior(tau=0), "above 0"),
    ],
)
def test_bad_settings_are_refused_with_the_allowed_range(make, allowed):
    with pytest.raises(InputError, match=allowed):
        make()
