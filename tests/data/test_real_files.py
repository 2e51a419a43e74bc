"""Real files, each with the answer that its own tools give."""

import numpy as np
import pytest

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from tests.support.reference import case_dataset, reference_cases

CASES = [
    (["hopx/genotypes.csv", "hopx/expression.csv", "hopx/map.csv"], "Heart", 29, 770, "D14Mit3", None),
    (
        ["yeast/markers.tsv.gz", "yeast/expression.tsv.gz", "yeast/map.tsv"],
        "YBR197C",
        109,
        2820,
        "M301",
        0.973,
    ),
    (["arabidopsis/chr1.bed", "arabidopsis/pheno.txt"], "FT10", 194, 300, "snp105", 0.375),
    (["arabidopsis/chr1.raw", "arabidopsis/pheno.txt"], "FT10", 194, 300, "snp106", 0.375),
    (["maize/mdp_genotype.hmp.txt.gz", "maize/mdp_traits.txt"], "EarHT", 279, 2928, "PZA03188.4", 0.323),
    (["rqtl/hyper.csv"], "bp", 250, 173, "D4Mit214", 0.345),
    (["rqtl/multitrait.csv"], "X3.Hydroxypropyl", 158, 117, "GH.117C", 0.558),
    (["rqtl/grav2.zip"], "T240", 162, 234, "CC.266L", 0.372),
    (
        ["matrixeqtl/SNP.txt", "matrixeqtl/GE.txt", "matrixeqtl/snpsloc.txt"],
        "Gene_03",
        16,
        15,
        "Snp_07",
        0.391,
    ),
]


@pytest.mark.parametrize(
    ("names", "response", "n", "p", "strongest", "r"), CASES, ids=[c[0][0] for c in CASES]
)
def test_uploads_in_any_order_give_the_known_answer(shared_data, names, response, n, p, strongest, r):
    paths = [shared_data / name for name in reversed(names)]
    paths += [path.with_suffix(s) for path in paths for s in (".bim", ".fam") if path.suffix == ".bed"]
    study = read_study([InputFile(path.name, path.read_bytes()) for path in paths])
    dataset = study.dataset(response, Options(impute="mean"))
    assert (dataset.n, dataset.p) == (n, p)
    y = dataset.response - dataset.response.mean()
    correlation = np.abs(dataset.predictors.unit @ y) / np.linalg.norm(y)
    assert correlation[dataset.predictors.names.get_loc(strongest)] == pytest.approx(correlation.max())
    assert r is None or correlation.max() == pytest.approx(r, abs=5e-4)
    assert (dataset.marker_map is None) == names[0].endswith(".raw")


def test_bed_and_raw_give_the_same_matrix(shared_data):
    folder = shared_data / "arabidopsis"
    bed, raw = (
        read_study([folder / n, folder / "pheno.txt"]).dataset("FT10") for n in ("chr1.bed", "chr1.raw")
    )
    assert list(bed.predictors.names) == list(raw.predictors.names)
    assert list(bed.account.counted_alleles) == list(raw.account.counted_alleles)
    np.testing.assert_array_equal(bed.predictors.unit, raw.predictors.unit)
    np.testing.assert_array_equal(bed.response, raw.response)


def test_vcf_without_phenotypes(shared_data):
    study = read_study([shared_data / "maize/chr9_10.vcf.gz"])
    assert (study.files[0].samples, study.files[0].variables) == (189, 493)
    assert study.predictors[0].ids[0] == "M0297:C05F2ACXX:5:250021042"
    assert study.default_response is None


def test_covariates_in_a_file_of_their_own(shared_data):
    study = read_study(sorted((shared_data / "matrixeqtl").iterdir()))
    assert list(study.dataset("Gene_03").covariates) == ["gender", "age"]


def test_rats_that_agree_on_a_dozen_linked_markers_are_not_taken_for_twins(shared_data):
    cases = [case for case in reference_cases(shared_data, "exact") if "hopx" in case["file"]]
    assert cases and all(case_dataset(shared_data, case).n == 29 for case in cases)
