"""The value that holds what a user chose, and the differences between two."""

from dataclasses import replace

import numpy as np
import pytest

import ess_core
from ess_core import InputError, Prior
from ess_core.data.wrapped import WrappedDataset
from ess_core.examples.catalogue import DEFAULT_EXAMPLE, EXAMPLES
from ess_core.results.analysis import Analysis
from ess_core.sampling.settings import PRESETS, Settings
from tests.support.app import write_cross


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_cross(tmp_path_factory.mktemp("cross"))


@pytest.fixture(scope="module")
def data(files):
    return ess_core.read(files, "weight")


def analysis(dataset, prior=None, **settings):
    return Analysis.of(dataset, prior or Prior(), Settings(**settings))


def test_a_choice_left_to_the_program_does_not_differ_from_what_it_comes_to(files, data):
    spelled_out = ess_core.read(files, "weight", covariates=[], kinship="none", impute="mean")
    stated = analysis(
        spelled_out, Prior(tau=60, size_mean=4), ladder="per-pair", moves=PRESETS["tuned"].moves
    )
    assert analysis(data, Prior(tau="fixed")).differences(stated) == []


def test_every_change_is_listed_with_its_values_and_what_merely_follows_is_not(files, data):
    other = ess_core.read(files, "weight", covariates=["tail"], transform="rank-normal", kinship="markers")
    assert analysis(data).differences(analysis(other, Prior(size_mean=8), sampler="paper")) == [
        ("covariates", (), ("tail",)),
        ("transform", "none", "rank-normal"),
        ("kinship", "none", "markers"),
        ("size_mean", 4, 8),
        ("sampler", "tuned", "paper"),
    ]


def test_a_remedy_adds_to_the_names_left_out_and_an_edit_replaces_them():
    first = Analysis(responses=("a", "b")).edited(exclude_samples=("s1",), seed=3)
    assert first.amended(exclude_samples=("s2",)).options.exclude_samples == ("s1", "s2")
    assert first.edited(exclude_samples=("s2",)).options.exclude_samples == ("s2",)
    assert first.amended(response=("b",)) == replace(first, responses=("b",))


def test_a_result_has_its_analysis_whatever_its_data_came_from(data, tmp_path):
    quick = {"sweeps": 20, "burn_in": 10}
    result = ess_core.fit(data, **quick)
    result.save(tmp_path / "run.ess")
    assert ess_core.load(tmp_path / "run.ess").analysis == result.analysis == analysis(data, **quick)
    from_arrays = ess_core.fit(data.predictors.values(range(40)), data.response, **quick)
    assert result.analysis.differences(from_arrays.analysis) == [("responses", ("weight",), ("y",))]


def test_data_without_files_still_know_their_scale(files):
    study = WrappedDataset(example := EXAMPLES[DEFAULT_EXAMPLE].dataset())
    ranked = study.dataset(example.response_name, study.options.amended(transform="rank-normal"))
    assert (example.scale, ranked.scale) == (example.title, f"normal scores of {example.title}")
    related = ess_core.read(files, "weight", transform="rank-normal", kinship=np.eye(60))
    assert (related.files, related.scale) == ((), "normal scores of weight")


def test_a_reopened_run_keeps_its_scale_and_its_options_when_it_is_filtered(files):
    study = WrappedDataset(saved := ess_core.read(files, "weight", transform="rank-normal", exclude=["m1"]))
    filtered = study.dataset("weight", study.options.amended(exclude=("m2",)))
    assert filtered.scale == "normal scores of weight"
    np.testing.assert_array_equal(filtered.response, saved.response)
    assert analysis(saved).differences(analysis(filtered)) == [("exclude", ("m1",), ("m1", "m2"))]
    with pytest.raises(InputError, match="holds only the normal scores of weight"):
        study.dataset("weight", study.options.amended(transform="none"))


def test_the_logarithm_of_a_reopened_run_can_be_undone(data):
    plain = WrappedDataset(replace(data, response=data.response + 10))
    study = WrappedDataset(plain.dataset("weight", plain.options.amended(transform="log")))
    undone = study.dataset("weight", study.options.amended(transform="none"))
    assert undone.scale == "weight"
    np.testing.assert_allclose(undone.response, data.response + 10)
