from dataclasses import replace

import pytest

from ess_core import Prior
from ess_core.running.fit import fit_dataset
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from tests.support.crosses import small_cross


@pytest.fixture(scope="package")
def result():
    return fit_dataset(small_cross(), Prior(), Settings(sweeps=2_000, burn_in=400))


@pytest.fixture(scope="package")
def stopped_at(result):
    """Gives the same run as it would be if it were stopped after so many sweeps, burn-in included."""

    def stop(sweep):
        sampler = Sampler(result.dataset, result.prior, result.settings)
        sampler.advance(sweep)
        return replace(result, record=sampler.record(), state=sampler.state(), stop_reason="stopped")

    return stop
