"""A bar for each of a few named things, with its figure, and a mark where it should be."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import ColumnDataSource, FixedTicker, LinearAxis, NumeralTickFormatter, Range1d
from numpy.typing import ArrayLike

from ess_app.plots.mixing.frame import HEIGHT, mixing_figure
from ess_app.plots.style import BLUE, ORANGE, tidy
from ess_app.text.formats import number
from ess_core.support.wording import percent

_ROW_HEIGHT = 20


class BarPlot:
    """Bars with their figures in a column on the right, where none can be taken for that of a mark."""

    def __init__(self, name: str, x_label: str, as_percent: bool = True) -> None:
        self._bars = ColumnDataSource({"row": [], "value": [], "target": []}, name=name, syncable=False)
        self._as_percent = as_percent
        self._rows, self._span = Range1d(1, 0), Range1d(0, 1)
        plot = self.figure = mixing_figure(
            x_axis_label=x_label, x_range=self._span, y_range=self._rows, tools="", toolbar_location=None
        )
        self._ticks, self._names, self._figures = FixedTicker(ticks=[]), plot.yaxis[0], LinearAxis()
        plot.add_layout(self._figures, "right")
        tidy(plot)
        for axis in plot.yaxis:
            axis.update(ticker=self._ticks, axis_line_color=None, major_tick_line_color=None)
        plot.xgrid.visible, plot.ygrid.visible = True, False
        plot.xaxis[0].ticker.desired_num_ticks = 3
        if as_percent:
            plot.xaxis.formatter = NumeralTickFormatter(format="0%")
        plot.hbar(y="row", right="value", height=0.6, source=self._bars, color=BLUE, line_width=0)
        plot.hbar("row", 0.85, "target", "target", source=self._bars, line_color=ORANGE, line_width=3)

    def show(self, labels: Sequence[str], values: ArrayLike, targets: ArrayLike) -> None:
        """Draw the bars and the marks. NaN draws none."""
        values = np.asarray(values, dtype=float)
        targets = np.broadcast_to(np.asarray(targets, dtype=float), values.shape)
        rows = list(range(len(labels)))
        self._span.end = 1.04 * (np.nanmax([0, *values, *targets]) or 1)
        self.figure.height = max(HEIGHT, _ROW_HEIGHT * len(labels) + 60)
        self._rows.update(start=max(len(rows), 1) - 0.5, end=-0.5)
        self._ticks.ticks = rows
        self._names.major_label_overrides = dict(enumerate(labels))
        figures = (percent(value) if self._as_percent else number(value, 2) for value in values.tolist())
        self._figures.major_label_overrides = dict(enumerate(figures))
        self._bars.data = {"row": rows, "value": values, "target": targets.copy()}
