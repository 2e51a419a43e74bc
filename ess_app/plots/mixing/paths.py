"""Each state's path up and down the ladder, in a lane of its own."""

import numpy as np
from bokeh.models import ColumnDataSource, DataRange1d, FixedTicker, NumeralTickFormatter, Range1d

from ess_app.plots.mixing.frame import mixing_figure
from ess_app.plots.style import BLUE, GREY, VERMILION
from ess_core.sampling.records import Trace

MAX_LANES = 6
_ROWS = 160  # the latest, of the trace
_DEPTH = 0.72  # of a lane, from the cold chain to the hottest


class PathPlot:
    def __init__(self, name: str) -> None:
        self._paths = ColumnDataSource({"x": [], "y": []}, name=name, syncable=False)
        self._ends = ColumnDataSource({"x": [], "y": [], "colour": []}, syncable=False)
        self._lanes = ColumnDataSource({"bottom": [], "top": []}, syncable=False)
        self._span, self._ticks = Range1d(0, 1), FixedTicker(ticks=[])
        plot = self.figure = mixing_figure(
            height=250,
            x_axis_label="The latest sweeps, counted from the start of burn-in",
            x_range=DataRange1d(range_padding=0.01),
            y_range=self._span,
            tools="xbox_zoom,reset,save",
        )
        plot.xaxis.formatter = NumeralTickFormatter(format="0,0")
        plot.xaxis[0].ticker.min_interval = 1
        plot.ygrid.visible, plot.yaxis.ticker = False, self._ticks
        plot.hstrip("bottom", "top", source=self._lanes, fill_color=GREY, fill_alpha=0.1, line_color=None)
        plot.multi_line("x", "y", source=self._paths, color=GREY, line_width=1.4, line_join="round")
        plot.scatter("x", "y", source=self._ends, color="colour", size=5, line_color=None)

    def show(self, trace: Trace) -> None:
        sweep, chains = trace.sweep[-_ROWS:].astype(float), trace.walker.shape[1]
        lanes = min(chains, MAX_LANES)
        rung = np.argsort(trace.walker[-_ROWS:], axis=1)[:, :lanes]
        middles = -np.arange(lanes)
        height = middles + _DEPTH * (rung / max(chains - 1, 1) - 0.5)
        rows, states = np.nonzero((rung == 0) | (rung == chains - 1))
        self._paths.data = {"x": [sweep] * lanes, "y": list(height.T.copy())}
        self._ends.data = {
            "x": sweep[rows],
            "y": height[rows, states],
            "colour": np.where(rung[rows, states] == 0, BLUE, VERMILION).tolist(),
        }
        self._lanes.data = {"bottom": middles - _DEPTH / 2, "top": middles + _DEPTH / 2}
        self._span.update(start=0.5 - lanes, end=0.5, reset_start=0.5 - lanes, reset_end=0.5)
        self._ticks.ticks = middles.tolist()
        self.figure.yaxis.major_label_overrides = {-lane: f"State {lane + 1}" for lane in range(lanes)}
