"""Predictions with their intervals, and the intercept and covariates' effects that they rest on."""

from typing import Any, NamedTuple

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


class _Forecast(NamedTuple):
    """The posterior that predicts one response, and the way from its values to the trait's own units.

    Attributes:
        is_log: Whether the pilot chose the logarithm, on which the model is sound and so can predict.
        is_refitted: Whether it chose another scale, so that the models are fitted again in the own units.
    """

    view: Posterior
    is_log: bool
    is_refitted: bool

    @property
    def observed(self) -> Floats:
        dataset = self.view.regression.dataset
        return (dataset if dataset.classes else dataset.as_given).responses[dataset.response_name]

    @property
    def residuals(self) -> Floats:
        return self.view.fit.dataset.response - self.view.fit.fitted

    def value(self, values: Floats) -> Floats:
        """Return single samples' values in the trait's own units. One that is never negative stays so."""
        if self.is_log:
            return np.exp(values)
        return np.maximum(values, 0) if self.is_refitted and self.observed.min() >= 0 else values

    def mean(self, values: Floats) -> Floats:
        """Return expected values in those units. On a logarithm that takes Duan's smearing factor."""
        return self.value(values) * (np.exp(self.residuals).mean() if self.is_log else 1.0)

    def predict(self, X: Any, covariates: Any) -> pd.Series:
        predicted = self.view.fit.predict(X, covariates)
        return pd.Series(self.mean(predicted.to_numpy()), predicted.index, name=predicted.name)


def _forecast(posterior: Posterior, view: Posterior) -> _Forecast:
    """`view` is that of one of the posterior's responses."""
    name = view.dataset.response_name
    if (rescaling := posterior.dataset.rescalings.get(name)) is None or rescaling.scale == "log":
        return _Forecast(view, rescaling is not None, False)
    return _Forecast(
        posterior.in_own_units.by_response[posterior.dataset.response_names.index(name)], False, True
    )


def predictions(posterior: Posterior, X: Any, covariates: Any) -> pd.Series | pd.DataFrame:
    """The expected response, with a column for each if there are several. Without `X`, the fitted values."""
    columns = [_forecast(posterior, view).predict(X, covariates) for view in posterior.by_response]
    return columns[0] if len(columns) == 1 else pd.concat(columns, axis=1)


def fitted_table(posterior: Posterior) -> pd.DataFrame:
    """A row for each sample and response, with its observed and fitted values."""

    def table(view: Posterior) -> pd.DataFrame:
        forecast = _forecast(posterior, view)
        values = forecast.mean(forecast.view.fit.fitted) if len(posterior.draws) else np.nan
        columns = {"observed": forecast.observed, "fitted": values, "residual": forecast.observed - values}
        return pd.DataFrame(columns, view.regression.dataset.sample_ids.rename("sample"))

    return for_each_response(posterior, table)


def prediction_intervals(posterior: Posterior, X: Any, covariates: Any) -> pd.DataFrame:
    """A row for each sample and response, with intervals for a new value and for its expected value."""

    def table(searched: Posterior) -> pd.DataFrame:
        forecast = _forecast(posterior, searched)
        view = forecast.view
        predicted, points = view.fit.predict(X, covariates), view.fit.points(X, covariates)
        names, middle = (
            ("predicted", "lower_95", "upper_95", "expected_lower_95", "expected_upper_95"),
            predicted.to_numpy(),
        )
        if view.dataset.classes is not None:  # A new value is 0 or 1.
            values = [middle, middle > INTERVAL[1], middle > INTERVAL[0], *chances(_log_odds(view, points))]
        else:
            new, expected = (_margins(view, points, noise) for noise in (True, False))
            if forecast.is_refitted:  # Its noise is not normal, so the residuals give the shape.
                residuals = forecast.residuals
                new *= np.abs(np.quantile(residuals, INTERVAL) / residuals.std() / NORMAL_END)[:, None]
            values = [forecast.mean(middle), *forecast.value(middle + new), *forecast.mean(middle + expected)]
        return pd.DataFrame(dict(zip(names, np.array(values), strict=True)), predicted.index)

    return for_each_response(posterior, table)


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
