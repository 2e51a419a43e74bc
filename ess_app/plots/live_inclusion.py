"""Inclusion probabilities along the predictors, updated in place so that the user's zoom stays."""

from collections.abc import Container

import numpy as np
from bokeh.events import RangesUpdate
from bokeh.models import ColumnDataSource, HoverTool, Range1d

from ess_app.plots.callouts import ems, how_many_fit, lines_are_short, pixels_across, spread
from ess_app.plots.peaks import strongest, thin_peaks
from ess_app.plots.predictor_axis import PredictorAxis
from ess_app.plots.style import FONT, GREY, POSTERIOR, TRUTH, new_figure
from ess_core.data.base import Data
from ess_core.support.arrays import Floats
from ess_core.support.wording import shorten

MAX_MARKS = 2_000
MAX_DOTS = 100  # only these carry a name for the pointer: text costs far more to send than numbers
LEAST_DOTTED = 0.01
MAX_NAMES = 8
LEAST_NAMED = 0.1
_NAME_PIXELS, _NAME_HEIGHT = 12, 1.13


class InclusionPlot:
    def __init__(self) -> None:
        self.marks = ColumnDataSource({"x": [], "probability": []}, name="inclusion", syncable=False)
        self._dots = ColumnDataSource({"x": [], "probability": [], "name": []}, syncable=False)
        self.names = ColumnDataSource(
            {"x": [], "name": [], "peak": [], "probability": []}, name="peak_names", syncable=False
        )
        self._truth = ColumnDataSource({"x": [], "name": []}, name="truth")
        self._bands = ColumnDataSource({"left": [], "right": []})
        self._dataset: Data | None = None
        plot = self.figure = new_figure(
            x_range=Range1d(0, 1),
            y_range=Range1d(-0.08, 1.21),
            tools="xbox_zoom,reset,save",
            y_axis_label="Probability",
            sizing_mode="stretch_both",
        )
        plot.yaxis.ticker = [0, 0.25, 0.5, 0.75, 1]
        plot.vstrip(x0="left", x1="right", source=self._bands, color=GREY, alpha=0.09, line_width=0)
        truth = plot.scatter("x", -0.04, source=self._truth, marker="triangle", size=11, color=TRUTH)
        plot.segment(
            "x", 0, "x", "probability", source=self.marks, color=POSTERIOR, line_width=1.5, line_cap="square"
        )
        dots = plot.scatter("x", "probability", size=6, source=self._dots, color=POSTERIOR, line_width=0)
        leader = {"color": GREY, "line_dash": "dotted", "level": "underlay"}
        plot.segment("x", _NAME_HEIGHT - 0.05, "peak", "probability", source=self.names, **leader)
        plot.on_event(RangesUpdate, lambda _: self._place_names())
        plot.on_change("inner_width", lambda attr, old, new: self._place_names())
        plot.text(
            "x",
            _NAME_HEIGHT,
            "name",
            source=self.names,
            text_align="center",
            text_baseline="middle",  # or a low plot would cut the names off
            text_font={"value": FONT},
            text_font_size=f"{_NAME_PIXELS}px",
            text_font_style="bold",
            text_color=POSTERIOR,
        )
        plot.add_tools(
            HoverTool(renderers=[dots], tooltips="@name: @probability{0.000}", visible=False, limit=4),
            HoverTool(renderers=[truth], tooltips="@name has a true effect", visible=False, limit=4),
        )

    def show(self, dataset: Data, inclusion: Floats | None, doubtful: Container[int] = ()) -> None:
        if dataset is not self._dataset:
            self._lay_out(dataset)
        if inclusion is None:
            _empty(self.marks, self._dots, self.names)
            return
        kept = thin_peaks(inclusion, MAX_MARKS)
        self.marks.data = {"x": self._axis.x[kept], "probability": inclusion[kept].astype(np.float32)}
        top = kept[strongest(inclusion[kept], MAX_DOTS)]
        top = top[inclusion[top] >= LEAST_DOTTED]
        named = zip(top.tolist(), dataset.predictors.names[top], strict=True)
        names = [f"⚠ {name}" if predictor in doubtful else name for predictor, name in named]
        self._dots.data = {"x": self._axis.x[top], "probability": inclusion[top], "name": names}
        self._place_names()

    def clear(self) -> None:
        self._dataset = None
        _empty(self.marks, self._dots, self.names, self._truth, self._bands)

    def _lay_out(self, dataset: Data) -> None:
        self._dataset, self._axis = dataset, PredictorAxis.of(dataset)
        low, high = self._axis.limits
        self.figure.x_range.update(start=low, end=high, reset_start=low, reset_end=high)
        self._axis.put_on(self.figure.xaxis[0])
        self._bands.data = self._axis.bands
        true = np.flatnonzero(dataset.predictors.names.isin(dataset.truth))
        self._truth.data = {"x": self._axis.x[true], "name": dataset.predictors.names[true].tolist()}

    def _place_names(self) -> None:
        """Name the highest peaks in view, from the top down, for as long as there is room."""
        dots, start, end = self._dots.data, self.figure.x_range.start, self.figure.x_range.end
        x, y = np.asarray(dots["x"]), np.asarray(dots["probability"])
        rows = np.flatnonzero((x >= start) & (x <= end) & (y >= LEAST_NAMED))[:MAX_NAMES]
        names = [shorten(dots["name"][row], 20) for row in rows]
        widths = np.array([(ems(name) + 1) * _NAME_PIXELS for name in names]) / pixels_across(self.figure)
        peaks = (x[rows] - start) / (end - start)
        for named in range(how_many_fit(widths), -1, -1):
            shares = spread(peaks[:named], widths[:named], widths[:named] / 2)
            if named <= 1 or lines_are_short(peaks[:named], shares):
                break
        rows, places = rows[:named], start + (end - start) * shares
        self.names.data = {"x": places, "name": names[:named], "peak": x[rows], "probability": y[rows]}


def _empty(*sources: ColumnDataSource) -> None:
    for source in sources:
        source.data = {column: [] for column in source.data}
