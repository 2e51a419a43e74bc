"""Ordinary slips in a call to the public functions get a message that names the slip."""

import numpy as np
import pandas as pd
import pytest

from ess_core import InputError, InputFile, fit, read
from tests.support.scans import ROOT

SAMPLES = ROOT / "assets" / "samples"
TABLE = SAMPLES / "one_table.csv"
X = pd.DataFrame(np.eye(5), columns=list("abcde"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit(X, X["a"], sweep=9), "no argument 'sweep'. Did you mean sweeps"),
        (lambda: fit(X, X["a"], tau=9), "ess_core.Prior"),
        (lambda: fit(X, X["a"], prior="g"), "ess_core.Prior"),
        (lambda: fit(X, "a"), "y must hold the values themselves"),
        (lambda: read(TABLE, "weight", maf=0.1), "Did you mean min_maf"),
        (lambda: read(TABLE, [3]), "one column"),
        (lambda: fit(X, X["a"], sweeps="100"), "not the text '100'"),
        (lambda: fit(X, X["a"], shared_tau="no"), "True or False"),
        (lambda: InputFile(TABLE, "predictors"), "role="),
        (lambda: read(X, "a"), "paths of files"),
    ],
)
def test_a_slip_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_one_file_needs_no_list():
    assert read(InputFile(TABLE), "weight").p == read(TABLE, "weight").p == 60


def test_numbers_serve_as_names():
    files = [SAMPLES / "genotypes.vcf", InputFile(SAMPLES / "phenotypes.csv", missing=27.4)]
    data = read(files, "weight", region=1, exclude=None)
    assert data.p == 20 and "mouse001" not in data.sample_ids
