"""A scan's folder holds no value that the scan did not use, and is whole without them."""

import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from ess_core.scan.results import ScanResults
from ess_core.scan.scan import run_scan
from ess_core.scan.withholding import without_excluded, without_other_phenotypes
from ess_core.support.errors import InputError
from tests.support.scans import QUICK, ROOT


def stored(folder):
    with zipfile.ZipFile(folder / "data.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("one_table", [False, True])
def test_what_is_stored_does_not_depend_on_what_is_left_out(files, tmp_path, one_table):
    def study():
        if not one_table:
            return files.study()
        return read_study([InputFile("all.csv", files.phenotypes.join(files.genotypes).to_csv().encode())])

    files.phenotypes["ward"] = ["north", "south"] * 30
    options = Options(exclude=("t2", "ward"), exclude_samples=("rat3",), covariates=("t4",))
    plan, traits = replace(QUICK, options=options), ["t0", "t1"]
    first = run_scan(study(), tmp_path / "a", plan, traits=traits)
    expected = study().dataset("t1", first.manifest.plan.options)

    files.genotypes.loc["rat3"] = 2 - files.genotypes.loc["rat3"]
    files.phenotypes.loc["rat3", ["t0", "t1", "t4"]] += 1
    files.phenotypes["ward"] = ["east", "west"] * 30
    files.phenotypes[["t2"] if one_table else ["t2", "t3"]] += 1
    run_scan(study(), tmp_path / "b", plan, traits=traits)
    assert stored(tmp_path / "a") == stored(tmp_path / "b")

    reopened = ScanResults.open(tmp_path / "a")
    result = reopened.result("t1")
    assert not result.record.notices and result.dataset.account.lost_samples == {"excluded": ("rat3",)}
    np.testing.assert_array_equal(result.dataset.predictors.unit, expected.predictors.unit)
    for again in (reopened.study, study()):
        shown = []
        run_scan(again, tmp_path / "a", plan, traits=traits, show=shown.append)
        assert shown[0].done_before == 2


@pytest.mark.parametrize("genotypes", ["genotypes.vcf", "genotypes.bed", "cross_rqtl.csv"])
def test_the_other_samples_give_the_same_data(genotypes):
    names = [genotypes] if "cross" in genotypes else [genotypes, "phenotypes.csv"]
    study = read_study([ROOT / "assets/samples" / name for name in names])
    trait, options = study.default_response, Options(exclude_samples=study.sample_ids[:2])
    less = without_other_phenotypes(without_excluded(study, options, [trait]), options, [trait])
    assert np.isnan(less.predictors[0].read(slice(None))[:, :2]).all()
    before, after = study.dataset(trait, options), less.dataset(trait, options)
    np.testing.assert_array_equal(after.predictors.unit, before.predictors.unit)
    np.testing.assert_array_equal(after.response, before.response)


def test_groups_with_a_word_among_their_numbers_are_stored_without_the_excluded(files, out):
    files.phenotypes["stage"] = ["4c", *["1", "2", "3", "3b", "2", "1"] * 10][:60]
    first = files.phenotypes.index[0]
    plan = replace(QUICK, options=Options(covariates=("stage",), groups=("stage",), exclude_samples=(first,)))
    run_scan(files.study(), out, plan, traits=["t0"])
    assert "stage=3b" in ScanResults.open(out).result("t0").dataset.covariates
    assert b'"4c"' not in stored(out)["manifest.json"]
    files.phenotypes["stage"] = (
        files.phenotypes["stage"].replace("3b", "3a").where(lambda its: its != "3", "3b")
    )
    with pytest.raises(InputError, match="holds a scan with"):
        run_scan(files.study(), out, plan, traits=["t0"])


def test_a_folder_of_format_2_goes_on_and_loses_what_was_excluded(out):
    shutil.copytree(Path(__file__).with_name("version-2-excluding"), out)
    saved, shown = ScanResults.open(out), []
    assert not np.isnan(saved.study.phenotypes[0].read(slice(1, None))).any()
    run_scan(saved.study, out, saved.manifest.plan, traits=["t0"], show=shown.append)
    assert shown[0].done_before == 1
    phenotypes = ScanResults.open(out).study.phenotypes[0]
    assert np.isnan(phenotypes.read(slice(None))).sum(axis=1).tolist() == [1, 60]


@pytest.mark.parametrize("ages", [np.arange(60.0) + 0.5, np.resize(["young", "old", "older"], 60)])
@pytest.mark.parametrize("is_copy", [True, False])
def test_an_excluded_column_that_a_covariate_file_also_names_is_not_stored(files, tmp_path, ages, is_copy):
    def scanned(folder, among_predictors):
        files.genotypes["age"] = among_predictors
        covariates = files.genotypes[["age"]].assign(age=among_predictors if is_copy else ages)
        inputs = [InputFile(path, role=role) for role, path in files.write().items()]
        study = read_study([*inputs, InputFile("cov.csv", covariates.to_csv().encode(), role="covariates")])
        run_scan(study, folder, replace(QUICK, options=Options(exclude=("age",))), traits=["t0"])
        return stored(folder)

    assert scanned(tmp_path / "a", np.roll(ages, 1)) == scanned(tmp_path / "b", np.roll(ages, 2))
    dataset = ScanResults.open(tmp_path / "a").result("t0").dataset
    assert bool(dataset.covariate_names) != is_copy and "age" not in dataset.predictors.names
