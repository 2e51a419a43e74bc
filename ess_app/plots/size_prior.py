"""A thumbnail of the prior on the number of effects."""

import numpy as np
from bokeh.models import BasicTicker, ColumnDataSource, HoverTool

from ess_app.plots.style import BLUE, new_figure
from ess_core.model.priors.size import SizePrior

MAX_BARS = 120


class SizePriorPlot:
    def __init__(self) -> None:
        self._bars = ColumnDataSource({"size": [], "probability": [], "width": []})
        self.figure = new_figure(height=78, tools="", toolbar_location=None, min_border=2)
        self.figure.vbar(
            x="size", top="probability", width="width", source=self._bars, color=BLUE, line_width=0
        )
        self.figure.add_tools(HoverTool(tooltips="@size effects: @probability{0.0%}", mode="vline"))
        self.figure.y_range.start = 0
        self.figure.yaxis.visible = self.figure.ygrid.visible = False
        self.figure.xaxis.ticker = BasicTicker(min_interval=1, desired_num_ticks=5, num_minor_ticks=0)

    def show(self, prior: SizePrior) -> None:
        largest = min(prior.p, max(prior.quantile(0.995), 5))
        step = largest // MAX_BARS + 1
        sizes = np.arange(0, largest + 1, step)
        self._bars.data = {
            "size": sizes,
            "probability": prior.probabilities(largest)[sizes],
            "width": np.full(len(sizes), 0.8 * step),
        }
