"""Workers and reopened scans get their study from storage, so it must give the very same datasets."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from ess_core.data.wrapped import WrappedDataset
from ess_core.scan.fingerprint import shared_digests
from ess_core.scan.study_storage import pack_study, unpack_study

SAMPLES = Path(__file__).parents[2] / "assets" / "samples"


def assert_survives(study, response, options=None):
    before, after = (each.dataset(response, options) for each in (study, unpack_study(*pack_study(study))))
    assert after.sample_ids.equals(before.sample_ids)
    assert after.predictors.names.equals(before.predictors.names)
    np.testing.assert_array_equal(after.response, before.response)
    everything = np.arange(before.p)
    np.testing.assert_allclose(
        after.predictors.values(everything), before.predictors.values(everything), atol=1e-5
    )
    pd.testing.assert_frame_equal(after.covariates, before.covariates)


@pytest.mark.parametrize("genotypes", sorted(path.name for path in SAMPLES.glob("genotypes*[vtfd]")))
def test_every_format_survives(genotypes):
    study = read_study([SAMPLES / genotypes, SAMPLES / "phenotypes.csv"])
    assert_survives(study, "weight", Options(covariates=("sex",)))


def test_a_cross_in_letters_survives():
    study = read_study([SAMPLES / "cross_rqtl.csv"])
    assert_survives(study, study.default_response)


def test_a_code_for_missing_stays_missing():
    study = read_study([InputFile("t.csv", b"y,a,b\n1.5,0,1\n-999,1,0\n2.5,2,-9\n3.5,1,2\n0.5,0,2\n")])
    assert study.dataset("y").n == 4
    assert_survives(study, "y")


def test_a_finished_dataset_keeps_its_units():
    assert_survives(WrappedDataset(read_study([SAMPLES / "one_table.csv"]).dataset("weight")), "weight")


def test_other_letters_are_other_data():
    rows = "y,a,b,c\n1.5,AA,CC,AG\n2.5,AG,CT,GG\n0.5,{},CC,GG\n3.5,AA,CC,GG\n"
    one, other = (read_study([InputFile("t.csv", rows.format(call).encode())]) for call in ("AA", "AG"))
    assert shared_digests(one, Options()) != shared_digests(other, Options())
