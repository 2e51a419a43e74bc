"""Cases and controls: their shares by a predictor, and how well the fitted probabilities hold."""

import pandas as pd
from bokeh.models import ColumnDataSource, HoverTool, NumeralTickFormatter, Plot, Range1d
from bokeh.plotting import figure

from ess_app.plots.results.common import saved_as, set_colour, some_samples
from ess_app.plots.results.predictor import label_by_predictor
from ess_app.plots.style import GREY, POSTERIOR, new_figure
from ess_core.data.dataset import Dataset
from ess_core.data.withholding import SMALLEST_GROUP, are_withheld
from ess_core.posterior.posterior import Posterior
from ess_core.results.classifying import Roc, bins_of, case_shares

ABOUT_SHARES = "A mark is a group’s share of cases, with its 95% interval. Nothing else is allowed for."
_HEIGHT = 340


def share_plot(posterior: Posterior, predictor: int) -> Plot:
    """Plot the share of cases by genotype, or else in bins of the predictor's values."""
    dataset = posterior.regression.dataset
    plot = new_figure(height=230, y_axis_label="Share of cases")
    group, values = label_by_predictor(plot, dataset, predictor), dataset.predictors.values([predictor])[:, 0]
    table = case_shares(dataset.response, *((bins_of(values), values) if group is None else (group, group)))
    _draw_shares(plot, dataset, table, set_colour(posterior.set_numbers[predictor]))
    plot.y_range.start = 0
    return saved_as(plot, "predictor")


def calibration_plot(posterior: Posterior) -> Plot:
    dataset, fitted = posterior.fit.dataset, posterior.fit.fitted
    table = case_shares(dataset.response, bins_of(fitted), fitted)
    plot = _square(
        "Fitted probability, in-sample", "Share of cases", max(table["high"].max(), table["x"].max())
    )
    _draw_shares(plot, dataset, table, POSTERIOR)
    return saved_as(plot, "calibration")


def roc_plot(roc: Roc) -> Plot:
    plot = _square("Controls above a threshold, in-sample", "Cases above it", 1.0)
    shown = some_samples(len(roc.cases))
    plot.line(roc.controls[shown], roc.cases[shown], color=POSTERIOR, line_width=2)
    return saved_as(plot, "roc")


def _square(x_label: str, y_label: str, top: float) -> figure:
    plot = new_figure(height=_HEIGHT, x_axis_label=x_label, y_axis_label=y_label)
    plot.update(x_range=Range1d(-0.03 * top, 1.03 * top), y_range=Range1d(-0.03 * top, 1.03 * top))
    plot.line([0, top], [0, top], color=GREY, line_dash="dashed", line_width=1.5)
    plot.axis.formatter = NumeralTickFormatter(format="0.[0]%")
    return plot


def _draw_shares(plot: figure, dataset: Dataset, table: pd.DataFrame, colour: str) -> None:
    shown = table[table["samples"] >= (SMALLEST_GROUP if are_withheld(dataset) else 1)]
    source = ColumnDataSource({name: shown[name].to_numpy() for name in shown}, name="case_shares")
    plot.segment("x", "low", "x", "high", source=source, color=colour, line_width=2)
    marks = plot.scatter("x", "share", source=source, color=colour, size=10)
    plot.add_tools(HoverTool(renderers=[marks], tooltips="@cases cases in @samples samples", visible=False))
    plot.yaxis.formatter = NumeralTickFormatter(format="0.[0]%")
