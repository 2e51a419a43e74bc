"""Inclusion probabilities along the genome, over the p-values of one predictor at a time."""

import math
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, Range1d, TapTool
from bokeh.plotting import figure

from ess_app.plots.peaks import thin_peaks
from ess_app.plots.predictor_axis import PredictorAxis
from ess_app.plots.results.common import names_of, saved_as, set_colour, set_colours
from ess_app.plots.results.genome_labels import label_signals
from ess_app.plots.style import GREY, TRUTH, new_figure
from ess_app.text.markup import plot_text, shorten
from ess_core.data.dataset import Dataset
from ess_core.posterior.analysis import Analysis
from ess_core.posterior.regions import chromosome_name
from ess_core.support.arrays import Ints

MAX_MARKS = 3_000  # for each of the two panels
FAMILY_ERROR = 0.05
_TOOLTIP = [("Predictor", "@name"), ("Probability", "@probability{0.000}"), ("−log₁₀ p", "@score{0.0}")]


class GenomePlot:
    """`marks.selected` tells of clicks, if the plot is `clickable`."""

    def __init__(self, analysis: Analysis, clickable: bool = False) -> None:
        self._analysis = analysis
        self._axis, self._axis_label = _axis_of(analysis.dataset)
        self._order = np.argsort(self._axis.x, kind="stable")
        self.is_thinned = analysis.dataset.p > MAX_MARKS
        self.marks = ColumnDataSource(name="genome")
        self._ring = ColumnDataSource({"x": [], "probability": [], "score": []})
        self.show_between(*self._axis.limits)
        self._x_range, self._clickable = Range1d(*self._axis.limits, bounds="auto"), clickable
        self.panels = (
            saved_as(self._inclusion_panel(), "inclusion_by_position"),
            saved_as(self._score_panel(), "p_values"),
        )

    def show_between(self, start: float, end: float) -> None:
        """Of very many predictors, only the peaks in this stretch and the members of sets are drawn."""
        analysis, x = self._analysis, self._axis.x
        inclusion, scores = analysis.inclusion, analysis.single_predictor_scores
        inside = self._order[(x[self._order] >= start) & (x[self._order] <= end)]
        peaks = [inside[thin_peaks(values[inside], MAX_MARKS)] for values in (inclusion, scores)]
        kept = np.unique(np.concatenate([*peaks, np.flatnonzero(analysis.set_numbers)]))
        kept = kept[np.argsort(analysis.set_numbers[kept] > 0, kind="stable")]  # sets are drawn on top
        in_set = analysis.set_numbers[kept] > 0
        self.marks.data = {
            "predictor": kept.astype(np.int32),
            "name": names_of(analysis, kept),
            "x": x[kept],
            "probability": inclusion[kept].astype(np.float32),
            "score": scores[kept].astype(np.float32),
            "colour": set_colours(analysis, kept),
            "size": np.where(in_set, 7, np.clip(3 + 20 * inclusion[kept], 3, 6)).astype(np.float32),
            "alpha": np.where(in_set | (inclusion[kept] > 0.1), 1, 0.65).astype(np.float32),
        }

    def predictors_at(self, rows: list[int]) -> Ints:
        shown = np.asarray(self.marks.data["predictor"], dtype=np.int64)
        return shown[[row for row in rows if row < len(shown)]]

    def circle(self, predictor: int) -> None:
        analysis = self._analysis
        self._ring.data = {
            "x": [self._axis.x[predictor]],
            "probability": [analysis.inclusion[predictor]],
            "score": [analysis.single_predictor_scores[predictor]],
        }

    def _panel(self, column: str, reference: float, **options: Any) -> figure:
        plot = new_figure(x_range=self._x_range, tools="xbox_zoom,reset,save", min_border_left=64, **options)
        self._axis.put_on(plot.xaxis[0])
        plot.xaxis.axis_label = None  # only the lower plot has one
        bands = self._axis.bands
        plot.vstrip(x0=bands["left"], x1=bands["right"], color=GREY, alpha=0.09, line_width=0)
        plot.hspan(y=[reference], line_color=GREY, line_dash="dashed")
        dots = plot.scatter("x", column, size="size", color="colour", alpha="alpha", source=self.marks)
        dots.glyph.line_width, dots.nonselection_glyph = 0, None
        plot.scatter("x", column, size=15, fill_alpha=0, line_color=GREY, line_width=2, source=self._ring)
        # Larger than the dots, which are hard to hit.
        targets = plot.scatter("x", column, size=12, alpha=0, source=self.marks)
        targets.nonselection_glyph = None
        plot.add_tools(
            HoverTool(renderers=[targets], tooltips=_TOOLTIP, visible=False, limit=2, sort_by=[(column, -1)])
        )
        if self._clickable:
            plot.add_tools(TapTool(renderers=[targets], visible=False, mode="replace"))
        return plot

    def _inclusion_panel(self) -> figure:
        analysis, dataset = self._analysis, self._analysis.dataset
        plot = self._panel(
            "probability",
            analysis.prior_inclusion,
            y_range=Range1d(-0.08 if dataset.truth else -0.03, 1),
            y_axis_label="Inclusion probability",
            height=250,
        )
        plot.toolbar.autohide = False
        plot.yaxis.ticker = plot.ygrid.ticker = [0, 0.25, 0.5, 0.75, 1]
        bars = plot.quad("left", "right", "top", 0, source=self._bars(), color="colour", line_width=2)
        bars.glyph.update(fill_alpha=0.18, line_alpha=0.45)
        bars.level = "underlay"
        plot.y_range.end = label_signals(plot, analysis, self._axis)
        true = np.flatnonzero(dataset.predictors.names.isin(dataset.truth))
        plot.scatter(self._axis.x[true], -0.05, marker="triangle", size=9, color=TRUTH)
        return plot

    def _score_panel(self) -> figure:
        threshold = -math.log10(FAMILY_ERROR / self._analysis.dataset.p)
        top = max(threshold, self._analysis.single_predictor_scores.max())
        plot = self._panel(
            "score", threshold, y_range=Range1d(0, 1.12 * top), y_axis_label="−log₁₀ p", height=160
        )
        plot.yaxis.ticker.desired_num_ticks = 4
        plot.xaxis.axis_label = self._axis_label
        return plot

    def _bars(self) -> ColumnDataSource:
        """As tall as each set is probable, and as wide as its members that lie near its lead."""
        bars: dict[str, list[Any]] = {"left": [], "right": [], "top": [], "colour": []}
        low, high = self._axis.limits
        weak = ((0, signal) for signal in self._analysis.weak_signals)
        for number, signal in (*enumerate(self._analysis.signals, 1), *weak):
            x, lead = self._axis.x[signal.members], self._axis.x[signal.lead]
            around = (lead - (high - low) / 20, lead + (high - low) / 20)
            start, end = next(
                (span for span in self._axis.spans.values() if span[0] <= lead <= span[1]), around
            )
            x = x[(x >= start) & (x <= end)]
            for column, value in zip(
                bars.values(), (x.min(), x.max(), signal.probability, set_colour(number)), strict=True
            ):
                column.append(value)
        return ColumnDataSource(bars)


def _axis_of(dataset: Dataset) -> tuple[PredictorAxis, str]:
    """With its label. On a lone chromosome, positions say more than its name."""
    axis = PredictorAxis.of(dataset)
    if dataset.marker_map is None or len(axis.spans) > 1:
        return axis, axis.label
    label = plot_text(f"Position on {chromosome_name(shorten(next(iter(axis.spans))))}")
    return PredictorAxis(dataset.marker_map["position"].to_numpy(dtype=float)), label
