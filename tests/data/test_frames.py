"""Data from Python get the same cleaning and checks as files."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from ess_core.data.frames import dataset_from_frames
from ess_core.support.errors import InputError


@pytest.fixture
def X(frame):
    return frame.drop(columns="y")


def test_pandas_objects_are_matched_by_index(X, frame):
    dataset = dataset_from_frames(X, frame["y"][:0:-1], covariates=frame["weight"].sort_values())
    np.testing.assert_array_equal(dataset.response, frame["y"][1:])
    np.testing.assert_array_equal(dataset.covariates["weight"], frame["weight"][1:])
    assert list(dataset.predictors.names) == ["m1", "m2", "m3"]
    assert dataset.account.lost_samples == {"not in y": ("s00",)}


def test_row_numbers_still_match_after_sorting(X, frame):
    y = frame["y"].reset_index(drop=True)
    np.testing.assert_array_equal(dataset_from_frames(X.reset_index(drop=True), y.sort_values()).response, y)


def test_a_series_without_labels_is_matched_by_position_and_said_so(X, frame):
    dataset = dataset_from_frames(X, pd.Series(frame["y"].to_numpy()))
    assert dataset.account.matched_by == "position"


@pytest.mark.parametrize("convert", [np.asarray, np.ndarray.tolist, sparse.csr_array, np.float32])
def test_arrays(X, frame, convert):
    dataset = dataset_from_frames(convert(X.to_numpy()), frame[["y"]].to_numpy())
    assert list(dataset.predictors.names) == ["x1", "x2", "x3", "x4"]
    np.testing.assert_allclose(dataset.predictors.values(range(4)), X, atol=1e-5)
    assert dataset.notes == ()


def test_every_column_of_an_array_is_a_predictor(frame):
    assert dataset_from_frames(np.c_[np.arange(12), frame["m1"]], frame["y"].to_numpy()).p == 2


def test_mixed_columns_are_cleaned(X, frame):
    X = X.reset_index().assign(
        sex=pd.Categorical(["F", "M"] * 6),
        flag=[True, False, False] * 4,
        same=1,
        gap=pd.array([None, *range(11)]),
    )
    before = X.copy()
    dataset = dataset_from_frames(X, frame["y"].to_numpy())
    assert list(dataset.predictors.names) == ["m1", "m2", "m3", "weight", "sex=M", "flag", "gap"]
    assert dataset.account.filled_values == 1
    pd.testing.assert_frame_equal(X, before)


def test_a_categorical_of_numbers_is_groups(X, frame):
    dataset = dataset_from_frames(X, frame["y"], covariates=pd.Series(pd.Categorical([1, 2, 7] * 4), X.index))
    assert dataset.covariates.shape[1] == 3


def test_a_predictor_may_share_the_default_name_of_the_response(X, frame):
    assert "y" in dataset_from_frames(X.rename(columns={"m1": "y"}), frame["y"].to_numpy()).predictors.names


def test_the_response_is_not_its_own_predictor(frame):
    assert "y" not in dataset_from_frames(frame, frame["y"]).predictors.names


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda X, y: (X, y.to_numpy()[1:]), "12 samples and y has 11"),
        (lambda X, y: (X, y.rename(index=str.upper)), "share no sample ID"),
        (lambda X, y: (X, X), "No predictor is left"),
        (lambda X, y: (X[:0], y), "X is empty"),
        (lambda X, y: (np.zeros((12, 2, 2)), y), "two dimensions"),
        (lambda X, y: ([[1, 2], [3]], y), "differ in length"),
        (lambda X, y: (X * 1j, y), "complex"),
        (lambda X, y: (X * 0, y), "No predictor is left"),
        (lambda X, y: (X[:2], y[:2]), "2 usable samples"),
        (lambda X, y: (X.assign(m1=[0, np.inf, 1] * 4), y), "row s01, column m1: inf"),
        (lambda X, y: (X.assign(m1=[0, "dead", *range(10)]), y), "row s01, column m1: 'dead'"),
        (lambda X, y: (X, y * 0), "constant"),
    ],
)
def test_bad_input_names_its_cause(X, frame, change, cause):
    with pytest.raises(InputError, match=cause):
        dataset_from_frames(*change(X, frame["y"]))
