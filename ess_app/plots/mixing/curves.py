"""Any number of named lines on one pair of axes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, DataRange1d, HoverTool

from ess_app.plots.mixing.frame import mixing_figure
from ess_app.plots.style import compact_ticks, set_patches


@dataclass(frozen=True)
class Curve:
    label: str
    x: np.ndarray
    y: np.ndarray
    colour: str


class CurvePlot:
    """Named curves on one pair of axes.

    The first curve is drawn on top. `filled` shades each down to zero.
    """

    def __init__(self, name: str, x_label: str, y_label: str, filled: bool = False, **options: Any) -> None:
        self._lines = ColumnDataSource(name=name, syncable=False)
        self._fills = ColumnDataSource(syncable=False)
        plot = self.figure = mixing_figure(
            x_axis_label=x_label, y_axis_label=y_label, x_range=DataRange1d(range_padding=0.01), **options
        )
        self._filled = filled
        self.show([])
        compact_ticks(plot.xaxis[0])
        if filled:
            plot.patches("x", "y", source=self._fills, fill_color="colour", fill_alpha=0.09, line_color=None)
            plot.y_range.start = 0
        lines = plot.multi_line("x", "y", source=self._lines, color="colour", line_width=2, line_join="round")
        plot.add_tools(HoverTool(renderers=[lines], tooltips="@label", visible=False, limit=1))

    def show(self, curves: Sequence[Curve]) -> None:
        curves = curves[::-1]
        xs, ys = [c.x.astype(float) for c in curves], [c.y.astype(float) for c in curves]
        if self._filled:
            xs, ys = [np.pad(x, 1, mode="edge") for x in xs], [np.pad(y, 1) for y in ys]
            set_patches(self._fills, x=xs, y=ys, colour=[c.colour for c in curves])
        labels, colours = [c.label for c in curves], [c.colour for c in curves]
        self._lines.data = {"x": xs, "y": ys, "label": labels, "colour": colours}
