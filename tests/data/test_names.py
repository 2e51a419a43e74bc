"""Columns of different files are different columns, and nothing leaves without a note."""

import numpy as np
import pandas as pd
import pytest

from ess_core.data import study as studies
from ess_core.data.cleaning import predictors as cleaning
from ess_core.data.frames import dataset_from_frames
from ess_core.data.options import Options
from tests.support.study_files import Simulated, bed, text, vcf

S = Simulated.of(3, missing=0)
PCS = np.random.default_rng(0).normal(size=(30, 2)).round(3)


@pytest.mark.parametrize(("ids", "response"), [([S.ids, S.ids], "V3"), ([], "V1")])
def test_a_covariate_that_shares_the_made_up_name_of_the_response_is_kept(drop, ids, response):
    traits, covariates = (text(zip(*ids, *columns, strict=True), " ") for columns in ([S.y], PCS.T))
    study = drop(bed(S) | {"pheno.txt": traits, "covar.txt": covariates})
    dataset = study.dataset(response)
    np.testing.assert_array_equal(dataset.covariates, PCS)
    np.testing.assert_array_equal(dataset.response, S.y)
    assert study.dataset(response, Options(covariates=[response])).covariates.shape == (30, 1)


def test_two_files_without_headers_keep_all_their_columns(drop):
    files = {"pheno.txt": text(zip(S.y)), "covar.txt": text(zip(PCS[:, 0])), "pcs.txt": text(zip(PCS[:, 1]))}
    dataset = drop({"geno.txt": text(S.doses.astype(int), " ")} | files).dataset("V1")
    np.testing.assert_array_equal(dataset.covariates, PCS)
    assert dataset.p == 12
    assert any("V1 as V1.2" in note for note in dataset.notes)


def test_a_response_that_inherits_a_name_leaves_that_predictor_in(frame):
    X = frame.drop(columns="y")
    dataset = dataset_from_frames(X, 0.5 * X["m1"] + frame["y"].to_numpy())
    assert list(dataset.predictors.names) == list(X)
    assert any("m1 of X has other values" in note for note in dataset.notes)


def test_a_copy_of_the_response_is_left_out_with_a_note(load, frame):
    dataset = load(frame.round({"y": 3}), frame[["y"]][::-1])
    assert dataset.account.left_out["the same as the response"] == ("y",)
    assert "y" not in dataset.predictors.names


def test_a_marker_keeps_the_position_of_its_own_file(drop):
    first = vcf(S)["g.vcf"]
    second = first.replace("\n1\t", "\n7\t").replace("\n2\t", "\n8\t").replace("\n3\t", "\n9\t")
    study = drop({"a.vcf": first, "b.vcf": second, "p.txt": text(zip(S.y))})
    chromosomes = study.dataset("V1").marker_map["chromosome"]
    assert (chromosomes["rs3"], chromosomes["rs3.2"]) == ("1", "7")
    assert list(study.dataset("V1", Options(region="7")).predictors.names) == [
        "rs3.2",
        "rs10.2",
        "rs17.2",
        "rs24.2",
    ]
    assert list(study.dataset("V1", Options(covariates=["rs3.2"])).covariates) == ["rs3.2"]


def test_a_covariate_that_is_taken_for_an_id_is_named(drop, frame):
    covariates = pd.DataFrame({"cage_id": [4, 9, 17] * 4, "age": range(24, 0, -2)}, frame.index)
    dataset = drop({"geno.csv": frame, "covar.csv": covariates}).dataset("y")
    assert list(dataset.covariates) == ["age"]
    assert any("cage_id" in note and "--covariates" in note for note in dataset.notes)


def test_the_accounting_notices_a_column_or_a_sample_that_vanishes(load, frame, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(cleaning, "_screen", lambda block, *_: np.arange(len(block)) > 0)
        with pytest.raises(RuntimeError, match="columns were dropped without a reason: m1"):
            load(frame)
    monkeypatch.setattr(studies.Samples, "shared", lambda self, _: (np.arange(12) > 0, {}))
    with pytest.raises(RuntimeError, match="samples were dropped without a reason: s00"):
        load(frame)
