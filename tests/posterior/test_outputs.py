import csv
import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ess_core
from ess_core import InputError
from ess_core.data.frames import dataset_from_frames
from ess_core.data.marker_map import in_region, make_map
from ess_core.model.target import Target
from ess_core.posterior import evidence
from ess_core.posterior.regions import region, spans
from ess_core.posterior.samples.single_tests import single_predictor_scores
from ess_core.results.export import OUTPUT_FILES, TABLES, output
from ess_core.results.result import posterior_of
from ess_core.support.spreadsheet import to_csv
from tests.support.exact_results import result_with_draws


def cells(content):
    return list(csv.reader(io.StringIO(content.decode(), newline="")))


def test_the_files_and_their_columns(result):
    loci = (
        "set probability lead lead_pip size min_abs_correlation region position_unit caution lead_maf "
        "lead_carriers lead_missing variance_explained variance_explained_lower_95 "
        "variance_explained_upper_95 chromosome position interval_start interval_end effect effect_lower_95 "
        "effect_upper_95 counted_allele raising_allele cancels_with"
    )
    assert {name: " ".join(cells(output(result, name))[0]) for name in TABLES} == {
        "inclusion.csv": "predictor pip mcse bayes_factor q_value set chromosome position position_unit",
        "signals.csv": loci,
        "weak_signals.csv": loci,
        "credible_sets.csv": (
            "set predictor pip chromosome position set_probability lead set_size min_abs_correlation region "
            "position_unit caution"
        ),
        "effects.csv": "predictor pip effect effect_if_included lower_95 upper_95",
        "models.csv": "rank probability size r_squared log10_bayes_factor predictors",
        "model_size.csv": "size probability prior",
        "fitted.csv": "sample observed fitted residual",
    }
    written = pd.read_csv(io.BytesIO(output(result, "inclusion.csv")), index_col=0)
    assert written["pip"].to_dict() == pytest.approx(result.inclusion.to_dict(), rel=1e-12)
    assert written["set"].dropna().to_dict() == result.credible_sets.set_index("predictor")["set"].to_dict()
    summary = json.loads(output(result, "summary.json"))
    assert [summary[key] for key in ("n", "p", "seed", "sweeps", "signals")] == [80, 40, 1, 2_000, 2]
    assert summary["verdict"] == result.verdict and summary["data"]["covariates"] == ["age"]


def test_the_summary_says_how_many_where_and_how_sure(result):
    headline, *lines = result.summary.splitlines()
    assert headline == "2 signals for trait."
    for line, (_, signal) in zip(lines[:2], result.signals.iterrows(), strict=True):
        chromosome, span = signal["region"].split(":")
        assert signal["lead"] in line and "has an effect (probability" in line
        assert (
            f"on chromosome {chromosome} at {int(span.split('-')[0]) / 1000:.1f}" in line and " kb," in line
        )


def test_a_region_given_back_as_an_option_holds_its_members(result):
    marker_map = result.dataset.marker_map.assign(position=np.arange(40) / 3 + 5e-10)
    dataset = replace(result.dataset, marker_map=marker_map)
    for member in range(40):
        written = region(spans(dataset, [member]))
        assert np.flatnonzero(in_region(marker_map, written)).tolist() == [member] and len(written) < 23


def test_a_set_on_two_chromosomes_says_so():
    rng = np.random.default_rng(0)
    dataset = dataset_from_frames(
        rng.normal(size=(50, 2)) + 3 * rng.normal(size=(50, 1)), rng.normal(size=50)
    )
    dataset = replace(dataset, marker_map=make_map(["x1", "x2"], ["1", "2"], [5, 9]))
    result = result_with_draws(dataset, np.eye(2, dtype=bool)[(rng.random(500) < 0.3).astype(int)])
    assert "(and on 1 other chromosome)" in result.summary and result.signals.at[1, "region"] == "1:5-5 2:9-9"


def test_the_summary_tells_unlocated_effects_from_none():
    rng = np.random.default_rng(0)
    dataset = dataset_from_frames(rng.normal(size=(200, 8)), rng.normal(size=200))
    one_of_all = np.eye(8, dtype=bool)[rng.integers(8, size=2_000)]
    assert "not clear which" in result_with_draws(dataset, one_of_all).summary
    assert "No evidence" in result_with_draws(dataset, one_of_all & (rng.random((2_000, 1)) < 0.5)).summary


def test_the_summary_warns_of_a_short_run():
    rng = np.random.default_rng(0)
    assert (
        "Do not rely on this" in ess_core.fit(rng.normal(size=(20, 3)), rng.normal(size=20), sweeps=1).summary
    )


@pytest.mark.parametrize("sweep", [3, 400])
def test_a_run_stopped_in_burn_in_claims_nothing(stopped_at, sweep):
    early = stopped_at(sweep)
    assert all(output(early, name) for name in OUTPUT_FILES)
    assert early.summary.startswith("No result yet") and early.verdict == "run-longer"
    assert early.signals.empty and early.models.empty and early.effects["effect"].isna().all()
    with pytest.raises(InputError, match="burn-in"):
        early.predict()


def test_a_run_that_only_saw_the_empty_model(result):
    empty = result_with_draws(result.dataset, np.zeros((100, 40), dtype=bool))
    assert all(output(empty, name) for name in OUTPUT_FILES)
    assert empty.models[["probability", "size", "predictors"]].to_numpy().tolist() == [[1, 0, ()]]
    assert (empty.effects["effect"] == 0).all() and empty.median_model == ()


def test_models_that_are_never_seen_twice_get_no_probability(result):
    scattered = result_with_draws(result.dataset, np.random.default_rng(0).random((200, 40)) < 0.5)
    assert len(scattered.models) and scattered.models["probability"].isna().all()


def test_changing_a_table_does_not_change_the_result(result):
    before = output(result, "inclusion.csv"), output(result, "effects.csv"), output(result, "fitted.csv")
    for table in (result.inclusion, result.mcse, result.bayes_factors, result.effects, result.predict()):
        table.iloc[:] = 0.123
    assert before == tuple(output(result, name) for name in ("inclusion.csv", "effects.csv", "fitted.csv"))


def test_bayes_factors_are_ratios_of_odds():
    found = evidence.bayes_factors(np.array([0, 0.1, 0.5, 1]), prior_inclusion=0.1, sweeps=999)
    assert found == pytest.approx([0, 1, 9, 9_000])


def test_selection_keeps_the_expected_share_of_false_discoveries():
    inclusion = np.array([0.2, 0.9, 1.0, 0.9, 0.98])
    assert evidence.q_values(inclusion) == pytest.approx([0.204, 0.055, 0, 0.055, 0.01])
    # Either 0.9 would fit under 5%, but not both, and there is no ground to choose one.
    assert evidence.discoveries(inclusion, 0.05).tolist() == [2, 4]
    assert evidence.discoveries(inclusion, 0.06).tolist() == [2, 4, 1, 3]


def test_select(result):
    chosen = result.select(0.4)
    assert (
        len(chosen) >= 2
        and (1 - chosen).mean() <= 0.4 < (1 - result.inclusion.nlargest(len(chosen) + 1)).mean()
    )
    with pytest.raises(InputError, match="at most 1, not 5"):
        result.select(5)


def test_single_predictor_p_values_are_those_of_the_t_test(result):
    dataset, expected = result.dataset, []
    for x in dataset.predictors.values(range(dataset.p)).T:
        design = np.c_[x, np.ones(dataset.n), dataset.covariates]
        estimate, squares, *_ = np.linalg.lstsq(design, dataset.response)
        error = np.sqrt(squares[0] / (dataset.n - 3) * np.linalg.inv(design.T @ design)[0, 0])
        expected.append(-np.log10(2 * stats.t.sf(abs(estimate[0]) / error, dataset.n - 3)))
    assert posterior_of(result).single_predictor_scores == pytest.approx(expected, rel=1e-5, abs=1e-6)


def test_p_values_go_smoothly_below_the_smallest_float():
    y, noise = np.random.default_rng(0).normal(size=(2, 1_000))
    X = y[:, None] + noise[:, None] * np.geomspace(1, 0.2, 60)
    scores = single_predictor_scores(Target.of(dataset_from_frames(X, y)))
    assert scores[0] < 300 < scores[-1] and np.abs(np.diff(scores, 2)).max() < 0.2


@pytest.mark.parametrize(
    "name", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", "\r=1", "  =1", "-1+cmd|' /C calc'!A0"]
)
def test_a_name_cannot_be_a_formula(name):
    table = pd.DataFrame(
        {"lead": [name], "kind": pd.Categorical([name]), name: -1.5}, pd.Index([name], name="x")
    )
    safe = f"'{name}"
    assert cells(to_csv(table)) == [["x", "lead", "kind", safe], [safe, safe, safe, "-1.5"]]


@given(st.text("a1 ,;\"'=\r\n\té中").map(lambda text: f"a{text}") | st.just("-12"))
def test_other_names_are_written_as_they_are(name):
    assert cells(to_csv(pd.DataFrame({"predictor": [name], "pip": 0.5})))[1] == [name, "0.5"]
