"""Inclusion probabilities along the genome, over the p-values of one predictor at a time."""

from collections.abc import Collection
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, Range1d, TapTool
from bokeh.plotting import figure

from ess_app.plots.callouts import USUAL_WIDTH, pixels_across
from ess_app.plots.peaks import thin_peaks
from ess_app.plots.predictor_axis import PredictorAxis
from ess_app.plots.results.common import (
    CAUTION_MARK,
    LABEL_PIXELS,
    LABEL_TEXT,
    bonferroni,
    names_of,
    saved_as,
    set_colour,
    set_colours,
)
from ess_app.plots.results.genome_labels import SignalLabel, signal_bars, signal_labels
from ess_app.plots.results.prior_line import prior_line
from ess_app.plots.style import GREY, TRUTH, ink_on, new_figure
from ess_app.text.markup import plot_text
from ess_core.posterior.posterior import Posterior
from ess_core.support.arrays import Ints

MAX_MARKS = 3_000  # for each of the two panels
_LABEL_HEIGHT = 1.15
_REACH_PIXELS = 7  # A click this close to a bar is on it.
_TOOLTIP = [("Predictor", "@name"), ("Probability", "@probability{0.000}"), ("−log₁₀ p", "@score{0.0}")]


class GenomePlot:
    """The two panels along the genome.

    `marks.selected` tells of clicks, if the plot is `clickable`. `cautioned` holds signals' leads.
    """

    def __init__(
        self, posterior: Posterior, cautioned: Collection[int] = (), clickable: bool = False
    ) -> None:
        self._posterior = posterior
        self._axis = PredictorAxis.of(posterior.dataset)
        self._bars, self._labels = (
            signal_bars(posterior, self._axis, cautioned),
            ColumnDataSource(name="genome_labels"),
        )
        self._ems_across = USUAL_WIDTH / LABEL_PIXELS
        self._order = np.argsort(self._axis.x, kind="stable")
        self._is_thinned = posterior.dataset.p > MAX_MARKS
        self.marks = ColumnDataSource(name="genome")
        self._ring = ColumnDataSource({"x": [], "probability": [], "score": []})
        self._fill(*self._axis.limits)
        self._place_labels(*self._axis.limits)
        self._x_range, self._clickable = Range1d(*self._axis.limits, bounds="auto"), clickable
        self.panels = (
            saved_as(self._inclusion_panel(), "inclusion_by_position"),
            saved_as(self._score_panel(), "p_values"),
        )

    def show_between(self, start: float, end: float) -> None:
        """Follow a zoom."""
        self._ems_across = pixels_across(self.panels[0]) / LABEL_PIXELS
        self._place_labels(start, end)
        if self._is_thinned:
            self._fill(start, end)

    def fit_labels(self) -> None:
        """Follow a change in the plot's width."""
        self._ems_across = pixels_across(self.panels[0]) / LABEL_PIXELS
        self._place_labels(self._x_range.start, self._x_range.end)

    def lead_at(self, x: float, y: float) -> int | None:
        """The lead of the signal whose bar or label is at this point of the upper plot."""
        pixel = (self._x_range.end - self._x_range.start) / pixels_across(self.panels[0])
        if y > (1 + _LABEL_HEIGHT) / 2:
            ends = [(label.bar, *label.ends(pixel * LABEL_PIXELS)) for label in self._placed]
        else:
            ends = [(bar, bar.left, bar.right) for bar in self._bars if y <= bar.top + 0.05]
        gaps = [(max(left - x, x - right, 0), bar.lead) for bar, left, right in ends]
        return min((hit for hit in gaps if hit[0] <= _REACH_PIXELS * pixel), default=(0, None))[1]

    def _fill(self, start: float, end: float) -> None:
        """Draw this stretch: of very many predictors, only the peaks and the members of sets."""
        posterior, x = self._posterior, self._axis.x
        inclusion, scores = posterior.inclusion, posterior.single_predictor_scores
        inside = self._order[(x[self._order] >= start) & (x[self._order] <= end)]
        peaks = [inside[thin_peaks(values[inside], MAX_MARKS)] for values in (inclusion, scores)]
        kept = np.unique(np.concatenate([*peaks, np.flatnonzero(posterior.set_numbers)]))
        kept = kept[np.argsort(posterior.set_numbers[kept] > 0, kind="stable")]  # sets are drawn on top
        in_set = posterior.set_numbers[kept] > 0
        self.marks.data = {
            "predictor": kept.astype(np.int32),
            "name": names_of(posterior, kept),
            "x": x[kept],
            "probability": inclusion[kept].astype(np.float32),
            "score": scores[kept].astype(np.float32),
            "colour": set_colours(posterior, kept),
            "size": np.where(in_set, 7, np.clip(3 + 20 * inclusion[kept], 3, 6)).astype(np.float32),
            "alpha": np.where(in_set | (inclusion[kept] > 0.1), 1, 0.65).astype(np.float32),
        }

    def predictors_at(self, rows: list[int]) -> Ints:
        shown = np.asarray(self.marks.data["predictor"], dtype=np.int64)
        return shown[[row for row in rows if row < len(shown)]]

    def circle(self, predictor: int) -> None:
        posterior = self._posterior
        self._ring.data = {
            "x": [self._axis.x[predictor]],
            "probability": [posterior.inclusion[predictor]],
            "score": [posterior.single_predictor_scores[predictor]],
        }

    def _panel(self, column: str, **options: Any) -> figure:
        # The page offers a figure instead.
        tools = "xbox_zoom,reset" if self._clickable else "xbox_zoom,reset,save"
        plot = new_figure(x_range=self._x_range, tools=tools, min_border_left=64, **options)
        self._axis.put_on(plot.xaxis[0])
        plot.xaxis.axis_label = None  # only the lower plot has one
        bands = self._axis.bands
        plot.vstrip(x0=bands["left"], x1=bands["right"], color=GREY, alpha=0.09, line_width=0)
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
        posterior, dataset = self._posterior, self._posterior.dataset
        plot = self._panel(
            "probability",
            y_range=Range1d(-0.08 if dataset.truth else -0.03, _LABEL_HEIGHT + 0.07 if self._bars else 1.05),
            y_axis_label="Inclusion probability",
            height=250,
        )
        plot.toolbar.autohide = False
        plot.yaxis.ticker = plot.ygrid.ticker = [0, 0.25, 0.5, 0.75, 1]
        x, y = prior_line(posterior, self._axis)
        prior = ColumnDataSource({"x": x, "y": y}, name="genome_prior")
        plot.line("x", "y", source=prior, line_color=GREY, line_dash="dashed", level="underlay")
        self._draw_signals(plot)
        true = np.flatnonzero(dataset.predictors.names.isin(dataset.truth))
        plot.scatter(self._axis.x[true], -0.05, marker="triangle", size=9, color=TRUTH)
        return plot

    def _score_panel(self) -> figure:
        threshold = bonferroni(self._posterior.dataset.p)
        top = max(threshold, self._posterior.single_predictor_scores.max())
        plot = self._panel("score", y_range=Range1d(0, 1.12 * top), y_axis_label="−log₁₀ p", height=160)
        plot.hspan(y=[threshold], line_color=GREY, line_dash="dashed", level="underlay")
        plot.yaxis.ticker.desired_num_ticks = 4
        plot.xaxis.axis_label = plot_text(self._axis.label)
        return plot

    def _draw_signals(self, plot: figure) -> None:
        """A signal with a caution has a hollow badge and a dashed bar."""
        bars = {name: [getattr(bar, name) for bar in self._bars] for name in ("left", "right", "top")}
        bars["colour"] = [set_colour(bar.number) for bar in self._bars]
        bars["dash"] = ["dashed" if bar.is_cautioned else "solid" for bar in self._bars]
        drawn = plot.quad(
            "left", "right", "top", 0, source=ColumnDataSource(bars), color="colour", line_dash="dash"
        )
        drawn.glyph.update(fill_alpha=0.18, line_alpha=0.45, line_width=2)
        drawn.level = "underlay"
        if not self._bars:  # Bokeh 3.10 throws on an empty column of text colours
            return
        labels: dict[str, Any] = {"source": self._labels}
        plot.segment("x", _LABEL_HEIGHT - 0.05, "peak", "top", color="colour", line_alpha=0.7, **labels)
        plot.scatter("x", _LABEL_HEIGHT, size="size", color="colour", fill_alpha="fill", **labels)
        labels |= {"y_offset": 1, **LABEL_TEXT}
        plot.text("x", _LABEL_HEIGHT, "number", text_color="ink", text_align="center", **labels)
        beside = {"text_align": "align", "x_offset": "offset", "text_font_style": "bold"}
        plot.text("x", _LABEL_HEIGHT, "name", text_color="colour", **beside, **labels)

    def _place_labels(self, start: float, end: float) -> None:
        self._placed = signal_labels(self._bars, start, end, self._ems_across, CAUTION_MARK)
        # With no signal in view, one label is kept out of sight, for the sake of that column.
        rows = [
            _label_row(label) for label in self._placed or [SignalLabel(b, b.x, "") for b in self._bars[:1]]
        ]
        self._labels.data = {column: [row[column] for row in rows] for column in (rows[0] if rows else ())}


def _label_row(label: SignalLabel) -> dict[str, Any]:
    bar, colour = label.bar, set_colour(label.bar.number)
    return {
        "x": label.x,
        "peak": bar.x,
        "top": bar.top,
        "name": label.text,
        "number": str(bar.number or ""),
        "colour": colour,
        "ink": colour if bar.is_cautioned else ink_on(colour),
        "fill": 0 if bar.is_cautioned else 1,
        "size": 17 if bar.number else 0,
        "align": "left" if bar.number else "center",
        "offset": 11 if bar.number else 0,
    }
