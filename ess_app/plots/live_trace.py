"""A quantity against the sweep, a line for each chain, updated in place so that the user's zoom stays."""

import numpy as np
from bokeh.models import BoxAnnotation, ColumnDataSource, DataRange1d, HoverTool, Span

from ess_app.plots.style import GREY, chain_colours, compact_ticks, new_figure, set_patches
from ess_core.support.arrays import Floats, Ints

MAX_POINTS = 300  # a line; fewer with many chains
MAX_POINTS_IN_ALL = 4_000
START_SHARE = 0.03  # of the trace: the climb from the start may leave the axis rather than squash the rest
_LINE_COLUMNS = ("x", "y", "colour", "width", "chain")
_BAND_COLUMNS = ("x", "y", "colour")


def chain_name(rung: int) -> str:
    return "Chain 1 (cold)" if rung == 0 else f"Chain {rung + 1}"


class TracePlot:
    """A pale band behind each line spans the values that thinning has left out, so no spike is lost."""

    def __init__(self, name: str, y_label: str = "", **options: object) -> None:
        self.lines = ColumnDataSource({key: [] for key in _LINE_COLUMNS}, name=name, syncable=False)
        self.bands = ColumnDataSource({key: [] for key in _BAND_COLUMNS}, syncable=False)
        plot = self.figure = new_figure(
            x_axis_label="Sweep",
            y_axis_label=y_label,
            x_range=DataRange1d(range_padding=0),
            **{"sizing_mode": "stretch_both", **options},
        )
        plot.xaxis[0].ticker.update(desired_num_ticks=4, min_interval=1)
        plot.yaxis[0].ticker.desired_num_ticks = 4
        compact_ticks(plot.xaxis[0])
        compact_ticks(plot.yaxis[0])
        plot.patches("x", "y", source=self.bands, fill_color="colour", fill_alpha=0.16, line_color=None)
        lines = plot.multi_line(
            "x", "y", source=self.lines, color="colour", line_width="width", line_join="bevel"
        )
        self.extent = ColumnDataSource({"x": [], "y": []}, syncable=False)
        plot.y_range.renderers = [plot.scatter("x", "y", source=self.extent, size=0, line_width=0)]
        plot.add_tools(HoverTool(renderers=[lines], tooltips="@chain", visible=False, limit=1))
        self._shade = BoxAnnotation(fill_color=GREY, fill_alpha=0.12, line_width=0, level="underlay")
        self._end = Span(dimension="height", line_color=GREY, line_dash="dashed")
        plot.add_layout(self._shade)
        plot.add_layout(self._end)
        self.clear()

    def clear(self) -> None:
        self.lines.data = {key: [] for key in _LINE_COLUMNS}
        set_patches(self.bands, x=[], y=[], colour=[])
        self.extent.data = {"x": [], "y": []}
        self._mark_burn_in(0)

    def show(
        self, sweep: Ints, values: Floats, burn_in: int, low: Floats | None = None, high: Floats | None = None
    ) -> None:
        """Draw the traces.

        The arrays have a row for each sweep and a column for each chain, the cold one first.
        """
        if len(sweep) == 0:
            self.clear()
            return
        chains = values.shape[1]
        step = -(-len(sweep) // min(MAX_POINTS, MAX_POINTS_IN_ALL // chains))
        starts = np.arange(0, len(sweep), step)
        ends = np.minimum(starts + step, len(sweep)) - 1
        x = sweep[ends].astype(float)
        rungs = range(chains - 1, -1, -1)  # the cold chain is drawn last, and so on top
        colours = chain_colours(chains)[::-1]
        self.lines.data = {
            "x": [x] * chains,
            "y": [_finite(values[ends, rung]) for rung in rungs],
            "colour": colours,
            "width": [1.6 if rung == 0 else 1 for rung in rungs],
            "chain": [chain_name(rung) for rung in rungs],
        }
        if low is not None and high is not None:
            outline = np.concatenate(
                [np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)[::-1]]
            )
            set_patches(
                self.bands,
                x=[np.concatenate([x, x[::-1]])] * chains,
                y=[_finite(outline[:, rung]) for rung in rungs],
                colour=list(colours),
            )
        first = int(START_SHARE * len(sweep))
        bulk = _finite(np.concatenate([part[first:] for part in (values, low, high) if part is not None]))
        if not np.isnan(bulk).all():
            self.extent.data = {"x": x[[-1, -1]], "y": np.array([np.nanmin(bulk), np.nanmax(bulk)])}
        self._mark_burn_in(burn_in)

    def _mark_burn_in(self, burn_in: int) -> None:
        self._shade.update(right=burn_in, visible=burn_in > 0)
        self._end.update(location=burn_in, visible=burn_in > 0)
        self.figure.xaxis[0].axis_label = "Sweep (burn-in shaded)" if burn_in else "Sweep"


def _finite(values: Floats) -> np.ndarray:
    return np.where(np.isfinite(values), values, np.nan).astype(np.float32)
