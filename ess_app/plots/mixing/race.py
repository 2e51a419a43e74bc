"""The error of two samplers against their computing time."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import BoxAnnotation, ColumnDataSource, LogTicker, NumeralTickFormatter, Range1d

from ess_app.plots.mixing.frame import mixing_figure
from ess_app.plots.style import GREEN, GREY, PURPLE
from ess_core.running.race import Standing

COLOURS = (PURPLE, GREEN)  # neither is that of a temperature
_LEAST_ERROR, _EARLIEST = 0.001, 0.002


class RacePlot:
    """A thin line for each seed, and a thick one for their median. The axes hold still during a race."""

    def __init__(self, height: int) -> None:
        self._lines = ColumnDataSource(name="race", syncable=False)
        self._span = Range1d(_EARLIEST, 1)
        plot = self.figure = mixing_figure(
            x_axis_label="Computing time of each seed, in seconds",
            y_axis_label="Largest error of an inclusion probability",
            x_axis_type="log",
            y_axis_type="log",
            x_range=self._span,
            y_range=(_LEAST_ERROR, 1.2),
            height=height,
        )
        for axis in plot.axis:
            axis.update(ticker=LogTicker(mantissas=[1, 3]), formatter=NumeralTickFormatter(format="0.[000]"))
        self._noise = BoxAnnotation(fill_color=GREY, fill_alpha=0.18, line_width=0, level="underlay")
        plot.add_layout(self._noise)
        self.show([], 1, 0)
        plot.multi_line("x", "y", source=self._lines, color="colour", line_width="width", line_alpha="alpha")

    def show(self, standings: Sequence[Standing], length: float, noise: float) -> None:
        """Shade the errors below `noise`, which may be the yardstick's own."""
        self._span.end = self._span.reset_end = 1.1 * length
        self._noise.update(top=max(noise, _LEAST_ERROR), visible=noise > _LEAST_ERROR)
        columns: dict[str, list[object]] = {name: [] for name in ("x", "y", "colour", "width", "alpha")}
        for standing, colour in zip(standings, COLOURS, strict=False):
            errors = np.maximum(standing.errors, _LEAST_ERROR)
            looks = [*((seed, 1, 0.55) for seed in errors.T), (np.median(errors, axis=1), 4, 1)]
            for y, width, alpha in looks:
                for name, value in zip(
                    columns, (standing.seconds, y.copy(), colour, width, alpha), strict=True
                ):
                    columns[name].append(value)
        self._lines.data = columns
