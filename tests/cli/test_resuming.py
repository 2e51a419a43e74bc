"""Which saved runs `--resume` takes up."""

import numpy as np
import pytest

import ess_core
from ess_app.cli.resuming import saved_run
from ess_core.data.kinship_input.given import with_kinship
from ess_core.examples.intercross import intercross


def test_another_model_of_the_same_numbers_is_refused(tmp_path):
    data, path = intercross(np.random.default_rng(0), 60, 2, 4), tmp_path / "run.ess"
    result = ess_core.fit(data, kinship="markers", model="plain", sweeps=20, burn_in=10, replicates=1)
    result.save(path)
    assert saved_run([path], with_kinship(data, "markers"), result.prior, result.settings)
    with pytest.raises(ess_core.InputError, match=r"Cannot resume: .* was run with .*(?i:kinship|related)"):
        saved_run([path], with_kinship(data, "loco"), result.prior, result.settings)
