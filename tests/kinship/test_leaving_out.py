"""Searching each chromosome with kinship from the others."""

import gc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_app.report import report_html
from ess_app.text.status import describe
from ess_core import InputError, Prior
from ess_core.choosing.choose import Model
from ess_core.data.dataset import Kinship
from ess_core.data.kinship.leaving_out import chromosomes_of, only_terms
from ess_core.data.kinship_input.given import with_kinship
from ess_core.data.marker_map import UNPLACED
from ess_core.examples.intercross import intercross
from ess_core.results.export import output, output_files
from ess_core.running.run import Run
from ess_core.running.starting import start
from ess_core.sampling.settings import Settings

QUICK = {"sweeps": 1_000, "burn_in": 200, "replicates": 1, "tolerance": 0.1, "model": "plain"}


@pytest.fixture(scope="module")
def cross():
    dataset = intercross(np.random.default_rng(0), 120, 3, 8)
    first, second = dataset.predictors.values([3, 20]).T
    return with_kinship(replace(dataset, response=dataset.response + first + 1.5 * (second > 1.5)), "loco")


@pytest.fixture(scope="module")
def result(cross):
    return ess_core.fit(cross, **QUICK)


def run_until(driver, chromosome):
    while (stage := driver.snapshot(None).progress.stage).chromosome != chromosome:
        driver.step()
    return stage


def test_each_chromosome_gets_the_answer_of_its_own_run_with_kinship_from_the_others(cross, result):
    rows = chromosomes_of(cross)["3"]
    others = cross.predictors.unit[np.setdiff1d(range(cross.p), rows)].astype(float)
    alone = replace(only_terms(cross, rows), kinship=Kinship(others.T @ others * (cross.n - 1) / len(others)))
    expected = ess_core.fit(alone, prior=Prior(size_mean=4 / 3), **(QUICK | {"sweeps": 10_000}))
    np.testing.assert_allclose(result.inclusion.iloc[rows], expected.inclusion, atol=0.04)
    assert expected.inclusion.sum() > 1


def test_there_is_one_table_of_loci_one_verdict_and_no_joint_model(result):
    assert sorted(result.signals["chromosome"]) == ["1", "3"]
    assert (result.mcse > 0).all()
    assert result.models.empty
    assert "no joint models" in result.summary
    assert b"No joint models" in report_html(result)
    worst = max(result.record.chromosomes.runs, key=lambda run: run.badness)
    assert (result.verdict, result.diagnosis.in_detail.dataset.p) == (worst.verdict, 8)
    assert result.diagnosis.in_detail.verdict.reason == worst.reason


def test_a_run_that_was_stopped_is_saved_and_ends_as_an_unbroken_one(cross, result, tmp_path):
    driver = start(Model(cross, Prior()), Settings(**QUICK))
    assert run_until(driver, "3") == ("3", 2, 3)
    assert (
        describe(driver.snapshot(None).progress, driver.settings).headline
        == "Searching chromosome 3 (3 of 3)"
    )
    assert driver.snapshot(None).inclusion[:8].sum() > 0.9
    driver.result().save(tmp_path / "run.ess")
    stopped = ess_core.load(tmp_path / "run.ess")
    assert (stopped.verdict, stopped.verdict_reason) == (
        "run-longer",
        "The search has yet to finish 1 chromosome: 3.",
    )
    run = Run.from_result(stopped).start()
    run.wait()
    tables = [name for name in output_files(cross) if name.endswith(".csv")]
    assert [output(run.result(), name) for name in tables] == [output(result, name) for name in tables]
    run.extend(100)
    run.wait()
    assert [each.kept for each in run.result().record.chromosomes.runs] == [1_100] * 3


def test_only_the_chromosome_in_progress_holds_a_kinship_matrix(cross):
    def matrices():
        return sum(type(each) is Kinship for each in gc.get_objects())

    gc.collect()
    driver = start(Model(cross, Prior()), Settings(**QUICK))
    at_first = matrices()
    run_until(driver, "3")
    assert matrices() <= at_first


def test_it_works_with_terms(cross):
    signals = ess_core.fit(cross, dominance=True, **QUICK).signals.set_index("chromosome")
    assert signals["mode"].to_dict() == {"1": "additive", "3": "recessive"}


def test_a_marker_that_lacks_only_its_position_is_searched_with_its_chromosome(cross):
    marker_map = cross.marker_map.astype({"chromosome": object})
    marker_map.loc[["D1M4", "D2M1"], "chromosome"] = UNPLACED
    marker_map["chromosome"] = pd.Categorical(marker_map["chromosome"])
    account = replace(cross.account, chromosome_only={"D1M4": "1"})
    found = chromosomes_of(replace(cross, marker_map=marker_map, account=account))
    assert (found["1"].tolist(), found[UNPLACED].tolist()) == (list(range(8)), [8])


def test_it_needs_two_chromosomes(cross):
    with pytest.raises(InputError, match="needs a map"):
        ess_core.fit(replace(cross, marker_map=None), kinship="loco")
