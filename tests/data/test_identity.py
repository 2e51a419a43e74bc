"""Who is who: copies of a sample, IDs in another spelling, and traits among the markers."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ess_core.data.frames import dataset_from_frames
from ess_core.support.errors import InputError
from tests.support.questions import asked_by, loaded_by

N = 40
RNG = np.random.default_rng(1)
DOSES = RNG.binomial(2, 0.4, (N, 150)).astype(float)
Y = RNG.normal(10, 2, N).round(3)
NUMBERS = RNG.permutation(N) * 3 + 1


def markers(ids, doses=DOSES):
    return pd.DataFrame(doses, pd.Index(ids, name="id")).add_prefix("snp")


@pytest.fixture
def study(tmp_path):
    def make(genotypes, ids=None, y=Y):
        genotypes.to_csv(tmp_path / "g.csv")
        index = pd.Index(genotypes.index if ids is None else ids, name="line")
        pd.DataFrame({"y": y}, index)[::-1].to_csv(tmp_path / "p.csv")
        return [tmp_path / "g.csv", "--phenotypes", tmp_path / "p.csv", "--response", "y"]

    return make


def with_copies(copies):
    """Typed again, with a few calls wrong and a few missing."""
    rng, again = np.random.default_rng(2), DOSES[:copies].copy()
    again[rng.random(again.shape) < 0.01] = 1
    again[rng.random(again.shape) < 0.1] = np.nan
    return markers([f"s{i}" for i in range(N + copies)], np.vstack([DOSES, again]))


def test_the_same_record_twice_counts_once(study):
    dataset = loaded_by(*study(with_copies(N), y=np.tile(Y, 2)))
    assert list(dataset.response) == list(Y)
    assert any("s40 as s0, s41 as s1" in note for note in dataset.notes)


def test_a_few_records_twice_are_found_by_few_markers(study):
    rows = [*range(N), 3, 8, 9, 20]
    dataset = loaded_by(*study(markers([f"s{i}" for i in range(N + 4)], DOSES[rows, :10]), y=Y[rows]))
    assert list(dataset.response) == list(Y)


def test_many_clones_are_asked_about(study):
    arguments = study(with_copies(20), y=np.append(Y, Y[:20] + 1))
    message, answers = asked_by(*arguments)
    assert "20 samples" in message and "s40 as s0" in message
    averaged, related, independent = (loaded_by(*arguments, *flags) for flags in answers.values())
    np.testing.assert_allclose(averaged.response, Y + 0.5 * (np.arange(N) < 20))
    assert (related.n, independent.n) == (60, 60) and related.kinship is not None


def test_one_pair_of_twins_is_named_and_kept(study):
    dataset = loaded_by(*study(with_copies(1), y=np.append(Y, 9)))
    assert dataset.n == N + 1 and any("s40 as s0" in note for note in dataset.notes)


def test_shared_haplotypes_are_no_copies(study):
    kinds = np.minimum(RNG.geometric(0.15, 200) - 1, N - 1)
    dataset = loaded_by(*study(markers([f"s{i}" for i in range(200)], DOSES[kinds]), y=RNG.normal(size=200)))
    assert dataset.n == 200 and not any("same predictors" in note for note in dataset.notes)


@pytest.mark.parametrize(("ours", "theirs"), [("X{}.b", "{}-b"), ("{}-b", "X{}.b"), ("{}", "{}.0")])
def test_what_r_and_pandas_do_to_ids_is_undone(study, ours, theirs):
    dataset = loaded_by(*study(markers(list(map(ours.format, NUMBERS))), list(map(theirs.format, NUMBERS))))
    assert list(dataset.response) == list(Y)


@pytest.mark.parametrize(("ours", "theirs"), [("{:03}", "{}"), ("Line_{}", "LINE {}"), ("L{:04}", "l{}")])
def test_ids_that_are_only_alike_are_asked_about(study, ours, theirs):
    arguments = study(markers(list(map(ours.format, NUMBERS))), list(map(theirs.format, NUMBERS)))
    message, answers = asked_by(*arguments)
    assert "nearly match" in message
    assert list(loaded_by(*arguments, *answers["They are the same samples"]).response) == list(Y)


def test_a_few_near_matches_are_pointed_out(study):
    rest = [f"s{i}" for i in range(3, N)]
    arguments = study(markers(["3-12", "SEPT2", "Ab", *rest]), ["12-Mar", "2-Sep", "AB", *rest])
    dataset = loaded_by(*arguments)
    assert dataset.n == N - 3 and any("12-Mar as 3-12" in n and "--ids alike" in n for n in dataset.notes)
    assert list(loaded_by(*arguments, "--ids", "alike").response) == list(Y)
    assert loaded_by(*arguments, "--ids", "exact").n == N - 3


def test_ids_that_a_spreadsheet_shortened_are_refused(study):
    with pytest.raises(InputError, match=r"cut the digits.*2\.01235E\+11"):
        loaded_by(*study(markers(NUMBERS + 201234560000), ["2.01235E+11"] * N))


def workbook(upload, rows):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(buffer)
    return upload(buffer.getvalue(), "p.xlsx", role="phenotypes")


def test_a_workbooks_numbers_match_the_padded_ids_that_it_shows(load, upload):
    traits = workbook(upload, [["id", "y"], *zip(NUMBERS, Y, strict=True)])
    assert list(load(markers([f"{number:03}" for number in NUMBERS]), traits).response) == list(Y)


def test_formulas_without_results_are_named(load, upload):
    traits = workbook(upload, [["id", "x", "y"], *([i, x, "=B2*2"] for i, x in zip(NUMBERS, Y, strict=True))])
    with pytest.raises(InputError, match=r"missing in all.*40 formulas without a stored result.*C2"):
        load(markers(NUMBERS), traits)


def test_a_float_index_matches_an_equal_integer_one():
    y = pd.Series(Y, NUMBERS.astype(float))[::-1]
    assert list(dataset_from_frames(markers(NUMBERS), y).response) == list(Y)
    with pytest.raises(InputError, match=r"share no sample ID.*as an array\.$"):
        dataset_from_frames(markers(NUMBERS + 1000), y)


@pytest.mark.parametrize(
    "other", [Y * 2 + 1, (Y / 20).round(2), (Y > 10) * 1], ids=["any", "0 to 1", "0 or 1"]
)
@pytest.mark.parametrize("p", [8, 150])
def test_another_trait_among_markers_is_no_predictor_unless_included(tmp_path, other, p):
    table = markers(NUMBERS, DOSES[:, :p]).assign(sex=np.arange(N) % 2, y=Y, blight=other)
    table.to_csv(path := tmp_path / "t.csv")
    dataset = loaded_by(path, "--response", "y")
    assert list(dataset.predictors.names) == list(table.columns[:-2])
    assert any("--include" in note and "blight" in note for note in dataset.notes)
    assert loaded_by(path, "--response", "y", "--include", "blight").p == p + 2
