"""The small plot that goes with a concern."""

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, Plot

from ess_app.plots.results.common import label_with_names, saved_as
from ess_app.plots.style import BLUE, GREY, VERMILION, compact_ticks, new_figure
from ess_app.text.markup import plot_text
from ess_core.posterior.checks.concern import Sketch
from ess_core.support.arrays import Ints
from ess_core.support.wording import shorten

_HEIGHT = 170
_MOST_DOTS = 1_000


def sketch_plot(sketch: Sketch) -> Plot:
    labels = {"x_axis_label": sketch.x_label, "y_axis_label": sketch.y_label}
    plot = new_figure(
        height=_HEIGHT, tools="save", **{k: plot_text(shorten(v, 32)) for k, v in labels.items()}
    )
    marked = np.zeros(len(sketch.x), bool) if sketch.marked is None else sketch.marked
    shown = _some_dots(sketch)
    stands_out = marked[shown] & (marked.mean() < 0.1)
    source = ColumnDataSource(
        {
            "x": sketch.x[shown],
            "y": sketch.y[shown],
            "colour": np.where(marked[shown], VERMILION, BLUE).tolist(),
            "size": np.where(stands_out, 9, 4.5),
            "name": [sketch.names[i] if sketch.names else "" for i in shown],
        },
        name="sketch",
    )
    if sketch.bars:
        plot.vbar("x", 0.7, "y", source=source, color="colour", line_width=0)
        plot.y_range.start = 0
    else:
        dots = plot.scatter("x", "y", source=source, color="colour", size="size", alpha=0.75, line_width=0)
        if sketch.names:
            plot.add_tools(HoverTool(renderers=[dots], tooltips="@name", visible=False, limit=3))
    if sketch.expected is not None:
        plot.line(*sketch.expected, color=GREY, line_dash="dashed", line_width=1.5)
    compact_ticks(plot.yaxis[0])
    plot.yaxis[0].ticker.desired_num_ticks = 4
    if sketch.ticks:
        label_with_names(plot.xaxis[0], list(sketch.ticks))
    return saved_as(plot, "concern")


def _some_dots(sketch: Sketch) -> Ints:
    """An even spread of them, with both tails and the first that are marked."""
    order = np.argsort(sketch.y)
    if len(order) <= _MOST_DOTS:
        return np.arange(len(order))
    tail, spread = _MOST_DOTS // 20, np.linspace(0, len(order) - 1, _MOST_DOTS).astype(np.int64)
    marked = order[:0] if sketch.marked is None else np.flatnonzero(sketch.marked)[:tail]
    return np.unique(np.concatenate([order[spread], order[:tail], order[-tail:], marked]))
