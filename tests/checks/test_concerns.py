"""Each kind of concern: when it is raised, what it says, and that its remedy works."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ess_core
from benchmarks.checks.genotypes import genotypes_of
from ess_app.cli import main
from ess_app.plots.live_inclusion import InclusionPlot
from ess_app.report import report_html
from ess_core import InputError, Prior
from ess_core.data.frames import dataset_from_frames
from ess_core.data.options import Options
from ess_core.data.wrapped import WrappedDataset
from ess_core.examples.catalogue import EXAMPLES
from ess_core.posterior.checks.residuals import FAR_OUT_LEVEL, Residuals
from ess_core.posterior.checks.review import Review
from ess_core.posterior.samples.genotypes import marker_facts
from ess_core.results.comparison import compare_signals
from ess_core.results.result import posterior_of
from ess_core.running.sensitivity import under_other_priors

N = 200
QUICK = {"model": "plain", "sweeps": 1_000, "burn_in": 200, "replicates": 1}


@pytest.fixture
def X():
    """Common markers, and `rare`, which only plant7 carries."""
    rng, ids = np.random.default_rng(0), pd.Index([f"plant{i}" for i in range(N)], name="id")
    table = pd.DataFrame(rng.binomial(2, 0.3, (N, 60)), ids, [f"m{j}" for j in range(60)])
    return table.assign(rare=2 * (ids == "plant7"))


@pytest.fixture
def noise(X):
    return pd.Series(np.random.default_rng(1).normal(size=N), X.index)


@pytest.fixture
def mistyped(X, noise):
    y = (10 + X["m3"] + noise).rename("height")
    y["plant7"] *= 10
    return y


def kinds(result):
    return [concern["kind"] for concern in result.concerns]


def remedied(result, index=0):
    changes, dataset = result.concerns[0]["remedies"][index]["changes"], result.dataset
    return ess_core.fit(WrappedDataset(dataset).dataset(dataset.response_name, Options(**changes)), **QUICK)


def cautions(result):
    return result.signals.set_index("lead")["caution"].to_dict()


def test_sound_data_have_no_concern_and_no_caution(X, noise):
    result = ess_core.fit(X, X["m3"] + noise, **QUICK)
    assert result.concerns == [] and cautions(result) == {"m3": ""}
    lead = result.signals.iloc[0]
    assert lead["lead_maf"] == pytest.approx(X["m3"].mean() / 2)
    assert (lead["lead_carriers"], lead["lead_missing"]) == ((X["m3"] > 0).sum(), 0)


def test_a_typing_error_is_named_and_each_remedy_finds_the_true_effect(X, mistyped):
    result = ess_core.fit(X, mistyped, **QUICK)
    assert kinds(result) == ["outliers"] and "plant7" in result.concerns[0]["message"]
    assert cautions(result)["rare"] == "It rests on sample plant7."
    assert "rare is in doubt" in result.summary and "rare has an effect" not in result.summary
    after = remedied(result)
    assert cautions(after) == {"m3": ""} and after.concerns == [] and after.dataset.n == N - 1
    assert cautions(remedied(result, 1)) == {"m3": ""}
    rows = {
        row.signal.lead: row.support for row in compare_signals([posterior_of(r) for r in (result, after)])
    }
    before, now = rows[X.columns.get_loc("rare")]
    assert before.probability > 0.95 and before.caution and np.isnan(now.probability)


def test_a_large_effect_in_several_carriers_is_no_outlier(X, noise):
    X.loc[X.index[:6], "rare"] = 2
    result = ess_core.fit(X, 4 * X["rare"] + noise, **QUICK)
    assert result.concerns == [] and cautions(result) == {"rare": ""}


@pytest.mark.parametrize(("shift", "transform"), [(0, "log"), (-1, "rank-normal")])
def test_skew_is_offered_the_transform_that_works(X, noise, shift, transform):
    result = ess_core.fit(X.drop(columns="rare"), np.exp(0.6 * X["m3"] + noise) + shift, **QUICK)
    assert kinds(result)[0] == "skew"
    assert result.concerns[0]["remedies"][0]["changes"] == {"transform": transform}
    after = remedied(result)
    assert after.concerns == [] and cautions(after) == {"m3": ""}


def test_two_humps_from_a_covariate_or_a_large_effect_are_no_skew(X, noise):
    sex = pd.Series(np.arange(N) % 2, X.index, name="sex")
    for dataset in (
        dataset_from_frames(X, 9 * sex + noise, sex),
        dataset_from_frames(X.assign(sex=sex), 9 * sex + noise),
    ):
        assert Review.before_run(dataset).concerns == ()
        assert ess_core.fit(dataset, **QUICK).concerns == []


def test_a_rare_outcome_keeps_its_true_signal_and_loses_a_chance_one(X, noise):
    sick = (1.5 * X["m3"] + noise > 2.7).astype(int)
    by_chance = sick.index[(X["m3"] == 0)][:2]
    sick[by_chance], X["rare"] = 1, 2 * X.index.isin(by_chance)
    result = ess_core.fit(X, sick, **QUICK)
    assert kinds(result)[0] == "two-valued"
    assert cautions(result)["m3"] == "" and cautions(result)["rare"] != ""


@pytest.mark.parametrize(("missing", "expected"), [(0.35, []), (0.6, ["missing-genotypes"])])
def test_calls_missing_at_random_are_a_concern_only_if_they_are_most(X, noise, missing, expected):
    gappy = X.assign(m3=X["m3"].where(np.arange(N) >= missing * N))
    result = ess_core.fit(gappy, 1.5 * X["m3"] + noise, **QUICK)
    assert kinds(result) == expected and cautions(result) == {"m3": ""}


def test_a_prior_far_from_the_data_is_widened(X, noise):
    result = ess_core.fit(X, X.iloc[:, :20].sum(axis=1) + noise, **QUICK)
    assert kinds(result) == ["prior"] and set(cautions(result).values()) == {""}
    wider = Prior(**result.concerns[0]["remedies"][0]["changes"])
    assert ess_core.fit(result.dataset, prior=wider, **QUICK).concerns == []


def test_a_near_perfect_fit_of_noise_is_a_warning():
    rng = np.random.default_rng(0)
    result = ess_core.fit(
        rng.binomial(1, 0.1, (40, 1_500)), np.arange(40) < 3, **QUICK | {"sweeps": 300}, max_size=30
    )
    assert "perfect-fit" in kinds(result) and "has an effect" not in result.summary
    assert (result.signals["caution"] != "").all()


def test_noise_with_rare_ones_on_the_pines_is_never_headlined(shared_data):
    rng, pines = np.random.default_rng(0), genotypes_of(shared_data, "232 pines")
    traits = [replace(pines, response=(rng.permutation(pines.n) < 12).astype(float)) for _ in range(6)]
    results = [ess_core.fit(trait, model="plain", sweeps=300, burn_in=200, replicates=1) for trait in traits]
    assert any(len(result.signals) for result in results)
    assert not any("has an effect" in result.summary for result in results)
    assert results[0].concerns[0]["remedies"][0]["changes"] == {"family": "binary"}


def test_a_mendelian_gene_is_not_blamed_for_the_markers_that_fit_its_exceptions(X):
    """Each of eight plants has the wrong colour, and a marker that it alone carries."""
    gene, exceptions = (X["m3"] > 0).astype(int), np.eye(N, 8, dtype=int)
    private = pd.DataFrame(2 * exceptions, X.index).add_prefix("own")
    result = ess_core.fit(X.assign(m3=2 * gene).join(private), gene ^ exceptions.sum(axis=1), **QUICK)
    found = cautions(result)
    assert "perfect-fit" in kinds(result) and found.pop("m3") == "" and all(found.values()) and found


def test_a_tetraploid_has_its_own_allele_frequencies(shared_data):
    potato = genotypes_of(shared_data, "potato")
    doses = potato.predictors.values(range(potato.p))
    for marker in (doses.mean(axis=0).argmin(), doses.std(axis=0).argmax()):
        share, found = doses[:, marker].mean() / 4, marker_facts(potato, marker).minor_allele_frequency
        assert found == pytest.approx(min(share, 1 - share), abs=1e-5)


def test_a_copy_of_the_response_is_pointed_out(X, noise):
    result = ess_core.fit(X.assign(inches=noise / 2.54), noise, **QUICK)
    assert kinds(result) == ["perfect-fit"]
    assert result.concerns[0]["remedies"][0]["changes"] == {"exclude": ["inches"]}


def test_a_close_fit_by_many_true_effects_is_not_in_doubt():
    example = EXAMPLES["ex3"]
    result = ess_core.fit(example.dataset(), prior=example.prior, sweeps=300, burn_in=200, replicates=1)
    assert "perfect-fit" not in kinds(result) and (result.signals["caution"] == "").sum() > 30


def test_a_stuck_run_does_not_headline_its_signals():
    example = EXAMPLES["two-modes"]
    result = ess_core.fit(example.dataset(), prior=example.prior, chains=1, replicates=1, sweeps=1_000)
    assert result.verdict == "stuck" and len(result.signals) == 4
    assert result.summary.startswith("No answer for y yet") and "has an effect" not in result.summary
    assert result.signals["caution"].str.contains("stuck").all()


def test_a_joint_run_is_checked_in_each_response(X, mistyped):
    dataset = dataset_from_frames(X, np.random.default_rng(2).normal(X["m9"]))
    result = ess_core.fit(replace(dataset, more_responses={"height": mistyped.to_numpy()}), **QUICK)
    assert kinds(result) == ["outliers"] and "In height, sample plant7" in result.concerns[0]["message"]
    assert cautions(result)["m9"] == "" and "plant7" in cautions(result)["rare"]


def test_the_terminal_warns_before_the_run_and_the_files_agree(X, mistyped, tmp_path, capsys):
    X.assign(height=mistyped).to_csv(path := tmp_path / "data.csv")
    command = [
        "run",
        str(path),
        "--response",
        "height",
        *("--sweeps", "1000", "--model", "plain"),
        "--out",
        str(out := tmp_path / "out"),
    ]
    main(command)
    before, after = capsys.readouterr().out.split("Finished")
    assert "plant7" in before and "--exclude-samples plant7" in after and "Verdict on the search" in after
    saved = ess_core.load(out / "run.ess")
    assert json.loads((out / "summary.json").read_text())["concerns"] == saved.concerns != []
    assert "plant7" in pd.read_csv(out / "signals.csv", index_col="lead").loc["rare", "caution"]
    assert b"--exclude-samples plant7" in report_html(saved, with_samples=True)

    main([*command, "--exclude-samples", "plant7", "--overwrite"])
    assert "Left out 1 sample (excluded): plant7." in capsys.readouterr().out
    assert cautions(ess_core.load(out / "run.ess")) == {"m3": ""}
    with pytest.raises(InputError, match=r"no sample 'Plant7'\. Did you mean plant7"):
        ess_core.read(path, "height", exclude_samples="Plant7")


def test_a_scan_marks_the_trait_and_the_signal(X, noise, mistyped, tmp_path, capsys):
    X.to_csv(tmp_path / "X.csv")
    pd.DataFrame({"sound": X["m3"] + noise, "height": mistyped}).to_csv(tmp_path / "Y.csv")
    files = [str(tmp_path / "X.csv"), "--phenotypes", str(tmp_path / "Y.csv")]
    scan = ["scan", *files, "--sweeps", "1000", "--workers", "1", "--out"]
    main([*scan, str(out := tmp_path / "auto")])
    chosen = pd.read_csv(out / "traits.csv", keep_default_na=False)
    assert (
        chosen["model"].iloc[0] == "" and "plant7" in chosen["model"].iloc[1] and not chosen["cautions"].any()
    )
    main([*scan, str(out := tmp_path / "out"), "--model", "plain"])
    traits, signals = (
        pd.read_csv(out / name, keep_default_na=False) for name in ("traits.csv", "signals.csv")
    )
    assert traits[["concerns", "cautions"]].to_numpy().tolist() == [["", 0], ["outliers", 1]]
    assert signals.loc[signals["caution"] != "", "lead"].tolist() == ["rare"]
    assert "in 1 trait: outliers 1" in capsys.readouterr().err


def test_other_priors_move_a_doubtful_signal_and_not_a_clear_one(X, noise):
    result = ess_core.fit(X, X["m3"] + 0.3 * X["m9"] + noise, **QUICK)
    others = under_other_priors(result)
    fewer, more = (other.inclusion for other in list(others.values())[:2])
    assert len(others) == 4 and all(other.inclusion["m3"] > 0.99 for other in others.values())
    assert fewer["m9"] < result.inclusion["m9"] < more["m9"]


@pytest.mark.parametrize("n", [20, 300])
def test_normal_samples_fail_the_tests_of_shape_as_often_as_stated(n):
    samples = [Residuals(values, n - 1) for values in np.random.default_rng(0).normal(size=(1_500, n))]
    for level, failures in (
        (0.05, sum(each.chance_if_normal < 0.05 for each in samples)),
        (FAR_OUT_LEVEL, sum(len(each.far_out) > 0 for each in samples)),
    ):
        assert stats.binomtest(failures, len(samples), level).pvalue > 0.001


def test_two_outliers_do_not_hide_each_other():
    values = np.r_[np.random.default_rng(0).normal(size=20), 30, 31]
    assert Residuals(values, 21).far_out.tolist() == [21, 20]


def test_the_one_carrier_of_maize_is_named(shared_data):
    files = [shared_data / "maize" / name for name in ("mdp_genotype.hmp.txt.gz", "mdp_traits.txt")]
    result = ess_core.fit(ess_core.read(files, "EarHT"), prior=Prior(size_mean=15), **QUICK)
    assert "GT112" in result.concerns[0]["message"] and "PZA00444.5" in result.concerns[0]["message"]


def test_the_live_plot_marks_a_peak_that_is_in_doubt(X, noise):
    plot, inclusion = InclusionPlot(), np.r_[0.9, np.zeros(59), 0.8]
    plot.show(dataset_from_frames(X, noise), inclusion, doubtful={60})
    assert plot.names.data["name"] == ["m0", "⚠ rare"]


@pytest.mark.parametrize("responses", [1, 2])
def test_a_signal_that_only_bends_the_line_of_a_skewed_predictor_is_in_doubt(responses):
    rng = np.random.default_rng(0)
    logs = rng.normal(size=(400, 20))
    logs[:, 1] = 1.7 * logs[:, 0] + 0.2 * logs[:, 1]
    y = logs[:, [0]] + 0.7 * rng.normal(size=(400, responses))
    result = ess_core.fit(np.exp(logs + 3), y, sweeps=500, model="plain")
    cautions = result.signals.set_index("lead")["caution"]
    assert cautions.to_dict() == {"x1": "", "x2": "It may only be bending the line of x1."}
    assert "curve" in [concern["kind"] for concern in result.concerns]
    assert not ess_core.fit(np.exp(logs + 3), y - logs[:, [0]] + np.exp(logs[:, [0]]), sweeps=500).concerns
