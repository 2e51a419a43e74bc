"""A scan's signals by trait and position, under the number of traits at each position."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from bokeh.events import Tap
from bokeh.models import (
    BasicTicker,
    ColumnDataSource,
    CustomJS,
    CustomJSTickFormatter,
    FixedTicker,
    HoverTool,
    Range1d,
)

from ess_app.plots.predictor_axis import PredictorAxis
from ess_app.plots.style import BLUE, GREY, ORANGE, VERMILION, new_figure
from ess_app.text.markup import plot_text
from ess_app.text.scan_wording import describe_window
from ess_core.scan.hotspots import Windows, hotspot_size
from ess_core.support.arrays import Floats
from ess_core.support.wording import shorten

MAX_NAMED_ROWS = 25
_LEFT_BORDER, _NAMED_LEFT_BORDER = 60, 130
_RIGHT_BORDER = 36  # The toolbar stands here, since inside the plot it would take the clicks on the marks.
_MARK_COLUMNS = ("x", "row", "trait", "lead", "probability", "kind", "reach", "colour", "fill", "size")
_BAR_COLUMNS = ("x", "width", "traits", "place", "colour", "window")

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
if (nearest != null) picked.data = {key: [marks.data.trait[nearest]], time: [Date.now()]}
"""
# Bars are a few pixels wide, so a click that is on none takes the tallest one close by.
_PICK_BAR = """
const {x, width, traits, window} = bars.data
const across = plot.inner_width / (plot.x_range.end - plot.x_range.start)
const gap = (i) => (Math.abs(x[i] - cb_obj.x) - width[i] / 2) * across
const close = [...x.keys()].filter((i) => gap(i) < 8).sort((i, j) => traits[j] - traits[i])
const bar = close.find((i) => gap(i) <= 0 && cb_obj.y <= traits[i]) ?? close[0]
if (bar != null) picked.data = {key: [window[bar]], time: [Date.now()]}
"""


class ScanMap:
    """The map of a scan.

    `pick(trait)` is called after a click on a mark, and `pick_window(number)` after one on a bar.
    """

    def __init__(self, pick: Callable[[str], object], pick_window: Callable[[int], object]) -> None:
        self.marks = ColumnDataSource({name: [] for name in _MARK_COLUMNS}, name="scan-marks", syncable=False)
        self.bars = ColumnDataSource({name: [] for name in _BAR_COLUMNS}, name="scan-bars", syncable=False)
        self.picked, self.picked_bar = (ColumnDataSource({"key": [], "time": []}) for _ in range(2))
        self._bands, self._rows, self._chosen = (
            ColumnDataSource({"left": [], "right": []}) for _ in range(3)
        )
        self._threshold, self._diagonal = ColumnDataSource({"traits": []}), ColumnDataSource({"ends": []})
        self._windows: Windows | None = None
        self._down: object = None  # what the vertical axis shows
        self.picked.on_change("data", lambda attr, old, new: pick(str(new["key"][0])))
        self.picked_bar.on_change("data", lambda attr, old, new: pick_window(int(new["key"][0])))
        shared = {
            "x_range": Range1d(0, 1),
            "min_border_left": _LEFT_BORDER,
            "min_border_right": _RIGHT_BORDER,
        }
        self.counts = new_figure(
            y_range=Range1d(0, 1),
            y_axis_label="Traits",
            height=100,
            name="scan-counts",
            tools="",
            toolbar_location=None,
            **shared,
        )
        self.figure = new_figure(y_range=Range1d(1, 0), name="scan-map", sizing_mode="stretch_both", **shared)
        self.figure.update(toolbar_location="right", toolbar_inner=False)
        for plot in (self.counts, self.figure):
            plot.vstrip(x0="left", x1="right", source=self._bands, color=GREY, alpha=0.09, line_width=0)
            plot.vstrip(x0="left", x1="right", source=self._chosen, color=VERMILION, alpha=0.18, line_width=0)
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
        models = {"plot": plot, "bars": self.bars, "picked": self.picked_bar}
        plot.js_on_event(Tap, CustomJS(args=models, code=_PICK_BAR))

    def _draw_marks(self) -> None:
        plot = self.figure
        plot.ygrid.visible = False
        plot.hstrip(y0="left", y1="right", source=self._rows, color=GREY, alpha=0.07, line_width=0)
        plot.line("ends", "ends", source=self._diagonal, color=GREY, alpha=0.5)
        dots = plot.scatter(
            "x", "row", size="size", source=self.marks, color="colour", fill_alpha="fill", hit_dilation=2
        )
        tooltips = "<b>@trait</b><br>@kind at @lead@reach, probability @probability{0.00}"
        plot.add_tools(HoverTool(renderers=[dots], tooltips=tooltips, visible=False, limit=1))
        models = {"plot": plot, "marks": self.marks, "picked": self.picked}
        plot.js_on_event(Tap, CustomJS(args=models, code=_PICK_NEAREST))

    def show(
        self,
        windows: Windows,
        traits: Sequence[str],
        signals: pd.DataFrame,
        tally: pd.DataFrame,
        trait_places: pd.DataFrame | None = None,
    ) -> None:
        """Draw the scan so far.

        `traits` are those that have finished. Given their places, it is the cis/trans plot.
        """
        if windows is not self._windows:
            self._lay_out(windows)
        signals = windows.marks(signals)
        if trait_places is None:
            rows = self._in_order(traits, signals["trait"])
        else:
            rows = self._along_genome(trait_places, signals["trait"])
        signals = signals[shown := ~np.isnan(rows)]
        credible = (signals["strength"] == "credible").to_numpy()
        is_sound = (signals["caution"] == "").to_numpy()
        size = np.clip(32 / max(1, len(traits)) ** 0.3, 3, 11)
        self.marks.data = {
            "x": self._axis.x[signals["place"].to_numpy()],
            "row": rows[shown],
            "trait": signals["trait"].tolist(),
            "lead": signals["lead"].tolist(),
            "probability": signals["probability"].to_numpy(np.float32),
            "kind": np.where(
                is_sound, np.where(credible, "Signal", "Weak signal"), "In doubt: a signal"
            ).tolist(),
            "reach": [kind and f" ({kind})" for kind in signals["cis_or_trans"]],
            "colour": np.where(is_sound & (signals["verdict"] == "converged"), BLUE, ORANGE).tolist(),
            "fill": np.where(credible, 0.85, 0.0).astype(np.float32),
            "size": np.where(credible, size, 0.75 * size).astype(np.float32),
        }
        self._show_counts(windows, tally)

    def highlight(self, window: int | None) -> None:
        """Shade one window, or none."""
        self._chosen.data = {"left": [], "right": []}
        if window is not None and self._windows is not None:
            x, half = self._axis.x[self._windows.number == window], self._window_width(self._windows) / 2
            middle = (x.min() + x.max()) / 2
            self._chosen.data = {"left": [middle - half], "right": [middle + half]}

    def _window_width(self, windows: Windows) -> float:
        return float(np.ptp(self._axis.limits) / max(windows.number.max() + 1, 40))

    def _show_counts(self, windows: Windows, tally: pd.DataFrame) -> None:
        least = hotspot_size(tally["traits"])
        ends = pd.Series(self._axis.x).groupby(windows.number).agg(["min", "max"])
        found = tally.join(ends)[tally["traits"] > 0]
        self.bars.data = {
            "x": ((found["min"] + found["max"]) / 2).to_numpy(),
            "width": np.full(len(found), 0.8 * self._window_width(windows)),
            "traits": found["traits"].to_numpy(np.int32),
            "window": found.index.to_numpy(np.int32),
            "place": [describe_window(window, windows.units) for _, window in found.iterrows()],
            "colour": np.where(found["is_hotspot"], VERMILION, GREY).tolist(),
        }
        self._threshold.data = {"traits": [least - 0.5]}
        self.counts.y_range.update(end=1.1 * max(least, tally["traits"].max()))

    def _lay_out(self, windows: Windows) -> None:
        self._windows, self._down = windows, None
        self._axis = PredictorAxis.along(windows.marker_map, len(windows.predictors))
        low, high = self._axis.limits
        self.figure.x_range.update(start=low, end=high, reset_start=low, reset_end=high)
        self._axis.put_on(self.figure.xaxis[0])
        self._bands.data = self._axis.bands

    def _in_order(self, traits: Sequence[str], wanted: pd.Series) -> Floats:
        """Give each trait a row, so that the axis grows with the scan. Returns those of the wanted."""
        margin, is_named = max(0.6, 0.015 * len(traits)), len(traits) <= MAX_NAMED_ROWS
        self._span(max(1, len(traits)) + margin, 1 - margin, keep_zoom=isinstance(self._down, list))
        names = [plot_text(shorten(name, 16)) for name in traits] if is_named else []
        if not isinstance(self._down, list) or self._down != names:
            self._down = names
            # Not as overrides of the labels, since the browser never forgets one of those.
            self.figure.yaxis[0].update(
                axis_label=None if is_named else "Finished traits, in the order of the file",
                ticker=FixedTicker(ticks=list(range(1, len(names) + 1)))
                if names
                else BasicTicker(min_interval=1),
                formatter=CustomJSTickFormatter(
                    args={"names": names}, code="return names[tick - 1] ?? `${tick}`"
                ),
            )
            self._rows.data, self._diagonal.data = {"left": [], "right": []}, {"ends": []}
            self._set_left_border(_NAMED_LEFT_BORDER if is_named else _LEFT_BORDER)
        return pd.Index(list(traits), dtype=object).get_indexer(pd.Index(wanted)) + 1.0

    def _along_genome(self, trait_places: pd.DataFrame, wanted: pd.Series) -> Floats:
        """Put the genome on both axes. Returns where the wanted traits lie, or NaN."""
        axis = self._axis
        if self._down is not axis:
            self._down = axis
            self._span(*axis.limits, keep_zoom=False)
            axis.put_on(self.figure.yaxis[0])
            self.figure.yaxis[0].axis_label = "Where the trait’s gene lies"
            self._rows.data, self._diagonal.data = axis.bands, {"ends": list(axis.limits)}
            self._set_left_border(_NAMED_LEFT_BORDER)  # Zoomed in, the ticks name positions.
        return axis.of_stretches(trait_places.reindex(wanted.to_numpy()))

    def _span(self, start: float, end: float, keep_zoom: bool) -> None:
        down = self.figure.y_range
        is_zoomed = keep_zoom and abs(down.end - down.start) < 0.999 * abs(down.reset_end - down.reset_start)
        down.update(reset_start=start, reset_end=end, **({} if is_zoomed else {"start": start, "end": end}))

    def _set_left_border(self, pixels: int) -> None:
        self.figure.min_border_left = self.counts.min_border_left = pixels
