"""Terms: their columns, their probabilities, and what a result says of them."""

import re
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_app.cli import main
from ess_app.plots.results.fit import fitted_plot
from ess_app.plots.results.forest_rows import Forest
from ess_app.report.files import content
from ess_app.report.reproduction import command
from ess_core import InputError, Prior
from ess_core.choosing.choose import choose_model
from ess_core.data.frames import dataset_from_frames
from ess_core.data.terms.dominance import heterozygosity
from ess_core.data.terms.making import with_terms
from ess_core.diagnostics.paper_measures import accumulated_mass
from ess_core.examples.catalogue import EXAMPLES
from ess_core.examples.intercross import intercross
from ess_core.model.columns import in_columns
from ess_core.model.exact.enumeration import Enumeration
from ess_core.posterior.modes import ModeMap
from ess_core.results.data_files import DATA_FILE
from ess_core.results.export import output, output_files
from ess_core.results.manuscript import manuscript_table
from ess_core.results.result import posterior_of
from ess_core.running.race import ENTRANTS, Race
from ess_core.running.run import Run
from ess_core.running.yardstick import make_yardstick
from ess_core.sampling.settings import Settings
from ess_core.scan.summarising import outcome_of

QUICK = {"sweeps": 1_000, "replicates": 1}


def f2(n=300, chromosomes=3, markers=8, seed=0):
    dataset = intercross(np.random.default_rng(seed), n, chromosomes, markers)
    doses = pd.DataFrame(
        dataset.predictors.values(range(dataset.p)).round(), columns=dataset.predictors.names
    )
    return dataset, doses


def with_effect(dataset, effect):
    return replace(dataset, response=dataset.response + np.asarray(effect, dtype=float))


@pytest.fixture(scope="module")
def example():
    return ess_core.fit(EXAMPLES["intercross"].dataset(), **QUICK)


def test_probabilities_by_term_match_enumeration():
    dataset, doses = f2(n=120, chromosomes=1, markers=2)
    X = doses.assign(site=np.resize(list("abcd"), 120), age=np.random.default_rng(1).normal(size=120))
    y = dataset.response + 0.9 * (X["D1M1"] == 2) + 0.6 * (X["site"] == "a") - 0.4 * (X["site"] == "b")
    result = ess_core.fit(X, y, dominance=True, model="plain", sweeps=20_000, prior=Prior(size_mean=2))
    enumeration, term = Enumeration(*in_columns(result.dataset, result.prior)), result.dataset.offer.term
    models = enumeration.posterior().probability
    exact = np.array([models @ enumeration.included[:, term == each].any(axis=1) for each in range(4)])
    assert list(result.inclusion.index) == ["D1M1", "D1M2", "site", "age"]
    assert ((exact > 0.1) & (exact < 0.9)).sum() >= 2
    np.testing.assert_allclose(result.inclusion, exact, atol=0.01)


def test_a_term_has_one_prior_weight_however_many_columns_it_offers():
    rng = np.random.default_rng(0)
    X = (
        pd.DataFrame(rng.normal(size=(100, 30)))
        .add_prefix("x")
        .assign(site=[f"s{i % 20}" for i in range(100)])
    )
    terms = ess_core.fit(X, rng.normal(size=100), sweeps=1, burn_in=0).dataset
    columns, prior = in_columns(terms, Prior())
    odds = pd.Series(columns.weights).groupby(terms.offer.term).apply(lambda own: np.prod(1 + own) - 1)
    assert (columns.p, prior.size_mean) == (50, 4)
    np.testing.assert_allclose(odds, 4 / 27)


def test_data_with_nothing_to_widen_are_searched_as_they_are():
    dataset, doses = f2()
    assert choose_model(dataset, Prior(), Settings()).data is dataset
    for coded in (2 * (doses > 0), doses.clip(0, 1), 2 * doses):  # inbred, a backcross, a tetraploid
        assert (
            ess_core.fit(coded, dataset.response, dominance=True, sweeps=1, burn_in=0).dataset.offer is None
        )


def test_a_call_filled_with_the_mean_is_not_taken_for_a_heterozygote():
    doses = np.array([[-1.0, 0, 1, 1, -1, 0]])
    assert heterozygosity(doses, np.arange(6)[None] == 5).tolist() == [[0, 1, 0, 0, 0, 0.2]]


def test_a_group_in_which_a_marker_hardly_varies_gets_no_column():
    dataset, doses = f2(n=200, chromosomes=1, markers=2)
    doses.loc[(dataset.covariates["sex=male"] == 1).to_numpy(), "D1M2"] = 0
    sex = pd.DataFrame({"sex": np.resize(["f", "m"], 200)})
    result = ess_core.fit(doses, dataset.response, covariates=sex, interact="sex", sweeps=1, burn_in=0)
    assert {"D1M1:sex=f", "D1M1:sex=m"} < set(result.effects.index)
    assert {"D1M2:sex=f", "D1M2:sex=m"}.isdisjoint(result.effects.index)


@pytest.mark.parametrize(
    ("by_copies", "mode"),
    [
        ((0, 0, 1.5), "recessive"),
        ((0, 1.5, 1.5), "dominant"),
        ((0, 1, 0), "overdominant"),
        ((0, -1, 0), "underdominant"),
    ],
)
def test_auto_finds_a_locus_that_is_not_additive_and_names_its_mode(by_copies, mode):
    dataset, doses = f2()
    result = ess_core.fit(with_effect(dataset, np.take(by_copies, doses["D2M4"].astype(int))), **QUICK)
    (signal,) = result.signals.itertuples()
    assert (signal.lead, signal.mode, result.analysis.outcomes["dominance"]) == ("D2M4", mode, True)
    assert signal.interval_start <= 15 <= signal.interval_end < signal.interval_start + 15
    assert f"is {mode} (probability" in result.summary
    means = result.group_means["mean"].to_numpy()
    np.testing.assert_allclose(means - means.mean(), by_copies - np.mean(by_copies), atol=0.25)


def test_no_evidence_says_what_was_looked_for():
    dataset, doses = f2()
    hidden = with_effect(dataset, doses["D2M4"] == 1)
    assert "additive effects, but not for dominance" in ess_core.fit(hidden, model="plain", **QUICK).summary
    assert "for additive effects, dominance and pairs of loci, but" in ess_core.fit(dataset, **QUICK).summary
    assert ess_core.fit(hidden, dominance=False, **QUICK).signals.empty


def test_the_example_shows_a_mode_a_group_and_a_pair(example):
    signals = example.signals.set_index("lead")
    assert set(signals.index) == {"D1M9", "D3M6", "D4M12 × D6M5"}
    assert signals.loc["D1M9", ["mode", "acts_in"]].tolist() == ["recessive", "all alike"]
    assert signals.loc["D3M6", "acts_in"] == "only sex=male"
    assert signals.loc["D3M6", "effect"] == pytest.approx(0.9, abs=0.2)
    by_sex = example.group_means.query("variable == 'D3M6'").groupby("second_group")["mean"].mean()
    assert by_sex["male"] - by_sex["female"] == pytest.approx(2.9, abs=0.4)
    assert not example.concerns


def test_the_means_of_a_pair_show_one_locus_masking_the_other():
    dataset, doses = f2(n=600)
    result = ess_core.fit(with_effect(dataset, doses["D1M4"] * doses["D2M4"]), dominance=False, **QUICK)
    cells = result.group_means.dropna().query("second_variable != ''")
    means = cells.pivot_table("mean", "group", "second_group").to_numpy()
    np.testing.assert_allclose(means - means[0, 0], np.outer(range(3), range(3)), atol=0.5)


def test_a_column_to_interact_with_becomes_a_covariate():
    dataset, doses = f2()
    result = ess_core.fit(
        doses.assign(sex=["F", "M"] * 150), dataset.response, interact="sex", sweeps=1, burn_in=0
    )
    assert result.dataset.covariate_terms == ("sex",) and "sex" not in result.inclusion


def test_a_pair_pays_for_the_search_that_found_it(example):
    prior = pd.Series(posterior_of(example).prior_inclusion, example.inclusion.index)
    markers = example.dataset.as_given.p
    assert prior["D4M12 × D6M5"] * markers * (markers - 1) / 2 == pytest.approx(prior.sum() / 8, rel=0.1)


def test_markers_of_one_chromosome_are_never_a_pair():
    dataset, doses = f2(markers=20)

    def chosen_for(first, second):
        trait = with_effect(dataset, 2 * (doses[first] - 1) * (doses[second] - 1))
        return [
            choice.kind for choice in choose_model(trait, Prior(), Settings(dominance=False)).data.choices
        ]

    assert chosen_for("D1M1", "D2M20") == ["pairs"] and chosen_for("D1M1", "D1M20") == []


def test_new_samples_are_predicted_as_the_same_ones_were_fitted(example):
    given = example.dataset.as_given
    X = pd.DataFrame(given.predictors.values(range(given.p)), given.sample_ids, given.predictors.names)
    sex = np.where(given.covariates["sex=male"], "male", "female")
    np.testing.assert_allclose(example.predict(X.assign(sex=sex)), example.predict(), atol=1e-4)


def test_a_run_with_terms_is_saved_and_goes_on_as_if_unbroken(example, tmp_path):
    example.save(tmp_path / "run.ess")
    opened = ess_core.load(tmp_path / "run.ess")
    assert "group_means.csv" in output_files(opened.dataset)
    assert all(output(opened, name) == output(example, name) for name in output_files(example.dataset))
    run = Run.from_result(opened)
    run.extend(100)
    run.wait()
    longer = ess_core.fit(example.dataset, sweeps=1_100, replicates=1)
    pd.testing.assert_series_equal(run.result().inclusion, longer.inclusion, check_exact=True)
    assert len(run.snapshot().inclusion) == example.dataset.p


def test_a_factor_is_one_signal_with_its_level_means():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"feed": np.repeat(list("abcde"), 12), "age": rng.normal(size=60)})
    y = X["feed"].map(dict(zip("abcde", (0, 1, 2, 3, 4), strict=True))) + rng.normal(size=60)
    result = ess_core.fit(X, y, **QUICK)
    assert result.inclusion["feed"] > 0.99
    assert "e against a" in manuscript_table(posterior_of(result), result.diagnosis.verdict).rows[0]
    assert result.effects["term"].to_dict() == {f"feed={level}": "feed" for level in "abcde"} | {"age": "age"}
    np.testing.assert_allclose(result.group_means["mean"], y.groupby(X["feed"]).mean())
    np.testing.assert_allclose(result.predict(X), result.predict(), atol=1e-5)


def test_a_factor_can_act_in_one_group_only(tmp_path):
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"feed": rng.choice(list("abc"), 240), "shade": rng.choice(["no", "yes"], 240)})
    sex = pd.DataFrame({"sex": np.resize(["f", "m"], 240)})
    y = 2 * (X["feed"] == "b") * (sex["sex"] == "m") + 2 * (X["shade"] == "yes") * (sex["sex"] == "f")
    ess_core.fit(X, y + rng.normal(size=240), covariates=sex, interact="sex", **QUICK).save(
        tmp_path / "run.ess"
    )
    result = ess_core.load(tmp_path / "run.ess")
    assert result.signals.set_index("lead")["acts_in"].to_dict() == {
        "feed": "only sex=m",
        "shade": "only sex=f",
    }
    assert result.signals["lead_maf"].isna().all()
    means = result.group_means.set_index(["group", "second_group"])["mean"]
    assert (means["b"] - means["a"]).to_dict() == pytest.approx({"f": 0, "m": 2}, abs=0.5)
    np.testing.assert_allclose(result.predict(X, sex), result.predict(), atol=1e-5)


def test_the_table_for_a_paper_says_what_each_effect_compares(example):
    table = manuscript_table(posterior_of(example), example.diagnosis.verdict)
    rows = pd.DataFrame(table.rows, columns=table.header).set_index("Lead")
    assert rows.loc["D1M9", "Contrast"] == "two B alleles against fewer"
    assert rows.loc["D3M6", "Contrast"] == "each B allele where sex is male"
    assert rows.loc["D4M12 × D6M5", "Chromosome"] == "4 × 6"
    assert f"among {example.dataset.as_given.p} markers" in table.caption


def test_the_modes_and_the_race_are_of_the_columns_that_the_chains_hold(example):
    modes, models = ModeMap.of(example.diagnosis), Run.from_result(example).snapshot().models
    assert modes.locate(models)[0] == 0 and "D4M12 × D6M5" in modes.names[list(modes.shared)]
    assert accumulated_mass(example.record)[0].iloc[-1] == pytest.approx(1)
    X = pd.DataFrame({"feed": np.resize(list("abc"), 60), "age": np.random.default_rng(0).normal(size=60)})
    model = choose_model(
        dataset_from_frames(X, 2.0 * (X["feed"] == "b") + X["age"][::-1].to_numpy()), Prior(), Settings()
    )
    race = Race(*model, [ENTRANTS["tuned"]], make_yardstick(*model, None), seed=1)
    while not (standing := race.lap()[0]).kept > 300:
        pass
    assert standing.errors[-1].max() < 0.1


def test_the_command_in_the_report_gives_a_run_on_tables_again(tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    X = pd.DataFrame(
        {"batch": pd.Categorical(np.resize([1, 2, 3], 90)), "dose": rng.normal(size=90).round(2)}
    )
    X.loc[3, "batch"], sex = np.nan, pd.DataFrame({"sex": np.resize(["f", "m"], 90)})
    y = X["dose"] * (sex["sex"] == "m") + rng.normal(size=90)
    result = ess_core.fit(X, y.rename("y"), covariates=sex, interact="sex", **QUICK)
    monkeypatch.chdir(tmp_path)
    (tmp_path / DATA_FILE).write_bytes(content(result, DATA_FILE))
    assert not main(shlex.split(command(result))[1:])
    again = pd.read_csv("results/effects.csv", index_col=0)
    assert list(again.index) == list(result.effects.index)
    np.testing.assert_allclose(again["pip"], result.effects["pip"], atol=0.03)


def test_a_scan_takes_the_flags_of_terms_and_of_kinship_by_chromosome(tmp_path):
    dataset, doses = f2(n=200)
    sex = np.resize(["f", "m"], 200)
    traits = {
        "a": dataset.response + 1.5 * (doses["D2M4"] == 1),
        "b": dataset.response + doses["D3M2"] * (sex == "m"),
    }
    files = {"g": doses, "p": pd.DataFrame(traits).assign(sex=sex), "map": dataset.marker_map}
    for name, frame in files.items():
        frame.to_csv(tmp_path / f"{name}.csv", index_label="marker" if name == "map" else "id")
    g, p, marker_map, out = (str(tmp_path / name) for name in ("g.csv", "p.csv", "map.csv", "scan"))
    flags = [
        "--dominance",
        "--interact",
        "sex",
        "--kinship",
        "loco",
        "--sweeps",
        "200",
        "--burn-in",
        "100",
        "--workers",
        "1",
    ]
    main(["scan", g, "--phenotypes", p, "--map", marker_map, "--out", out, *flags])
    assert pd.read_csv(f"{out}/traits.csv", index_col=0)["top_predictor"].to_dict() == {
        "a": "D2M4",
        "b": "D3M2",
    }


def test_terms_work_with_kinship_and_joint_responses():
    dataset, doses = f2(chromosomes=8)
    effect = 1.3 * (doses["D2M4"] == 1).to_numpy()
    joint = replace(with_effect(dataset, effect), more_responses={"fat": f2(seed=1)[0].response - effect})
    result = ess_core.fit(joint, kinship="markers", **QUICK)
    assert result.signals["lead"].tolist() == ["D2M4"]
    assert "For heterozygotes against homozygotes, it raises weight, and lowers fat" in result.summary
    assert Forest.of(posterior_of(result), ()).headings[0].name == "D2M4:heterozygous"
    assert all(output(result, name) for name in output_files(result.dataset))


def test_terms_work_on_a_scale_that_was_chosen():
    dataset, doses = f2()
    skewed = replace(dataset, response=np.exp(dataset.response + 1.5 * (doses["D2M4"] == 2).to_numpy()))
    result = ess_core.fit(skewed, **QUICK)
    (signal,) = result.signals.itertuples()
    raw = np.diff(pd.Series(skewed.response).groupby(doses["D2M4"] == 2).mean())[0]
    assert (signal.effect_of, result.dataset.scale) == ("D2M4:recessive", "log of weight")
    assert signal.effect_in_own_units == pytest.approx(raw, rel=0.15)
    predicted = result.predict(doses.set_axis(dataset.sample_ids).join(dataset.covariates))
    np.testing.assert_allclose(predicted, result.predict(), rtol=1e-4)
    assert re.search(r"The effect on weight is [\d.]+ \(.*\) for two B alleles against fewer", result.summary)
    assert outcome_of("weight", result).signals[0].effect_of == "D2M4:recessive"
    plot = fitted_plot(posterior_of(result))
    assert plot.yaxis[0].axis_label == "Observed log of weight"
    np.testing.assert_allclose(plot.renderers[-1].data_source.data["observed"], np.log(skewed.response))


def test_an_interaction_needs_a_covariate_that_exists():
    with pytest.raises(InputError, match=r"no covariate 'Sex'.*Did you mean sex"):
        with_terms(replace(f2()[0], interact="Sex"))
