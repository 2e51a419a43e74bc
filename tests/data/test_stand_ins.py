"""A study whose files are gone takes more files, and gives what those files would have given."""

import numpy as np
import pandas as pd
import pytest

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.data.lost_files import with_stand_ins
from ess_core.scan.example import simulated_study
from ess_core.scan.study_storage import pack_study, unpack_study
from tests.support.scans import Files


def upload(name, table, role=None):
    return InputFile(name, table.to_csv().encode(), role=role)


def tables(tmp_path):
    files = Files(tmp_path)
    kinship = files.genotypes @ files.genotypes.T
    weights = pd.Series(np.linspace(0.1, 3, 30), files.positions.index.rename("predictor"), name="weight")
    return [
        upload("genotypes_1.csv", files.genotypes.iloc[:, :10]),
        upload("genotypes_2.csv", files.genotypes.iloc[:, 10:]),
        upload("phenotypes.csv", files.phenotypes[["t0", "t1"]]),
        upload("more phenotypes.csv", files.phenotypes[["t2"]]),
        upload("map.csv", files.positions),
        upload("kinship.csv", kinship),
        upload("weights.csv", weights),
    ]


def one_table(tmp_path):
    files = Files(tmp_path)
    return [upload("all.csv", files.genotypes.assign(t1=files.phenotypes["t1"]), "predictors")]


@pytest.mark.parametrize("given", [tables, one_table])
def test_files_added_to_a_stored_study_give_what_all_the_files_give(tmp_path, given):
    files = given(tmp_path)
    ages = pd.DataFrame({"age": np.arange(60) % 7 / 2}, Files(tmp_path).genotypes.index)
    more = upload("covariates.csv", ages)
    stored = with_stand_ins(unpack_study(*pack_study(read_study(files, "t1"))))
    study = read_study([*stored.inputs, more], "t1", previous=stored)
    whole = read_study([*files, more], "t1")
    found, expected = study.dataset("t1"), whole.dataset("t1")
    assert list(study.responses) == list(whole.responses) and list(found.covariates) == ["age"]
    assert set(found.provenance.files) == set(expected.provenance.files) and found.notes == expected.notes
    for name, array in pack_study(whole)[1].items():
        np.testing.assert_array_equal(pack_study(study)[1][name], array)
    assert pack_study(study)[0]["maps"] == pack_study(whole)[0]["maps"]


def test_a_study_that_never_had_files_takes_some():
    stored = with_stand_ins(simulated_study())
    ages = pd.DataFrame({"age": np.arange(120) % 7 / 2}, stored.sample_ids.rename("id"))
    study = read_study([*stored.inputs, upload("covariates.csv", ages)], previous=stored)
    assert len(study.responses) == 100 and list(study.dataset("gene3").covariates) == ["age"]
