"""A bar for each of a few named things, with its figure, and a mark where it should be."""

from collections.abc import Callable, Sequence

import numpy as np
from bokeh.core.properties import value
from bokeh.models import ColumnDataSource, FactorRange, NumeralTickFormatter, Range1d
from numpy.typing import ArrayLike

from ess_app.plots.mixing.curves import HEIGHT
from ess_app.plots.style import BLUE, FONT, GREY, ORANGE, new_figure

_ROW_HEIGHT = 20


class BarPlot:
    def __init__(self, name: str, x_label: str, words: Callable[[float], str], percent: bool = True) -> None:
        self._bars, self._words = ColumnDataSource(name=name, syncable=False), words
        self._rows, self._span = FactorRange(), Range1d(0, 1)
        plot = self.figure = new_figure(
            x_axis_label=x_label, x_range=self._span, y_range=self._rows, tools="", toolbar_location=None
        )
        self.show([], [], [])
        plot.xgrid.visible, plot.ygrid.visible = True, False
        plot.xaxis[0].ticker.desired_num_ticks = 4
        if percent:
            plot.xaxis.formatter = NumeralTickFormatter(format="0%")
        plot.hbar(y="label", right="value", height=0.6, source=self._bars, color=BLUE, line_width=0)
        plot.hbar("label", 0.85, "target", "target", source=self._bars, line_color=ORANGE, line_width=3)
        look = {
            "text_color": GREY,
            "text_font": value(FONT),
            "text_font_size": "12px",
            "text_baseline": "middle",
        }
        plot.text("end", "label", "words", x_offset=6, source=self._bars, **look)

    def show(self, labels: Sequence[str], values: ArrayLike, targets: ArrayLike) -> None:
        """NaN draws no bar, or no mark."""
        values = np.asarray(values, dtype=float)
        targets = np.broadcast_to(np.asarray(targets, dtype=float), values.shape)
        ends = np.nan_to_num(np.fmax(values, targets))
        self._rows.factors = list(labels)[::-1]
        self._span.end = 1.18 * (ends.max(initial=0) or 1)
        self.figure.height = max(HEIGHT, _ROW_HEIGHT * len(labels) + 50)
        self._bars.data = {
            "label": list(labels),
            "value": values,
            "target": targets.copy(),
            "end": ends,
            "words": [self._words(bar) for bar in values.tolist()],
        }
