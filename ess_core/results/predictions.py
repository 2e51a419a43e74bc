"""Predictions with their intervals, and the intercept and covariates' effects that they rest on."""

from typing import Any

import numpy as np
import pandas as pd

from ess_core.model.likelihoods.newton import chances
from ess_core.posterior.effects.estimates import INTERVAL, NORMAL_END
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.samples.chance_fit import log_odds_intervals
from ess_core.posterior.samples.uncertainty import Points, margins
from ess_core.results.odds_ratios import odds_ratio_columns
from ess_core.results.tables import for_each_response
from ess_core.support.arrays import Floats

INTERCEPT = "(intercept)"


def predictions(posterior: Posterior, X: Any, covariates: Any) -> pd.Series | pd.DataFrame:
    """The expected response, with a column for each if there are several. Without `X`, the fitted values."""
    columns = [view.fit.predict(X, covariates) for view in posterior.in_own_units.by_response]
    return columns[0] if len(columns) == 1 else pd.concat(columns, axis=1)


def prediction_intervals(posterior: Posterior, X: Any, covariates: Any) -> pd.DataFrame:
    """A row for each sample and response, with intervals for a new value and for its expected value."""

    def table(view: Posterior) -> pd.DataFrame:
        predicted, points = view.fit.predict(X, covariates), view.fit.points(X, covariates)
        names = ("lower_95", "upper_95", "expected_lower_95", "expected_upper_95")
        if view.dataset.classes is not None:  # A new value is 0 or 1.
            values = [predicted > INTERVAL[1], predicted > INTERVAL[0], *chances(_log_odds(view, points))]
            return predicted.to_frame("predicted").assign(**dict(zip(names, np.array(values), strict=True)))
        new, expected = (_margins(view, points, noise) for noise in (True, False))
        if view.dataset.response_name in posterior.dataset.rescalings:
            # Its noise is not normal, so the residuals give the shape.
            residuals = view.fit.dataset.response - view.fit.fitted
            new *= np.abs(np.quantile(residuals, INTERVAL) / residuals.std() / NORMAL_END)[:, None]
        ends = dict(zip(names, predicted.to_numpy() + np.vstack([new, expected]), strict=True))
        return predicted.to_frame("predicted").assign(**ends)

    return for_each_response(posterior.in_own_units, table)


def covariate_effects(posterior: Posterior) -> pd.DataFrame:
    """A row for the intercept and for each covariate, on the scale of the predictors' effects."""

    def table(view: Posterior) -> pd.DataFrame:
        effects, points = view.fit.fixed_effects()
        low, high = (
            _log_odds(view, points) if view.dataset.classes else effects + _margins(view, points, noise=False)
        )
        names = pd.Index([INTERCEPT, *view.dataset.covariate_names], name="covariate")
        return pd.DataFrame(
            {
                "effect": effects,
                "lower_95": low,
                "upper_95": high,
                **odds_ratio_columns(view.dataset, effects, low, high),
            },
            names,
        )

    return for_each_response(posterior, table)


def _log_odds(view: Posterior, points: Points) -> Floats:
    columns = view.columns
    return log_odds_intervals(columns.target, view.prior.coefficients, columns.draws, view.fit.used, points)


def _margins(view: Posterior, points: Points, noise: bool) -> Floats:
    columns = view.columns
    return margins(columns.target, view.prior.coefficients, columns.draws, view.fit.used, points, noise)
