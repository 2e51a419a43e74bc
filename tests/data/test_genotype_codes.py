"""One code for a whole table: its ploidy, its heterozygote and its no-call."""

import numpy as np
import pandas as pd
import pytest

from ess_core.data.frames import dataset_from_frames
from ess_core.data.options import Options
from ess_core.support.errors import InputError
from tests.support.study_files import CODES, Simulated, fixed, in_rows, text

S = Simulated.of(5, n=80, missing=0.1)
Y = {"p.txt": text(zip(S.y))}


def table(code):
    return {"g.csv": in_rows(S, code)["g.csv"]} | Y


def polyploid(ploidy, spell=str):
    """The last two markers are rare, each in its own allele."""
    frequencies = [*np.linspace(0.2, 0.8, 10), 0.02, 0.98]
    doses = np.random.default_rng(0).binomial(ploidy, frequencies, (80, 12))
    frame = pd.DataFrame(doses, S.ids).add_prefix("m").rename_axis("id")
    return doses, {"g.csv": frame.map(spell).to_csv()} | Y


def values(study):
    table = study.predictors[0]
    return table.read(np.flatnonzero(~table.names.isin(table.labels))).T


@pytest.mark.parametrize("no_call", [-1, 9, 5, -9, 99, "NC", "failed", "X"])
def test_a_no_call_among_doses_is_missing_and_said(drop, no_call):
    study = drop(table(fixed(0, 1, 2, no_call)))
    np.testing.assert_array_equal(values(study), S.doses)
    assert f"Read {no_call} as missing: {np.isnan(S.doses).sum()} calls" in study.files[0].notes[0]


def test_a_covariate_among_the_markers_keeps_its_values(drop):
    frame = pd.DataFrame(np.nan_to_num(S.doses, nan=9)).add_prefix("m").assign(litter=np.arange(80) % 10)
    np.testing.assert_array_equal(
        values(drop({"g.csv": frame.to_csv(index=False)} | Y))[:, -1], frame["litter"]
    )


def test_what_was_decided_is_said(drop):
    notes = drop(table(CODES["B, H, D"])).files[0].notes
    assert notes[0] == "Coded 12 markers as copies of D: B = 0, H = 1, D = 2."
    assert notes[1].startswith("Read N as missing")


@pytest.mark.parametrize("ploidy", [4, 6])
@pytest.mark.parametrize("spelling", ["{dose}", "{A}{B}", "{calls}"])
def test_polyploids_are_doses_and_filters_follow_their_ploidy(drop, ploidy, spelling):
    def spell(dose):
        calls = "/".join("0" * (ploidy - dose) + "1" * dose)
        return spelling.format(dose=dose, A="A" * (ploidy - dose), B="B" * dose, calls=calls)

    doses, files = polyploid(ploidy, spell)
    study = drop(files)
    np.testing.assert_array_equal(values(study), doses)
    left_out = study.dataset("V1", Options(min_maf=0.05)).account.left_out
    assert left_out["minor allele frequency below 0.05"] == ("m10", "m11")


def test_tetraploid_bases_count_the_rarer_one(drop):
    doses, files = polyploid(4, lambda dose: "A" * (4 - dose) + "G" * dose)
    np.testing.assert_array_equal(values(drop(files)), np.where(doses.mean(axis=0) > 2, 4 - doses, doses))


@pytest.mark.parametrize("shift", [-1, 1])
def test_filters_follow_a_code_that_does_not_start_at_zero(drop, shift):
    doses, files = polyploid(2, lambda dose: dose + shift)
    study = drop(files)
    np.testing.assert_array_equal(values(study), doses + shift)
    assert study.dataset("V1", Options(min_maf=0.05)).p == 10


@pytest.mark.parametrize(
    "spellings", [(0, 1, 2, 3), (1, 2, 3, 0), tuple("XYZ-"), tuple("AXB-"), (0, "X", 2, "-")]
)
def test_a_code_that_cannot_be_told_is_asked_for_and_the_answer_works(drop, spellings):
    with pytest.raises(InputError, match="--genotype-codes"):
        drop(table(fixed(*spellings)))
    np.testing.assert_array_equal(
        values(drop(table(fixed(*spellings)), genotype_codes=spellings[:3])), S.doses
    )


def test_minus_one_beside_zero_and_one_is_asked_about(drop):
    lines = Simulated(np.where(S.doses == 1, 0, S.doses), S.y, S.families, S.individuals, S.order)
    with pytest.raises(InputError, match="-1, 0, 1"):
        drop({"g.csv": in_rows(lines, fixed(0, 0, 1, -1))["g.csv"]} | Y)


def test_the_codes_can_be_turned_off(drop):
    assert drop(table(fixed(*"XYZ-")), genotype_codes="none").dataset("V1").p == 36
    assert values(drop(table(fixed(0, 1, 2, -1)), genotype_codes="none")).min() == -1


@pytest.mark.parametrize(
    ("codes", "cause"), [("A", "each once"), ("A,A,B", "each once"), ("x,y,z", "It has .*AB")]
)
def test_codes_that_do_not_fit_are_refused(drop, codes, cause):
    with pytest.raises(InputError, match=cause):
        drop(table(CODES["AB"]), genotype_codes=codes)


@pytest.mark.parametrize(
    "answers", [["yes", "no"], ["Y", "N"], ["low", "mid", "high"], [0, 1, 2, 3], [1, 2, 3, 4, 5]]
)
def test_a_questionnaire_is_not_genotypes(answers):
    X = pd.DataFrame(np.random.default_rng(0).choice(answers, (80, 9))).add_prefix("item")
    dataset = dataset_from_frames(X, S.y)
    assert dataset.p == (27 if answers[0] == "low" else 9)
    assert dataset.account.counted_alleles is None


def test_a_frame_in_letters_is_coded_as_a_file_is():
    X = pd.DataFrame(np.array(S.calls(CODES["AB"])).T).add_prefix("m")
    dataset = dataset_from_frames(X, S.y)
    assert (dataset.p, dataset.account.filled_values) == (12, np.isnan(S.doses).sum())


def test_a_short_word_beside_longer_calls_is_no_call(load):
    calls = ["A/A", "A/T", "T/T", "A/T"]
    rows = [
        [f"s{i}", i % 5, ["Ad", "juv", "Ad"][i % 3], *(calls[(i + j) % 4] for j in range(6))]
        for i in range(12)
    ]
    dataset = load(pd.DataFrame(rows, columns=["id", "y", "age", *"abcdef"]).set_index("id"))
    assert list(dataset.predictors.names) == ["age=juv", *"abcdef"]


def test_minus_one_is_no_call_among_shares_of_an_allele(drop):
    np.testing.assert_array_equal(values(drop(table(fixed(0, 0.5, 1, -1)))), S.doses / 2)


@pytest.mark.parametrize("header", [["id", "variable", "value"], None])
@pytest.mark.parametrize("spellings", [(0, 1, 2, "NA"), ("AA", "AB", "BB", "NC")])
def test_calls_in_long_form_need_no_known_titles(drop, header, spellings):
    calls = enumerate(S.calls(fixed(*spellings)))
    rows = [[name, f"m{j}", call] for j, row in calls for name, call in zip(S.ids, row, strict=True)]
    study = drop({"g.csv": text([header, *rows] if header else rows)} | Y, role="predictors")
    np.testing.assert_array_equal(values(study), S.doses)


def test_a_hapmap_table_without_its_later_columns_keeps_its_first_samples(drop):
    calls = zip(S.markers, S.calls(CODES["AB"]), strict=True)
    rows = [[m[0], "A/B", m[1], m[2], "+", *row] for m, row in calls]
    study = drop({"g.csv": text([["rs#", "alleles", "chrom", "pos", "strand", *S.ids], *rows])} | Y)
    np.testing.assert_array_equal(values(study), S.doses)


@pytest.mark.parametrize("first", [0, 1], ids=["doses", "scores"])
def test_columns_that_are_only_named_in_pairs_stay_apart(drop, first):
    scores = np.nan_to_num(S.doses) + first
    frame = pd.DataFrame(scores, columns=[f"q{j // 2}_{j % 2 + 1}" for j in range(12)])
    np.testing.assert_array_equal(values(drop({"g.csv": frame.to_csv(index=False)} | Y)), scores)


def test_a_dart_report_that_went_through_r_keeps_its_code(drop):
    calls = zip(S.markers, S.calls(fixed(0, 2, 1, "NA")), strict=True)
    rows = [[row, m[0], "12:A>G", 0.98, *its, "checked"] for row, (m, its) in enumerate(calls, start=1)]
    study = drop({"g.csv": text([["", "AlleleID", "SNP", "CallRate", *S.ids, "Remarks"], *rows])} | Y)
    np.testing.assert_array_equal(values(study), S.doses)
