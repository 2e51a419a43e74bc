"""Inclusion probabilities along the predictors, updated in place so that the user's zoom stays."""

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, Range1d

from ess_app.plots.peaks import strongest, thin_peaks
from ess_app.plots.predictor_axis import PredictorAxis
from ess_app.plots.style import FONT, GREY, POSTERIOR, TRUTH, new_figure
from ess_app.text.markup import shorten
from ess_core.data.dataset import Dataset
from ess_core.support.arrays import Floats

MAX_MARKS = 2_000
MAX_DOTS = 100  # only these carry a name for the pointer: text costs far more to send than numbers
LEAST_DOTTED = 0.01
MAX_NAMES = 8
LEAST_NAMED = 0.1
# The room that a name takes, as shares of the plot's width for each letter, and of its height.
_LETTER_WIDTH, _LINE_HEIGHT = 0.012, 0.1


class InclusionPlot:
    def __init__(self) -> None:
        self.marks = ColumnDataSource({"x": [], "probability": []}, name="inclusion", syncable=False)
        self._dots = ColumnDataSource({"x": [], "probability": [], "name": []}, syncable=False)
        self.names = ColumnDataSource(_no_names(), syncable=False)
        self._truth = ColumnDataSource({"x": [], "name": []}, name="truth")
        self._bands = ColumnDataSource({"left": [], "right": []})
        self._dataset: Dataset | None = None
        plot = self.figure = new_figure(
            x_range=Range1d(0, 1),
            y_range=Range1d(-0.08, 1.17),
            tools="xbox_zoom,reset,save",
            y_axis_label="Probability",
            sizing_mode="stretch_both",
        )
        plot.yaxis.ticker = [0, 0.25, 0.5, 0.75, 1]
        plot.vstrip(x0="left", x1="right", source=self._bands, color=GREY, alpha=0.09, line_width=0)
        truth = plot.scatter("x", -0.04, source=self._truth, marker="triangle", size=11, color=TRUTH)
        plot.segment(
            "x", 0, "x", "probability", source=self.marks, color=POSTERIOR, line_width=1.5, line_cap="square"
        )
        dots = plot.scatter("x", "probability", size=6, source=self._dots, color=POSTERIOR, line_width=0)
        plot.text(
            "x",
            "y",
            "name",
            source=self.names,
            text_align="align",
            text_font={"value": FONT},
            text_font_size="12px",
            text_font_style="bold",
            text_color=POSTERIOR,
            y_offset=-6,
        )
        plot.add_tools(
            HoverTool(renderers=[dots], tooltips="@name: @probability{0.000}", visible=False, limit=4),
            HoverTool(renderers=[truth], tooltips="@name has a true effect", visible=False, limit=4),
        )

    def show(self, dataset: Dataset, inclusion: Floats | None) -> None:
        if dataset is not self._dataset:
            self._lay_out(dataset)
        if inclusion is None:
            _empty(self.marks, self._dots, self.names)
            return
        kept = thin_peaks(inclusion, MAX_MARKS)
        self.marks.data = {"x": self._axis.x[kept], "probability": inclusion[kept].astype(np.float32)}
        top = kept[strongest(inclusion[kept], MAX_DOTS)]
        top = top[inclusion[top] >= LEAST_DOTTED]
        names = dataset.predictors.names[top].tolist()
        self._dots.data = {"x": self._axis.x[top], "probability": inclusion[top], "name": names}
        self.names.data = self._place_names(self._axis.x[top], inclusion[top], names)

    def clear(self) -> None:
        self._dataset = None
        _empty(self.marks, self._dots, self.names, self._truth, self._bands)

    def _lay_out(self, dataset: Dataset) -> None:
        self._dataset, self._axis = dataset, PredictorAxis.of(dataset)
        low, high = self._axis.limits
        self.figure.x_range.update(start=low, end=high, reset_start=low, reset_end=high)
        self._axis.put_on(self.figure.xaxis[0])
        self._bands.data = self._axis.bands
        true = np.flatnonzero(dataset.predictors.names.isin(dataset.truth))
        self._truth.data = {"x": self._axis.x[true], "name": dataset.predictors.names[true].tolist()}

    def _place_names(self, xs: Floats, ys: Floats, full_names: list[str]) -> dict[str, list]:
        """Name the strongest predictors, unless that would cross a stronger one's name or stem."""
        low, high = self._axis.limits
        names, taken = _no_names(), list[tuple[float, float, float, float]]()
        for x, y, name in zip(xs, ys, (shorten(name, 20) for name in full_names), strict=True):
            if y < LEAST_NAMED or len(taken) == MAX_NAMES:
                break
            share, width = (x - low) / (high - low), _LETTER_WIDTH * (len(name) + 1)
            align = "left" if share < width / 2 else "right" if share > 1 - width / 2 else "center"
            left = share - width * {"left": 0, "center": 0.5, "right": 1}[align]
            right = left + width
            if not any(
                left < stem < right or (left < b and a < right and level - y < _LINE_HEIGHT)
                for stem, a, b, level in taken
            ):
                taken.append((share, left, right, y))
                for column, value in zip(names.values(), (float(x), float(y), name, align), strict=True):
                    column.append(value)
        return names


def _empty(*sources: ColumnDataSource) -> None:
    for source in sources:
        source.data = {column: [] for column in source.data}


def _no_names() -> dict[str, list]:
    return {"x": [], "y": [], "name": [], "align": []}
