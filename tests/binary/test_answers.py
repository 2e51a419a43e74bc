"""What is reported of a binary response, against answers that share no code with it."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats

import ess_core
from ess_app.report.document import report_html
from ess_core.data.frames import dataset_from_frames
from ess_core.diagnostics.probe.logistic_landscape import true_landscape
from ess_core.examples.disease import with_cases
from ess_core.examples.families import related_samples
from ess_core.model.exact.bayes_factors import log_bayes_factors
from ess_core.model.priors.prior import Prior
from ess_core.model.target import Target
from ess_core.results.classifying import Roc
from ess_core.results.export import output
from ess_core.results.result import posterior_of
from ess_core.scan.permutations import PermutationWork
from ess_core.scan.plan import ScanPlan

QUICK = {"sweeps": 300, "burn_in": 100, "replicates": 1, "chains": 2}
N = 400


@pytest.fixture(scope="module")
def study():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.binomial(2, 0.3, (N, 6)), columns=[f"m{j}" for j in range(6)])
    age = pd.Series(rng.normal(50, 10, N), name="age")
    sick = 1.5 * X["m1"] + 0.12 * (age - 50) + rng.logistic(size=N) > 2
    return X, sick.map({True: "ill", False: "well"}).rename("status"), age


@pytest.fixture(scope="module")
def result(study):
    X, y, age = study
    return ess_core.fit(X, y, covariates=age, **QUICK)


def maximum(y, *columns, offset=0.0):
    """The greatest log likelihood, and the coefficients after the intercept."""
    design = np.column_stack([np.ones(len(y)), *(each - np.mean(each) for each in columns)])
    sign = np.where(y, 1, -1)
    found = optimize.minimize(
        lambda b: -special.log_expit(sign * (design @ b + offset)).sum(), np.zeros(design.shape[1])
    )
    return -found.fun, found.x[1:]


def test_odds_ratio_deviance_and_p_value_are_those_of_logistic_regression(study, result):
    X, y, age = study
    (full, (slope, _)), (null, _) = maximum(y == "ill", X["m1"], age), maximum(y == "ill", age)
    (signal,) = result.signals.to_dict("records")
    assert signal["lead"] == "m1" and np.log(signal["odds_ratio"]) == pytest.approx(slope, abs=0.03)
    for end in ("odds_ratio_lower_95", "odds_ratio_upper_95"):
        held = maximum(y == "ill", age, offset=np.log(signal[end]) * X["m1"])[0]
        assert np.sqrt(2 * (full - held)) == pytest.approx(1.96, abs=0.1)
    assert signal["variance_explained"] == pytest.approx(1 - full / null, abs=0.003)
    assert result.models["r_squared"].iloc[0] == pytest.approx(1 - full / null, abs=1e-5)
    score = posterior_of(result).single_predictor_scores[1]
    assert score == pytest.approx(-np.log10(stats.chi2.sf(2 * (full - null), 1)), abs=0.01)
    assert f"odds ratio of {signal['odds_ratio']:.1f}" in result.summary and "status is ill" in result.summary


def test_predictions_are_probabilities(study, result):
    X, y, age = study
    fitted = result.predict()
    assert 0 < fitted.min() < fitted.max() < 1 and fitted.mean() == pytest.approx(
        (y == "ill").mean(), abs=1e-4
    )
    np.testing.assert_allclose(result.predict(X, age), fitted, atol=1e-5)
    wins = stats.mannwhitneyu(fitted.round(1)[(y == "ill").values], fitted.round(1)[(y != "ill").values])
    area = Roc.of(result.dataset.response, fitted.round(1).to_numpy()).area
    assert area == pytest.approx(wins.statistic / (y == "ill").sum() / (y != "ill").sum())


def test_intervals_of_covariates_and_of_probabilities_are_those_of_the_fit(study, result):
    X, y, age = study
    design = np.column_stack([np.ones(N), X["m1"], age])
    mu = result.predict().to_numpy()
    covariance = np.linalg.inv(design.T * (mu * (1 - mu)) @ design)
    found = result.covariate_effects.loc["age"]
    assert np.log(found["odds_ratio"]) == pytest.approx(maximum(y == "ill", X["m1"], age)[1][1], abs=0.003)
    assert found["upper_95"] - found["lower_95"] == pytest.approx(3.92 * covariance[2, 2] ** 0.5, rel=0.05)
    ends = special.logit(result.predict(X, age, intervals=True)[["expected_lower_95", "expected_upper_95"]])
    ratios = np.ptp(ends.to_numpy(), axis=1) / (3.92 * np.sqrt(np.vecdot(design @ covariance, design)))
    assert ratios.min() > 0.95 and np.median(ratios) < 1.15


@pytest.mark.parametrize("prior", [Prior(), Prior(coefficients="independent", tau="exponential:2")])
def test_bayes_factors_integrate_over_tau(result, prior):
    target, members = posterior_of(result).target, [0, 1, 4]
    likelihood, density = target.likelihood, prior.tau_prior(N).log_density
    (found,) = log_bayes_factors(target, prior, [members]) + likelihood.null.log_likelihood

    def mass(x):
        return np.exp(
            likelihood.fit(members, prior.coefficients, np.exp(x)).log_likelihood + density(x) - found
        )

    assert integrate.quad(mass, -8, 16, epsrel=1e-4)[0] == pytest.approx(1, abs=0.01)


def test_the_probe_sees_logistic_heights_among_rare_cases():
    rng = np.random.default_rng(1)
    X = rng.binomial(2, 0.04, (200, 8))
    target = Target.of(dataset_from_frames(X, np.where(2 * X[:, 0] + rng.logistic(size=200) > 3, "y", "n")))
    prior, heights = Prior(), []
    for model in ([0], [0, 3], [5]):
        log_prior = prior.model_prior(target.data).by_size(8)[len(model)]
        heights.append(target.likelihood.fit(model, "g", 200).log_likelihood + log_prior)
    around = true_landscape(target, prior, np.arange(8), 200, 8).around(np.array([0]))
    assert [around.score, around.score + around.add[3], around.score + around.swap[0, 5]] == pytest.approx(
        heights
    )


def test_separation_is_finite_one_sided_and_said(study):
    X, _, age = study
    result = ess_core.fit(X.assign(age=age)[:60], age[:60].to_numpy() > 52, **QUICK)
    signal = result.signals.iloc[0]
    assert (
        signal["lead"] == "age" and 1 < signal["odds_ratio_lower_95"] < signal["odds_ratio_upper_95"] < np.inf
    )
    assert [each["kind"] for each in result.concerns] == ["separation"] and "separated" in result.summary


def test_a_saved_run_and_its_report_stay_binary(result, tmp_path):
    result.save(tmp_path / "run.ess")
    again = ess_core.load(tmp_path / "run.ess")
    pd.testing.assert_frame_equal(again.signals, result.signals)
    described = json.loads(output(again, "summary.json"))
    assert (described["family"], described["case"]) == ("binary", "ill")
    assert "reheat" not in described["settings"]["moves"]
    html = report_html(again).decode()
    assert "Odds ratio" in html and "Calibration, in-sample" in html and "Variance explained" not in html


def test_a_permutation_keeps_the_cases_and_their_covariate(study, result):
    X, _, age = study
    dealt = PermutationWork(ScanPlan(), result.dataset).dataset("1").response
    assert set(dealt) == {0, 1} and dealt.sum() == result.dataset.response.sum()
    assert np.corrcoef(dealt, age)[0, 1] > 0.25 > 0.15 > abs(np.corrcoef(dealt, X["m1"])[0, 1])


@pytest.mark.parametrize("asked", [{}, {"kinship": "markers", "model": "plain"}])
def test_families_whose_prevalence_follows_a_marker_give_no_signal(asked, tmp_path):
    rng = np.random.default_rng(0)
    families = related_samples(rng, 10, 20, 100)
    values = families.predictors.values(np.arange(families.p)).reshape(10, 20, -1)
    means = values.mean(axis=1)[:, (values.mean(axis=1).var(axis=0) / values.var(axis=(0, 1))).argmax()]
    data = with_cases(rng, families, (1.5 * stats.zscore(means) + rng.normal(size=10)).repeat(20), 0.5)
    assert len(ess_core.fit(data, model="plain", **QUICK).signals)
    ess_core.fit(data, **asked, **QUICK).save(tmp_path / "run.ess")
    result = ess_core.load(tmp_path / "run.ess")
    assert result.signals.empty and result.dataset.random_effects and "principal components" in result.summary
    assert "costs power" in result.summary


@pytest.mark.parametrize("number", range(6))
def test_the_reference_posteriors(shared_data, number):
    case = json.loads((shared_data / "reference_binary.json").read_text())[number]
    table = pd.read_csv(shared_data / case["file"], usecols=lambda name: name in _columns_of(case))
    y = table[case["response"]] if "response" in case else np.array(list(case["y"]), dtype=int)
    prior = Prior(**{name: case[name] for name in ("coefficients", "tau", "size_mean", "size_variance")})
    result = ess_core.fit(
        table[list(case["pip"])],
        y,
        covariates=table[case["covariates"]] if case["covariates"] else None,
        family="binary",
        case=case.get("case"),
        prior=prior,
        model="plain",
        max_size=case["max_size"],
        tolerance=0.004,
    )
    error = (result.inclusion - pd.Series(case["pip_laplace"])).abs().max()
    assert error < 0.015 and result.verdict == "converged"


def _columns_of(case):
    return {*case["pip"], *case["covariates"], case.get("response")}
