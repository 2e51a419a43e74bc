"""A target that is made of only X'X, X'y, y'y and n, beside that of the full data."""

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_core import InputError, Prior
from ess_core.data.frames import dataset_from_frames
from ess_core.results.export import output, output_files
from ess_core.running.fit import fit_dataset
from ess_core.running.run import Run
from ess_core.sampling.settings import Settings
from tests.support.summary_files import sums_of


@pytest.fixture(scope="module", params=["g", "independent"])
def pair(request):
    rng = np.random.default_rng(1)
    X = rng.normal(size=(150, 60)) * rng.uniform(0.5, 20, 60) + 3
    X[:, 8] = X[:, 7] + 0.08 * X[:, 7].std() * rng.normal(size=150)
    y = X[:, 7] / X[:, 7].std() - 0.6 * X[:, 30] / X[:, 30].std() + rng.normal(size=150)
    full = dataset_from_frames(X, y)
    sums = sums_of(X, y, list(full.predictors.names))
    prior, settings = Prior(coefficients=request.param), Settings(tolerance=0.004)
    return fit_dataset(full, prior, settings), fit_dataset(sums, prior, settings)


def test_it_gives_the_probabilities_sets_effects_and_verdict_of_the_full_data(pair):
    full, sums = pair
    assert sums.verdict == full.verdict == "converged"
    np.testing.assert_allclose(sums.inclusion, full.inclusion, atol=0.02)
    members = [sorted(run.credible_sets["predictor"]) for run in pair]
    assert members[0] == members[1] and len(members[0]) == 3
    columns = ["effect_if_included", "lower_95", "upper_95"]
    pd.testing.assert_frame_equal(*(run.effects.loc[members[0], columns] for run in pair), rtol=0.05)
    np.testing.assert_allclose(*(sorted(run.signals["variance_explained"]) for run in pair), atol=0.01)


def test_it_saves_opens_and_runs_on(pair, tmp_path):
    pair[1].save(tmp_path / "sums.ess")
    opened = ess_core.load(tmp_path / "sums.ess")
    files = output_files(opened.dataset)
    assert "fitted.csv" not in files and all(output(opened, name) == output(pair[1], name) for name in files)
    run = Run.from_result(opened)
    run.extend(100)
    run.wait()
    assert run.result().record.kept == opened.record.kept + 100


def test_what_needs_samples_says_so(pair):
    with pytest.raises(InputError, match="samples' own values"):
        pair[1].predict()
