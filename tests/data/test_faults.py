"""Faults that users of other tools have met, on the way from files to a Dataset."""

import numpy as np
import pandas as pd
import pytest

from ess_core.data.loading import read_study
from ess_core.data.marker_map import natural_order
from ess_core.data.options import Options
from ess_core.support.errors import InputError

PREDICTORS = ["m1", "m2", "m3", "weight"]


def test_a_marker_that_is_constant_after_samples_are_dropped_is_named(load, frame):
    frame["rare"] = [1] + [0] * 11
    frame.loc["s00", "y"] = np.nan
    dataset = load(frame)
    assert dataset.account.left_out["constant in these samples"] == ("rare",)
    assert dataset.account.lost_samples == {"no value of y": ("s00",)}
    assert any("rare" in note for note in dataset.notes)
    assert (dataset.n, dataset.p) == (11, 4)


def test_each_trait_uses_its_own_complete_samples(upload, frame):
    traits = pd.DataFrame({"a": frame["y"], "b": -frame["y"], "c": frame["y"] ** 2, "d": frame["y"] ** 3})
    traits.iloc[:2, 0] = traits.iloc[-3:, 1] = np.nan
    study = read_study([upload(frame[PREDICTORS], "geno.csv"), upload(traits, "traits.csv")])
    a, b, c, d = (study.dataset(name) for name in "abcd")
    assert list(a.sample_ids) == list(frame.index[2:])
    assert list(b.sample_ids) == list(frame.index[:-3])
    assert c.predictors is d.predictors


@pytest.mark.parametrize("title", ["sample", "Tier-Nr", "", "zebra"])
@pytest.mark.parametrize("ids", [[f"{i:03}" for i in range(12)], [str(i * i + 5) for i in range(12)]])
def test_samples_are_matched_by_id_as_text(load, frame, title, ids):
    frame.index = pd.Index(ids, name=title)
    stranger = pd.DataFrame({"y": [9.5]}, index=pd.Index(["7"], name=title))
    dataset = load(frame[PREDICTORS], pd.concat([frame[["y"]][:0:-1], stranger]))
    assert list(dataset.sample_ids) == ids[1:]
    assert list(dataset.predictors.names) == PREDICTORS
    np.testing.assert_array_equal(dataset.response, frame["y"][1:])
    assert dataset.account.lost_samples == {
        "not in phenotypes.csv": (ids[0],),
        "not in predictors.csv": ("7",),
    }


def test_the_id_column_need_not_come_first(load, frame):
    dataset = load(frame[PREDICTORS], frame[::-1].reset_index()[["y", "sample"]].to_csv(index=False))
    np.testing.assert_array_equal(dataset.response, frame["y"])


def test_no_overlap_shows_ids_from_both(load, frame):
    with pytest.raises(InputError, match=r"share no sample ID.*s00, s01.*rat_s00"):
        load(frame[PREDICTORS], frame[["y"]].rename(index="rat_{}".format))


def test_files_without_ids_are_matched_by_position_only_if_the_counts_agree(load, frame):
    predictors = frame[PREDICTORS].to_csv(index=False)
    dataset = load(predictors, frame[["y"]].to_csv(index=False))
    assert dataset.account.matched_by == "position"
    assert any("by position" in note for note in dataset.notes)
    with pytest.raises(InputError, match=r"12 samples.*has 11.*counts must agree"):
        load(predictors, frame[["y"]][1:].to_csv(index=False))


@pytest.mark.parametrize(
    ("name", "values", "place"),
    [
        ("", range(1, 13), 0),
        ("X", range(1, 13), 0),
        ("Unnamed: 0", range(12), 0),
        ("cage", range(101, 113), 0),
        ("order", range(1, 13), 3),
        ("animal_id", [7, 3, 9, 14, 2, 88, 41, 5, 6, 70, 12, 1], 2),
        ("tag", [f"t{i}" for i in range(12)], 5),
    ],
)
def test_an_id_or_row_number_is_never_a_predictor(load, frame, name, values, place):
    frame.insert(place, name, list(values))
    assert list(load(frame.to_csv(index=False)).predictors.names) == PREDICTORS


def test_a_measurement_that_counts_up_is_kept(load, upload, frame):
    frame.insert(0, "Year", range(1950, 1962))
    assert "Year" in load(frame.to_csv(index=False)).predictors.names


def test_repeated_ids_are_an_error_where_they_must_be_matched_and_renamed_elsewhere(load, frame):
    repeated = frame.rename(index={"s03": "s02"})
    with pytest.raises(InputError, match=r"phenotypes\.csv repeats sample IDs.*s02"):
        load(frame[PREDICTORS], repeated[["y"]])
    alone = load(repeated)
    assert alone.sample_ids.is_unique
    assert any("s02 as s02.2" in note for note in alone.notes)


def test_repeated_column_names_are_renamed(load, frame):
    dataset = load(frame.rename(columns={"m3": "m1"}))
    assert list(dataset.predictors.names) == ["m1", "m2", "m1.2", "weight"]
    assert any("m1 as m1.2" in note for note in dataset.notes)


def test_text_columns_become_indicators(load, frame):
    frame["sex"], frame["batch"] = ["F", "M"] * 6, ["A", "B", "C"] * 4
    dataset = load(frame)
    assert list(dataset.predictors.names) == [*PREDICTORS, "sex=M", "batch=A", "batch=B", "batch=C"]
    np.testing.assert_allclose(dataset.predictors.values([4])[:, 0], [0, 1] * 6, atol=1e-6)


def test_samples_that_lack_a_covariate_are_dropped(load, frame):
    frame["sex"] = [None, *["F", "M"] * 5, "F"]
    dataset = load(frame, covariates=["sex", "weight"])
    assert dataset.account.lost_samples == {"no value of sex": ("s00",)}
    assert list(dataset.covariates) == ["sex=M", "weight"]
    assert list(dataset.predictors.names) == ["m1", "m2", "m3"]


@pytest.mark.parametrize("word", ["oops", "#DIV/0!", "inf", "1_0"])
@pytest.mark.parametrize("column", ["weight", "y"])
def test_a_stray_word_is_an_error_with_row_column_and_value(load, frame, word, column):
    frame[column] = frame[column].astype(object)
    frame.loc["s04", column] = word
    with pytest.raises(InputError, match=f"predictors.csv, row 6, column {column}: '{word}'"):
        load(frame)


def test_a_column_with_a_stray_word_can_be_excluded(load, frame):
    frame["weight"] = [*frame["weight"][:-1], "dead"]
    assert load(frame, exclude=["weight"]).account.left_out["excluded"] == ("weight",)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (4.5, "is constant"),
        (np.nan, "is missing in all 12"),
        (["high", "low", "mid"] * 4, r"is text with 3 values \(high, low, mid\)"),
    ],
)
def test_an_unusable_response_says_why(load, frame, values, cause):
    with pytest.raises(InputError, match=cause) as caught:
        load(frame.assign(y=values))
    assert caught.value.setting == "response"


def test_a_mistyped_name_gets_a_suggestion(load, frame):
    with pytest.raises(InputError, match="Did you mean weight"):
        load(frame, response="Wieght")
    with pytest.raises(InputError, match="no column 'm9'"):
        load(frame, exclude=["m9"])


def test_codes_for_missing_values(load, upload, frame):
    frame.loc["s01", ["y", "m1", "m3"]] = [-999, 1, 1]
    frame.loc["s02", ["m1", "m3", "weight"]] = [-9, -1, -9]
    dataset = load(upload(frame, missing="-1"))
    assert dataset.n == 11
    assert list(dataset.account.missing_share > 0) == [True, False, True, True]
    assert any("-999 as missing in y" in note for note in dataset.notes)


def test_chromosomes_are_all_kept_in_natural_order(upload, frame):
    places = "marker,chr,pos\nm1,X,5\nm2,chr10,1\nm3,chr2,7\n"
    study = read_study([upload(frame), upload(places, "places.csv")])
    chromosome = study.dataset("y").marker_map["chromosome"]
    assert list(chromosome) == ["X", "chr10", "chr2", "unplaced"]
    assert list(chromosome.cat.categories) == ["chr2", "chr10", "X", "unplaced"]
    assert list(study.dataset("y", Options(region="10")).predictors.names) == ["m2"]


@pytest.mark.parametrize(
    "ordered",
    [["lg01", "lg2", "lg10"], ["I", "II", "IV", "IX", "X", "XI", "MT"], ["2L", "2R", "3L", "X", "Y", "chrM"]],
)
def test_natural_order(ordered):
    assert natural_order(ordered[::-1]) == ordered


def test_an_id_of_groups_is_no_predictor_but_can_be_a_covariate(load, frame):
    frame["cage_id"] = [4, 9, 17] * 4
    assert list(load(frame).predictors.names) == PREDICTORS
    assert list(load(frame, covariates=["cage_id"]).covariates) == ["cage_id=17", "cage_id=4", "cage_id=9"]
    with pytest.raises(InputError, match="names the samples"):
        load(frame, covariates=["sample"])


def test_a_first_column_that_may_be_ids_is_not_guessed_in_silence(load, upload, frame):
    frame.index = pd.Index([i * i + 50 for i in range(12)], name="zebra")
    assert any("zebra" in note and "--id-column" in note for note in load(frame).notes)
    assert list(load(upload(frame, id_column="zebra")).predictors.names) == PREDICTORS


def test_row_numbers_do_not_stand_in_for_ids_that_disagree(load, frame):
    predictors, phenotypes = frame[PREDICTORS].reset_index(), frame[["y"]][::-1]
    partly = load(predictors, phenotypes.rename(index={"s00": "other"}).reset_index())
    np.testing.assert_array_equal(partly.response, frame["y"][1:])
    with pytest.raises(InputError, match="share no sample ID"):
        load(predictors, phenotypes.rename(index="other {}".format).reset_index())


def test_rows_numbered_from_zero_and_from_one_are_not_shifted(load, upload, frame):
    predictors, phenotypes = frame[PREDICTORS].reset_index(drop=True), frame[["y"]].set_axis(range(1, 13))
    with pytest.raises(InputError, match="from 0 and the other from 1"):
        load(predictors, phenotypes)
    dataset = load(upload(predictors, role="predictors", id_column="none"), phenotypes)
    assert (dataset.n, dataset.p) == (12, 4)


def test_files_that_begin_with_the_same_column_are_matched_by_it(load, frame):
    def numbered(columns, start):
        return frame[columns].set_axis(pd.Index(range(start, start + 84, 7), name="zebra"))

    assert load(numbered(PREDICTORS, 100), numbered(["y"], 156)).n == 4
    with pytest.raises(InputError, match="share no sample ID"):
        load(numbered(PREDICTORS, 100), numbered(["y"], 500))


def test_replicates_of_each_line_are_not_matched_by_position(load, frame):
    replicates = frame[["y"]].set_axis(pd.Index(frame.index[:4].repeat(3), name="line"))
    with pytest.raises(InputError, match=r"repeats sample IDs.*repeats of a line"):
        load(frame[PREDICTORS], replicates)
