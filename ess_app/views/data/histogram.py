"""A histogram that is updated in place."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource, HoverTool

from ess_app.plots.style import BLUE, compact_ticks, new_figure
from ess_app.text.formats import number
from ess_app.text.markup import plot_text
from ess_core.support.arrays import Floats

FEWEST_BARS, MOST_BARS = 8, 40


class Histogram:
    def __init__(self, name: str, counted: str) -> None:
        self._bars = ColumnDataSource({"left": [], "right": [], "count": [], "span": []}, name=f"{name}_bars")
        self._figure = new_figure(height=190, tools="", toolbar_location=None, y_axis_label=counted)
        self._figure.quad(
            left="left", right="right", top="count", bottom=0, source=self._bars, color=BLUE, line_width=0
        )
        self._figure.add_tools(HoverTool(tooltips=[("Values", "@span"), (counted, "@count{0,0}")]))
        self._figure.y_range.start = 0
        self._figure.yaxis.ticker.min_interval = 1
        compact_ticks(self._figure.yaxis)
        self.view = pn.pane.Bokeh(self._figure, sizing_mode="stretch_width", margin=0)

    def show(self, values: Floats, label: str) -> None:
        bars = int(np.clip(2 * np.sqrt(len(values)), FEWEST_BARS, MOST_BARS))
        low, span = values.min(), np.ptp(values) or 1.0
        counts, edges = np.histogram((values - low) / span, bars, range=(0, 1))
        edges, gap = low + span * edges, 0.04 * span / bars
        self._bars.data = {
            "left": edges[:-1] + gap,
            "right": edges[1:] - gap,
            "count": counts,
            "span": [f"{number(edges[bar], 4)} to {number(edges[bar + 1], 4)}" for bar in range(bars)],
        }
        self._figure.xaxis.axis_label = plot_text(label)
