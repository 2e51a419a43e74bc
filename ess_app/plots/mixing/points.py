"""A point for each predictor that matters: one estimate against another, or against its error."""

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, HoverTool, Range1d, Slope, Span
from bokeh.plotting import figure

from ess_app.plots.mixing.frame import mixing_figure, reach, reach_probability
from ess_app.plots.style import BLUE, GREY, ORANGE, VERMILION
from ess_core.support.arrays import Bools, Floats, Ints

_MAX_POINTS = 400
# Among hundreds of predictors, chance alone parts some pair by three errors.
_CLEARLY_APART = 4
_WORTH_NOTING = 0.02


def clearly_apart(first: Floats, second: Floats, error: Floats) -> Bools:
    """Mark the pairs of estimates that differ by more than chance. `error` is that of the difference."""
    return np.abs(first - second) > np.maximum(_CLEARLY_APART * error, _WORTH_NOTING)


class AgreementPlot:
    def __init__(self, name: str) -> None:
        self._points, self._spans = _source(name, "low", "high"), (Range1d(), Range1d())
        plot = self.figure = mixing_figure(height=280, x_range=self._spans[0], y_range=self._spans[1])
        plot.add_layout(Slope(gradient=1, y_intercept=0, line_color=GREY, line_dash="dashed"))
        plot.segment("x", "low", "x", "high", source=self._points, color="colour", alpha=0.6)
        _draw(plot, self._points, "@name: @x{0.000} against @y{0.000}")

    def show(
        self, names: pd.Index, first: Floats, second: Floats, error: Floats, labels: tuple[str, str]
    ) -> None:
        """Plot one estimate against the other. `error` is that of the difference."""
        shown = _largest(np.maximum(first, second))
        x, y, error = first[shown], second[shown], error[shown]
        self.figure.xaxis[0].axis_label, self.figure.yaxis[0].axis_label = labels
        for span in self._spans:
            reach_probability(span, max(x.max(), y.max()))
        bars = {"low": y - 2 * error, "high": y + 2 * error}
        self._points.data = _columns(names[shown], x, y, clearly_apart(x, y, error)) | bars


class ErrorPlot:
    def __init__(self, name: str) -> None:
        self._points, self._spans = _source(name), (Range1d(), Range1d())
        plot = self.figure = mixing_figure(
            x_range=self._spans[0],
            y_range=self._spans[1],
            x_axis_label="Inclusion probability",
            y_axis_label="Monte Carlo error",
        )
        plot.yaxis[0].formatter.use_scientific = False
        self._tolerance = Span(dimension="width", line_color=ORANGE, line_width=2)
        plot.add_layout(self._tolerance)
        _draw(plot, self._points, "@name: @x{0.000} ± @y{0.0000}")

    def show(self, names: pd.Index, inclusion: Floats, errors: Floats, tolerance: float) -> None:
        shown = np.union1d(_largest(inclusion), _largest(errors))
        self._tolerance.location = tolerance
        reach_probability(self._spans[0], inclusion.max())
        reach(self._spans[1], 1.1 * max(tolerance, errors.max()))
        self._points.data = _columns(
            names[shown], inclusion[shown], errors[shown], errors[shown] >= tolerance
        )


def _source(name: str, *extra: str) -> ColumnDataSource:
    return ColumnDataSource(
        {key: [] for key in ("name", "x", "y", "colour", "marker", "size", *extra)}, name=name, syncable=False
    )


def _draw(plot: figure, source: ColumnDataSource, tooltip: str) -> None:
    points = plot.scatter(
        "x", "y", source=source, color="colour", marker="marker", size="size", fill_alpha=0.7
    )
    plot.add_tools(HoverTool(renderers=[points], tooltips=tooltip, visible=False, limit=5))


def _largest(values: Floats) -> Ints:
    return np.argpartition(-values, min(_MAX_POINTS, len(values)) - 1)[:_MAX_POINTS]


def _columns(names: pd.Index, x: Floats, y: Floats, flagged: Bools) -> dict[str, object]:
    return {
        "name": [str(name) for name in names],
        "x": x,
        "y": y,
        "colour": np.where(flagged, VERMILION, BLUE).tolist(),
        "marker": np.where(flagged, "diamond", "circle").tolist(),
        "size": np.where(flagged, 13.0, 7.0),
    }
