"""Roles, layouts, options, and what is kept of them."""

import io
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from cyclopts import App
from scipy import stats

from ess_app.cli.data_options import DataOptions
from ess_app.text.command_line import command_arguments
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from ess_core.data.storage import dataset_from_arrays, dataset_to_arrays
from ess_core.data.wrapped import WrappedDataset
from ess_core.support.errors import InputError

MAP = "marker,chr,pos\nm1,1,10\nm2,1,2000\nm3,2,5\n"
MARKERS = ["m1", "m2", "m3"]


def assert_same(one, other):
    ours, theirs = dataset_to_arrays(one), dataset_to_arrays(other)
    assert list(ours) == list(theirs)
    for key in ours.keys() - {"description"}:
        np.testing.assert_array_equal(ours[key], theirs[key])
    assert list(one.predictors.names) == list(other.predictors.names)


@pytest.mark.parametrize("markers_rotated", [False, True])
@pytest.mark.parametrize("traits_rotated", [False, True])
def test_roles_and_orientations_are_found_from_the_content(upload, frame, markers_rotated, traits_rotated):
    frame.index = pd.Index([str(100 + i * i) for i in range(12)])
    markers, traits = frame[MARKERS], frame[["y", "weight"]][::-1]
    given = [traits.T if traits_rotated else traits, MAP, markers.T if markers_rotated else markers]
    study = read_study([upload(content, f"{place}.csv") for place, content in enumerate(given)])
    assert [report.role for report in study.files] == ["phenotypes", "map", "predictors"]
    dataset = study.dataset("y")
    np.testing.assert_allclose(dataset.predictors.values([0, 1, 2]), markers, atol=1e-6)
    np.testing.assert_array_equal(dataset.response, frame["y"])


def test_overrides_beat_detection_without_parsing_again(upload, frame):
    files = [upload(frame[MARKERS], "a.csv"), upload(frame[["y", "weight"]], "b.csv")]
    first, read = read_study(files), []
    swapped = [replace(files[0], role="phenotypes"), replace(files[1], role="predictors")]
    second = read_study(swapped, previous=first, progress=lambda *step: read.append(step))
    assert list(second.responses) == MARKERS
    assert not read
    assert list(read_study([upload(frame, orientation="columns")]).responses) == list(frame.index)


def test_a_changed_file_is_read_again(tmp_path, frame):
    frame.to_csv(path := tmp_path / "table.csv")
    first = read_study([path])
    frame[:-1].to_csv(path)
    assert read_study([path], previous=first).dataset("y").n == 11


def test_a_map_inside_a_table_with_samples_in_columns(load, frame):
    markers = frame[MARKERS].T.rename_axis("snp")
    markers.insert(0, "pos", [10, 2000, 5])
    markers.insert(0, "chr", ["1", "1", "X"])
    dataset = load(markers, frame[["y"]], region="X")
    assert (dataset.n, list(dataset.predictors.names)) == (12, ["m3"])


def test_a_map_of_other_markers_is_an_error(upload, frame):
    with pytest.raises(InputError, match="names none of the predictors"):
        read_study([upload(frame), upload(MAP.replace("\nm", "\nrs"), "map.csv")])


def test_the_sheet_of_a_workbook(upload, frame):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as book:
        pd.DataFrame({"about": ["a trial"]}).to_excel(book, sheet_name="Notes")
        frame[MARKERS].to_excel(book, sheet_name="Markers")
        frame[["y"]].to_excel(book, sheet_name="Traits")
    file = upload(buffer.getvalue(), "book.xlsx")
    report = read_study([file]).files[0]
    assert (report.sheet, report.sheets) == ("Markers", ("Notes", "Markers", "Traits"))
    assert "--sheet" in report.notes[0]
    both = read_study([replace(file, role="predictors"), replace(file, role="phenotypes")], response="y")
    assert both.dataset("y").p == 3
    with pytest.raises(InputError, match="It has Notes, Markers, Traits"):
        read_study([replace(file, sheet="Sheet1")])


def test_missing_predictors_take_the_mean_of_the_samples_kept(load, frame):
    frame.loc["s00", "y"] = frame.loc["s01", "weight"] = np.nan
    dataset = load(frame)
    assert dataset.predictors.values([3])[0, 0] == pytest.approx(frame["weight"][2:].mean())
    assert dataset.account.filled_values == 1


def test_filters(load, frame):
    frame["rare"], frame["gappy"] = [2] * 11 + [1], [0, 1, 2] * 3 + [np.nan] * 3
    left_out = load(frame, min_maf=0.05, max_missing=0.2).account.left_out
    assert left_out["minor allele frequency below 0.05"] == ("rare",)
    assert left_out["more than 20% missing"] == ("gappy",)
    assert load(frame, min_maf=1 / 24, max_missing=0.25).p == 6


def test_allele_frequency_in_lines_coded_zero_and_one(load, frame):
    lines = pd.DataFrame({"fixed_nearly": [1] * 11 + [0], "common": [1, 0, 0] * 4}, index=frame.index)
    assert list(load(lines, frame[["y"]], min_maf=0.3).predictors.names) == ["common"]


def test_transforms(load, frame):
    np.testing.assert_allclose(
        load(frame, response="weight", transform="log").response, np.log(frame["weight"])
    )
    scores = stats.norm.ppf((stats.rankdata(frame["m1"]) - 0.5) / 12)
    np.testing.assert_allclose(
        load(frame, response="m1", transform="rank-normal").response, scores, atol=1e-12
    )
    with pytest.raises(InputError, match="4 values at or below"):
        load(frame, response="m1", transform="log")


@pytest.mark.parametrize(
    "bad",
    [{"min_maf": 0.6}, {"max_missing": np.nan}, {"region": "1:9-2"}, {"transform": "sqrt"}, {"region": "1"}],
)
def test_a_bad_option_names_itself(load, frame, bad):
    with pytest.raises(InputError) as caught:
        load(frame, **bad)
    assert caught.value.setting in bad


@pytest.fixture
def on_disk(tmp_path, frame):
    """A Dataset that uses every kind of file and option."""
    frame[MARKERS].T.to_csv(tmp_path / "geno.csv")
    frame[["weight"]].to_csv(tmp_path / "traits.csv", sep=";", decimal=",")
    frame.assign(**{"a, b": ["u", "v"] * 6})[["y", "a, b"]].to_csv(tmp_path / "fixed.csv")
    (tmp_path / "map.csv").write_text(MAP)
    flags = DataOptions(
        phenotypes=(tmp_path / "traits.csv",),
        covariate_file=(tmp_path / "fixed.csv",),
        map=(tmp_path / "map.csv",),
        covariates=('"a, b",y',),
        exclude=("m3",),
        region="1:1-1,000",
        min_maf=0.01,
        transform="log",
        orientation=("columns", "phenotypes=rows"),
        missing=("-1",),
    )
    return flags.load(tmp_path / "geno.csv", "weight")


def test_the_command_arguments_make_the_same_dataset(on_disk):
    app = App(result_action="return_value")

    @app.default
    def run(predictors: str, *, response: str, data: DataOptions | None = None):
        return data.load(predictors, response)

    again = app(command_arguments(on_disk), exit_on_error=False)
    assert (list(again.predictors.names), list(again.covariates)) == (["m1"], ["a, b=v", "y"])
    assert again.provenance == on_disk.provenance
    assert_same(again, on_disk)


def test_storage_needs_no_pickle(on_disk):
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **dataset_to_arrays(on_disk))
    back = dataset_from_arrays(np.load(io.BytesIO(buffer.getvalue())))
    assert_same(back, on_disk)
    assert (back.provenance, back.notes) == (on_disk.provenance, on_disk.notes)
    assert json.dumps(back.account.to_json()) == json.dumps(on_disk.account.to_json())
    pd.testing.assert_frame_equal(back.marker_map, on_disk.marker_map, check_categorical=False)


def test_damaged_storage_is_refused(on_disk):
    with pytest.raises(InputError, match="damaged"):
        dataset_from_arrays(dataset_to_arrays(on_disk) | {"unit": np.zeros((1, 3))})


def test_a_dataset_as_a_study(load, frame):
    dataset = replace(load(frame), truth=("m1", "m2"))
    study = WrappedDataset(dataset)
    assert study.dataset("y") is dataset
    changed = study.dataset("y", Options(covariates=["m1"]))
    assert changed.truth == ("m2",)
    np.testing.assert_allclose(changed.predictors.values([2])[:, 0], frame["weight"], rtol=1e-6)


def test_a_small_csv_loads_with_light_imports(tmp_path, frame):
    frame.to_csv(tmp_path / "table.csv")
    script = (
        "import sys; from ess_app.cli.data_options import DataOptions; assert 'pandas' not in sys.modules\n"
        "DataOptions().load('table.csv', 'y')\n"
        "print(*{'scipy', 'numba', 'yaml', 'python_calamine', 'panel'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert not done.stdout.strip()


def test_tables_that_share_more_variables_than_samples_are_still_matched_by_sample(upload, frame):
    wide = frame.join(pd.DataFrame(np.eye(12), frame.index).add_prefix("g"))
    study = read_study([upload(wide, role="predictors"), upload(wide[::-1], "again.csv", role="phenotypes")])
    assert list(study.dataset("y").sample_ids) == list(frame.index)
