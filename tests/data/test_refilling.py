"""Calls that got their marker's mean can be filled from neighbours after all, with any map."""

import numpy as np
import pandas as pd
import pytest

from ess_core.data.options import Options
from ess_core.data.refilling import filled_from_neighbours


def population(drop, switch, with_map=True):
    rng = np.random.default_rng(0)
    truth = (np.cumsum(rng.random((2, 150, 40)) < [0.5, *[switch] * 39], axis=2) % 2).sum(axis=0)
    gaps = rng.random(truth.shape) < 0.2
    ids, markers = pd.Index([f"s{i}" for i in range(150)], name="id"), [f"m{j}" for j in range(40)]
    files = {
        "g.csv": pd.DataFrame(np.where(gaps, np.nan, truth), ids, markers),
        "p.csv": pd.DataFrame({"y": rng.normal(size=150)}, ids),
    }
    places = pd.DataFrame({"marker": markers, "chr": 1, "bp": 50_000 * np.arange(1, 41)})
    return drop(files | ({"map.csv": places.to_csv(index=False)} if with_map else {})), truth, gaps


@pytest.mark.parametrize(("switch", "most"), [(0.03, 0.2), (0.5, 1.02)])
def test_neighbours_help_where_they_are_linked_and_do_no_harm_where_not(drop, switch, most):
    study, truth, gaps = population(drop, switch)
    by_mean = study.dataset("y")
    before = by_mean.predictors.values(range(40))
    refilled = filled_from_neighbours(by_mean)
    after = refilled.predictors.values(range(40))
    assert np.square(after - truth).sum() < most * np.square(before - truth).sum()
    np.testing.assert_allclose(after[~gaps], truth[~gaps], atol=1e-5)
    np.testing.assert_array_equal(by_mean.predictors.values(range(40)), before)
    asked = study.dataset("y", Options(impute="neighbours"))
    np.testing.assert_allclose(after, asked.predictors.values(range(40)), atol=1e-4)
    assert sorted(refilled.notes) == sorted(asked.notes)
    assert filled_from_neighbours(refilled) is refilled


def test_without_a_map_the_data_stay_as_they_are(drop):
    dataset = population(drop, 0.03, with_map=False)[0].dataset("y")
    assert filled_from_neighbours(dataset) is dataset
