"""The sample files are one simulated cross in several formats."""

from pathlib import Path

import numpy as np
import pytest

from ess_core.data.loading import read_study
from ess_core.data.options import Options

SAMPLES = Path(__file__).resolve().parents[2] / "assets" / "samples"


@pytest.mark.parametrize(
    "names",
    [
        "one_table.csv",
        "cross_rqtl.csv",
        "genotypes_in_columns.tsv phenotypes.csv",
        "genotypes.bed phenotypes.csv",
        "genotypes.vcf phenotypes.csv",
        "genotypes.hmp.txt phenotypes.csv",
    ],
)
def test_every_format_gives_the_same_dataset(names):
    plain, other = (
        read_study([SAMPLES / name for name in given.split()]).dataset("weight", Options(impute="mean"))
        for given in ("genotypes.csv phenotypes.csv map.csv", names)
    )
    assert (other.n, other.p) == (120, 60)
    assert list(other.predictors.names) == list(plain.predictors.names)
    np.testing.assert_array_equal(other.predictors.unit, plain.predictors.unit)
    np.testing.assert_array_equal(other.response, plain.response)
