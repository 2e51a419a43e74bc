import pytest

from ess_core import Prior
from ess_core.sampling.fit import fit_dataset
from ess_core.sampling.settings import Settings
from tests.support.crosses import small_cross


@pytest.fixture(scope="package")
def result():
    return fit_dataset(small_cross(), Prior(), Settings(sweeps=2_000))
