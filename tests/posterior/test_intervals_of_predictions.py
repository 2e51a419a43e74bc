"""Intervals for predictions and covariates, against the textbook's for a model that is sure."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ess_core
from ess_core.data.frames import dataset_from_frames
from tests.support.exact_results import result_with_draws

N, NEW, SURE = 40, 5, [0, 2]


@pytest.mark.parametrize("share", [0.0, 0.6])
def test_one_model_with_a_flat_prior_gives_the_intervals_of_generalised_least_squares(share):
    rng = np.random.default_rng(0)
    X, age = 3 + rng.normal(size=(N + NEW, 30)), rng.normal(50, 9, size=(N + NEW, 1))
    y = 7 + X[:N, 0] - 2 * X[:N, 2] + 0.1 * age[:N, 0] + rng.normal(size=N)
    dataset = dataset_from_frames(X[:N], y, age[:N], kinship="markers" if share else None)
    included = np.tile(np.isin(np.arange(30), SURE), (40, 1))
    result = result_with_draws(dataset, included, log_tau=25.0, shares=share)

    scaled = (X - X[:N].mean(axis=0)) / X[:N].std(axis=0, ddof=1)
    noise = share * scaled @ scaled.T / 30 + (1 - share) * np.eye(N + NEW)
    design, precision = np.c_[np.ones(N + NEW), age, X[:, SURE]], np.linalg.inv(noise[:N, :N])
    spread = np.linalg.inv(design[:N].T @ precision @ design[:N])
    effects = spread @ design[:N].T @ precision @ y
    residuals, dof = (
        y - design[:N] @ effects,
        N - 2,
    )  # The g-prior spends no degree of freedom on a predictor.
    margin = stats.t.ppf(0.975, dof) * np.sqrt(residuals @ precision @ residuals / dof)

    found = result.covariate_effects
    assert found.index.tolist() == ["(intercept)", "covariate1"]
    expected = effects[:2, None] + margin * np.outer(np.sqrt(spread.diagonal()[:2]), [0, -1, 1])
    assert found.to_numpy() == pytest.approx(expected, rel=2e-3)

    carried = noise[N:, :N] @ precision
    missed, predicted = design[N:] - carried @ design[:N], design[N:] @ effects + carried @ residuals
    variance = (noise[N:, N:] - carried @ noise[:N, N:] + missed @ spread @ missed.T).diagonal()
    table = result.predict(X[N:], age[N:], intervals=True)
    assert table["predicted"].to_numpy() == pytest.approx(predicted, rel=1e-4)
    for prefix, own in (("", variance), ("expected_", variance - (1 - share))):
        ends = table[[f"{prefix}lower_95", f"{prefix}upper_95"]].to_numpy() - predicted[:, None]
        assert ends == pytest.approx(margin * np.outer(np.sqrt(own), [-1, 1]), rel=2e-3)
    pd.testing.assert_frame_equal(
        *(result.predict(*given, intervals=True).reset_index(drop=True) for given in ((), (X[:N], age[:N]))),
        rtol=1e-4,
    )


def test_a_skewed_response_gets_a_skewed_interval_that_holds_new_values():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(1_300, 10))
    y = 2 * X[:, 0] + rng.exponential(size=1_300)
    result = ess_core.fit(X[:300], y[:300], sweeps=500)
    table = result.predict(X[300:], intervals=True)
    assert result.model["choices"]
    assert 0.005 < (y[300:] < table["lower_95"]).mean() < 0.08
    assert 0.005 < (y[300:] > table["upper_95"]).mean() < 0.05
