"""A scan's signals by trait and position, under the number of traits at each position."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from bokeh.events import Tap
from bokeh.models import BasicTicker, ColumnDataSource, CustomJS, FixedTicker, HoverTool, Range1d

from ess_app.plots.predictor_axis import PredictorAxis
from ess_app.plots.style import BLUE, GREY, ORANGE, VERMILION, new_figure
from ess_app.text.markup import plot_text, shorten
from ess_app.text.scan_wording import describe_window
from ess_core.scan.hotspots import Windows, hotspot_size

MAX_NAMED_ROWS = 25
_LEFT_BORDER, _NAMED_LEFT_BORDER = 60, 130
_MARK_COLUMNS = ("x", "row", "trait", "lead", "probability", "kind", "colour", "fill", "size")
_BAR_COLUMNS = ("x", "width", "traits", "place", "colour")

# The browser names the trait, since a mark's index may have changed by the time that the server hears of it.
_PICK_NEAREST = """
const {x, row} = marks.data
const across = plot.inner_width / (plot.x_range.end - plot.x_range.start)
const down = plot.inner_height / (plot.y_range.end - plot.y_range.start)
let nearest = null, least = 12
for (let i = 0; i < x.length; i++) {
  const distance = Math.hypot((x[i] - cb_obj.x) * across, (row[i] - cb_obj.y) * down)
  if (distance < least) [nearest, least] = [i, distance]
}
if (nearest != null) picked.data = {row: [row[nearest]], time: [Date.now()]}
"""


class ScanMap:
    """`pick(trait)` is called after a click on a mark."""

    def __init__(self, pick: Callable[[str], object]) -> None:
        self.marks = ColumnDataSource({name: [] for name in _MARK_COLUMNS}, name="scan-marks", syncable=False)
        self.bars = ColumnDataSource({name: [] for name in _BAR_COLUMNS}, name="scan-bars", syncable=False)
        self.picked = ColumnDataSource({"row": [], "time": []})
        self._bands = ColumnDataSource({"left": [], "right": []})
        self._threshold = ColumnDataSource({"traits": []})
        self._windows: Windows | None = None
        self._traits: pd.Index = pd.Index([], dtype=object)
        self.picked.on_change("data", lambda attr, old, new: pick(str(self._traits[int(new["row"][0]) - 1])))
        shared = {"x_range": Range1d(0, 1), "min_border_left": _LEFT_BORDER, "min_border_right": 6}
        self.counts = new_figure(
            y_range=Range1d(0, 1),
            y_axis_label="Traits",
            height=100,
            tools="",
            toolbar_location=None,
            **shared,
        )
        self.figure = new_figure(y_range=Range1d(1, 0), name="scan-map", sizing_mode="stretch_both", **shared)
        for plot in (self.counts, self.figure):
            plot.vstrip(x0="left", x1="right", source=self._bands, color=GREY, alpha=0.09, line_width=0)
        self._draw_counts()
        self._draw_marks()

    def _draw_counts(self) -> None:
        plot = self.counts
        plot.xaxis.visible = False
        plot.yaxis.ticker = BasicTicker(min_interval=1, desired_num_ticks=3)
        bars = plot.vbar("x", "width", "traits", source=self.bars, color="colour", line_width=0.5)
        plot.hspan(y="traits", source=self._threshold, line_color=GREY, line_dash="dashed")
        tooltips = "Traits with a signal: @traits, @place"
        plot.add_tools(HoverTool(renderers=[bars], tooltips=tooltips, mode="vline", limit=1))

    def _draw_marks(self) -> None:
        plot = self.figure
        plot.ygrid.visible = False
        dots = plot.scatter(
            "x", "row", size="size", source=self.marks, color="colour", fill_alpha="fill", hit_dilation=2
        )
        tooltips = "<b>@trait</b><br>@kind at @lead, probability @probability{0.00}"
        plot.add_tools(HoverTool(renderers=[dots], tooltips=tooltips, visible=False, limit=1))
        models = {"plot": plot, "marks": self.marks, "picked": self.picked}
        plot.js_on_event(Tap, CustomJS(args=models, code=_PICK_NEAREST))

    def show(
        self, windows: Windows, traits: Sequence[str], signals: pd.DataFrame, tally: pd.DataFrame
    ) -> None:
        if windows is not self._windows:
            self._lay_out(windows, traits)
        places = windows.predictors.get_indexer(pd.Index(signals["lead"]))
        signals, places = signals[places >= 0], places[places >= 0]
        credible = (signals["strength"] == "credible").to_numpy()
        is_sound = (signals["caution"] == "").to_numpy()
        size = np.clip(32 / len(traits) ** 0.3, 3, 11)
        self.marks.data = {
            "x": self._axis.x[places],
            "row": self._traits.get_indexer(pd.Index(signals["trait"])).astype(np.int32) + 1,
            "trait": signals["trait"].tolist(),
            "lead": signals["lead"].tolist(),
            "probability": signals["probability"].to_numpy(np.float32),
            "kind": np.where(
                is_sound, np.where(credible, "Credible set", "Weak signal"), "In doubt: a set"
            ).tolist(),
            "colour": np.where(is_sound & (signals["verdict"] == "converged"), BLUE, ORANGE).tolist(),
            "fill": np.where(credible, 0.85, 0.0).astype(np.float32),
            "size": np.where(credible, size, 0.75 * size).astype(np.float32),
        }
        self._show_counts(windows, tally)

    def _show_counts(self, windows: Windows, tally: pd.DataFrame) -> None:
        least = hotspot_size(tally["traits"])
        ends = pd.Series(self._axis.x).groupby(windows.number).agg(["min", "max"])
        found = tally.join(ends)[tally["traits"] > 0]
        self.bars.data = {
            "x": ((found["min"] + found["max"]) / 2).to_numpy(),
            "width": np.full(len(found), 0.8 * np.ptp(self._axis.limits) / max(len(tally), 40)),
            "traits": found["traits"].to_numpy(np.int32),
            "place": [describe_window(window) for _, window in found.iterrows()],
            "colour": np.where(found["is_hotspot"], VERMILION, GREY).tolist(),
        }
        self._threshold.data = {"traits": [least - 0.5]}
        self.counts.y_range.update(end=1.1 * max(least, tally["traits"].max()))

    def _lay_out(self, windows: Windows, traits: Sequence[str]) -> None:
        self._windows, self._traits = windows, pd.Index(list(traits), dtype=object)
        self._axis = PredictorAxis.along(windows.marker_map, len(windows.predictors))
        plot, (low, high), margin = self.figure, self._axis.limits, max(0.6, 0.015 * len(traits))
        plot.x_range.update(start=low, end=high, reset_start=low, reset_end=high)
        bottom, top = len(traits) + margin, 1 - margin
        plot.y_range.update(start=bottom, end=top, reset_start=bottom, reset_end=top)
        self._axis.put_on(plot.xaxis[0])
        self._bands.data = self._axis.bands
        is_named = len(traits) <= MAX_NAMED_ROWS
        names = {row: plot_text(shorten(name, 16)) for row, name in enumerate(traits, 1)} if is_named else {}
        plot.yaxis[0].update(
            axis_label=None if is_named else "Trait, in the order of the file",
            ticker=FixedTicker(ticks=list(names)) if is_named else BasicTicker(min_interval=1),
            major_label_overrides=names,
        )
        plot.min_border_left = self.counts.min_border_left = _NAMED_LEFT_BORDER if is_named else _LEFT_BORDER
