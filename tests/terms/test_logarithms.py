"""Skewed counts and concentrations, whose effects need not be straight lines."""

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_app.plots.results.predictor import predictor_plot
from ess_core.results.partial_residuals import partial_residuals
from ess_core.results.result import posterior_of


def concentrations(seed=0):
    """x2 follows x1 with a longer tail, so that it can bend x1's line."""
    rng = np.random.default_rng(seed)
    logs = rng.normal(size=(400, 20))
    logs[:, 1] = 1.7 * logs[:, 0] + 0.2 * logs[:, 1]
    return pd.DataFrame(np.exp(logs + 3), columns=[f"x{j + 1}" for j in range(20)]), rng


@pytest.mark.parametrize("responses", [1, 2])
def test_by_default_no_predictor_is_a_signal_for_bending_the_line_of_another(responses):
    X, rng = concentrations()
    X["x2"] += 300 * rng.random(400)  # or its logarithm would be all but a copy of x1's
    y = np.log(X[["x1"]].to_numpy()) + 0.7 * rng.normal(size=(400, responses))
    assert "x2" in ess_core.fit(X, y, sweeps=500, model="plain").signals["lead"].tolist()
    result = ess_core.fit(X, y, sweeps=500)
    assert result.signals["effect_of"].tolist() == ["x1:log2"] and not result.concerns
    assert result.inclusion["x2"] < 0.5


def test_the_effect_is_that_of_a_doubling_and_holds_for_new_samples_and_after_saving(tmp_path):
    rng = np.random.default_rng(1)
    counts = pd.DataFrame(rng.poisson(np.exp(2 * rng.normal(size=(400, 10)) + 1)), columns=list("abcdefghij"))
    result = ess_core.fit(counts, 0.5 * np.log2(counts["c"] + 1) + 0.3 * rng.normal(size=400), sweeps=500)
    assert result.signals["effect"].tolist() == [pytest.approx(0.5, abs=0.03)]
    assert "for each doubling of c + 1." in result.summary
    result.save(tmp_path / "run.ess")
    new = counts.head(4).assign(c=[0, 7, 255, -3])
    for each in (result, ess_core.load(tmp_path / "run.ess")):
        assert each.predict(new).tolist() == pytest.approx([0, 1.5, 4, 0], abs=0.15)


def test_a_curve_that_takes_both_columns_has_a_direction():
    X, rng = concentrations()
    x = X["x5"]
    mean = -np.log(x) - x / x.std()
    result = ess_core.fit(X, mean + 0.3 * rng.normal(size=400), sweeps=500)
    assert result.signals["effect_of"].tolist() == ["x5 (range)"]
    assert result.signals["effect"].iloc[0] == pytest.approx(-np.ptp(mean), rel=0.05)
    assert f"for x5 at {x.max():.3g} against {x.min():.3g}, along a curve." in result.summary


def test_a_straight_line_is_left_alone_though_one_sample_lies_far_along_it():
    X, rng = concentrations()
    X.loc[0, "x5"] = 40 * X["x5"].std()
    y = X["x5"] / X["x5"].std() + rng.normal(size=400)
    result = ess_core.fit(X, y, sweeps=500)
    assert result.model["choices"] == [] and result.signals["lead"].tolist() == ["x5"]


@pytest.mark.parametrize(("straight", "axis"), [(0, "x5:log2"), (1, "x5")])
def test_the_plotted_effect_runs_through_the_samples(straight, axis):
    X, rng = concentrations()
    y = np.log(X["x5"]) + straight * X["x5"] / X["x5"].std() + 0.3 * rng.normal(size=400)
    posterior = posterior_of(ess_core.fit(X, y, sweeps=500))
    plot = predictor_plot(posterior, 4, partial_residuals(posterior, 4), is_adjusted=False)
    dots, line = (renderer.data_source.data for renderer in plot.renderers)
    assert np.std(dots["y"] - np.interp(dots["x"], line["x"], line["y"])) < 0.35
    assert axis in str(getattr(plot.xaxis[0].axis_label, "text", plot.xaxis[0].axis_label))
