"""What a scan finds, and what it does not depend on."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ess_core.data.loading import read_study
from ess_core.data.options import Options
from ess_core.model.priors.prior import Prior
from ess_core.running.fit import fit_dataset
from ess_core.running.stopping import next_check
from ess_core.sampling.settings import Settings
from ess_core.scan import work
from ess_core.scan.plan import ScanPlan, Workers
from ess_core.scan.results import ScanResults
from ess_core.scan.scan import run_scan
from ess_core.support.errors import InputError
from tests.support.scans import QUICK, SAMPLES, cause_of, tables_in


def test_each_trait_is_run_until_precise_and_its_cause_is_found(files, out):
    run_scan(files.study(), out, ScanPlan())
    traits = pd.read_csv(out / "traits.csv", index_col="trait")
    assert list(traits.index) == list(files.phenotypes)
    assert set(traits["verdict"]) == {"converged"} and set(traits["stop_reason"]) == {"precise"}
    assert (traits["largest_mcse"] < Settings.tolerance).all() and (traits["p_any_signal"] > 0.99).all()
    best = pd.read_csv(out / "signals.csv").query("set == 1")
    assert list(best["lead"]) == list(traits["top_predictor"]) == [cause_of(t) for t in range(6)]
    assert np.array_equal(best[["chromosome", "position"]], files.positions.loc[best["lead"]])
    # The true effect is 2, and its standard error about 1 / sqrt(n × 0.48).
    assert np.allclose(best["effect_if_included"], 2, atol=4 / np.sqrt(SAMPLES * 0.48))


def test_a_result_depends_on_the_seed_and_name_but_not_on_order_company_or_threads(files, tmp_path):
    files.phenotypes["twin"] = files.phenotypes["t1"]
    whole = run_scan(files.study(), tmp_path / "a", QUICK, workers=Workers(1)).traits
    run_scan(files.study(), tmp_path / "b", QUICK, workers=Workers(3))
    assert tables_in(tmp_path / "a") == tables_in(tmp_path / "b")
    files.phenotypes = files.phenotypes.iloc[:, ::-1]
    few = run_scan(files.study(), tmp_path / "c", QUICK, traits=["t4", "t1"]).traits
    pd.testing.assert_frame_equal(few, whole.loc[["t4", "t1"]])
    reseeded = replace(QUICK, settings=replace(QUICK.settings, seed=2))
    other = run_scan(files.study(), tmp_path / "d", reseeded).traits
    assert len({*whole["seed"], *other["seed"]}) == 2 * len(whole)
    assert whole.at["twin", "largest_mcse"] != whole.at["t1", "largest_mcse"]


def test_seeds_are_part_of_the_format():
    assert ScanPlan().seed_for("YJR107W") == 63115076302


def test_the_seed_in_the_table_repeats_the_trait_as_a_single_run(files, out):
    study = files.study()
    row = run_scan(study, out, ScanPlan(), traits=["t3"]).traits.loc["t3"]
    alone = fit_dataset(study.dataset("t3"), Prior(), Settings(seed=row["seed"]))
    assert alone.record.kept == row["sweeps"]
    assert alone.mcse.max() == pytest.approx(row["largest_mcse"], rel=1e-5)


def test_a_hard_trait_ends_at_the_sweep_limit_whatever_the_clock_says(files, out):
    plan = ScanPlan(settings=Settings(tolerance=1e-6, time_limit=1e-9), max_sweeps=1001)
    row = run_scan(files.study(), out, plan, traits=["t0"]).traits.loc["t0"]
    assert (row["sweeps"], row["stop_reason"], row["verdict"]) == (1001, "sweeps", "run-longer")
    assert "Monte Carlo error" in row["reason"]


def test_a_trait_ends_early_only_if_the_limit_is_far_from_enough(files, tmp_path):
    def row(tolerance):
        plan = ScanPlan(settings=Settings(tolerance=tolerance), max_sweeps=4000)
        return run_scan(files.study(), tmp_path / str(tolerance), plan, traits=["t0"]).traits.loc["t0"]

    hopeless = row(1e-6)
    assert (hopeless["sweeps"], hopeless["verdict"]) == (next_check(0), "run-longer")
    assert row(hopeless["largest_mcse"] / 3)["sweeps"] > next_check(0)  # needs 9 × 1,024, under 4 × 4,000


@pytest.mark.parametrize(
    ("plan", "stop_reason"),
    [
        (ScanPlan(), "precise"),
        (ScanPlan(settings=Settings(tolerance=1e-6), max_sweeps=1200), "sweeps"),
        (ScanPlan(settings=Settings(tolerance=1e-6, burn_in=0), time_limit=0.02), "time-limit"),
    ],
)
def test_the_folder_alone_gives_a_traits_whole_run_again(files, out, plan, stop_reason):
    files.phenotypes["sex"] = ["f", "m"] * (SAMPLES // 2)
    files.phenotypes.iloc[:5, 1] = np.nan
    plan = replace(plan, options=Options(covariates=("sex",), transform="rank-normal"))
    row = run_scan(files.study(), out, plan, traits=["t1"]).traits.loc["t1"]
    for path in files.folder.glob("*.csv"):
        path.unlink()
    result = ScanResults.open(out.rename(out.with_name("moved"))).result("t1")
    assert (row["stop_reason"], row["sweeps"], row["verdict"]) == (
        stop_reason,
        result.record.kept,
        result.verdict,
    )
    assert result.inclusion.sum() > 0 and result.mcse.max() == pytest.approx(row["largest_mcse"], rel=1e-5)
    assert (result.dataset.n, result.dataset.covariates.shape[1]) == (SAMPLES - 5, 1)
    assert result.record.notices == () and result.settings.time_limit == Settings.time_limit


def test_a_run_that_comes_out_differently_says_so(files, out, monkeypatch):
    files.phenotypes["noise"] = np.random.default_rng(1).normal(size=SAMPLES)
    results = run_scan(files.study(), out, QUICK, traits=["noise"])
    monkeypatch.setattr(ScanPlan, "seed_for", lambda plan, name: 5)
    assert "another version" in results.result("noise").record.notices[0]


def test_failures_are_recorded_and_the_rest_go_on(files, out, monkeypatch):
    traits = files.phenotypes
    traits["t0"], traits["t1"] = 7.0, traits["t1"].where(np.arange(SAMPLES) < 2)
    traits["t2"] = traits["t2"].astype(object).where(np.arange(SAMPLES) != 9, "oops")
    summarise = work.outcome_of
    monkeypatch.setattr(
        work, "outcome_of", lambda name, result: 1 / 0 if name == "t3" else summarise(name, result)
    )
    results = run_scan(files.study(), out, QUICK)
    table = pd.read_csv(out / "traits.csv", index_col="trait")
    assert list(table["verdict"] == "failed") == [True] * 4 + [False] * 2
    for reason, cause in zip(table["reason"], ("constant", "2 usable", "oops", "ZeroDivision"), strict=False):
        assert cause in reason
    with pytest.raises(InputError, match=r"t0 failed.*constant"):
        results.result("t0")


def test_a_trait_with_missing_values_uses_its_own_samples_and_markers(files, out):
    files.genotypes["m0"] = [1] * 4 + [0] * (SAMPLES - 4)
    files.phenotypes.iloc[:4, [1, 3]] = np.nan
    results = run_scan(files.study(), out, QUICK, workers=Workers(1))
    assert list(results.journal.outcomes) == ["t0", "t2", "t4", "t5", "t1", "t3"]  # cleaned twice only
    table = results.traits
    assert list(table["n"]) == [60, 56, 60, 56, 60, 60] and list(table["p"]) == [30, 29, 30, 29, 30, 30]
    assert list(table["top_predictor"]) == [cause_of(t) for t in range(6)]


def test_names_are_never_paths_or_formulas(files, out):
    names = ["../up", "CON", "con", '=1+1, "x"', "α/β:*?", "g" * 300]
    files.phenotypes.columns = names
    run_scan(files.study(), out, QUICK)
    assert list(ScanResults.open(out).traits.index) == names
    assert list(pd.read_csv(out / "traits.csv")["trait"]) == [*names[:3], "'" + names[3], *names[4:]]
    written = {path.name for path in out.iterdir()} - {".lock", ".ess-files.json"}
    assert written == {"scan.json", "data.zip", "finished.jsonl", "traits.csv", "signals.csv", "excel"}


def test_covariates_exclusions_and_text_are_not_traits(files, out):
    files.phenotypes["sex"] = ["f", "m"] * (SAMPLES // 2)
    plan = replace(QUICK, options=Options(covariates=("t0",), exclude=("t1",)))
    assert list(run_scan(files.study(), out, plan).traits.index) == ["t2", "t3", "t4", "t5"]


def test_codes_of_sex_and_of_direction_are_traits_only_if_named(files, out):
    files.phenotypes = files.phenotypes[["t0"]].assign(
        sex=[0, 1] * (SAMPLES // 2), pgm=0, direction=files.phenotypes["t1"]
    )
    assert list(run_scan(files.study(), out, QUICK).traits.index) == ["t0", "direction"]
    run_scan(files.study(), out, QUICK, traits=["sex"])
    assert set(run_scan(files.study(), out, QUICK).traits.index) == {"t0", "direction", "sex"}


def test_traits_in_a_lone_table_do_not_predict_each_other(files, out):
    path = files.folder / "all.csv"
    files.genotypes.join(files.phenotypes[["t0", "t2"]]).to_csv(path)
    with pytest.raises(InputError, match="--traits"):
        run_scan(read_study([path]), out, QUICK)
    table = run_scan(read_study([path]), out, QUICK, traits=["t0", "t2"]).traits
    assert list(table["p"]) == [30, 30] and list(table["top_predictor"]) == ["m10", "m10"]


@pytest.mark.parametrize(
    ("changes", "traits", "message"),
    [
        ({"options": Options(covariates=("age",))}, None, "no column 'age'"),
        ({"options": Options(region="9")}, None, "no chromosome 9"),
        ({"prior": Prior(size_mean=500)}, None, "expected"),
        ({}, ["t1", "T2"], "Did you mean t2"),
        ({"options": Options(covariates=("t1",))}, ["t1"], "covariate"),
    ],
)
def test_a_mistake_that_concerns_all_traits_is_refused_before_anything_is_written(
    files, out, changes, traits, message
):
    with pytest.raises(InputError, match=message):
        run_scan(files.study(), out, replace(QUICK, **changes), traits=traits)
    assert not out.exists()
