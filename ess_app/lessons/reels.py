"""The parts of a plot that appear bit by bit, as a run is replayed."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Label, Plot
from numpy.typing import ArrayLike

from ess_app.plots.style import FONT


class Reel:
    """A plot's data, let out a part at a time. Going forwards, each row is sent once."""

    def __init__(self, name: str, *columns: str) -> None:
        self.source = ColumnDataSource({column: [] for column in columns}, name=name)
        self.load(due=[], **dict.fromkeys(columns, ()))

    def load(self, due: ArrayLike, **columns: ArrayLike) -> None:
        """Take the rows to replay.

        `due` is the time at which each row appears. A single value stands for every row.
        """
        times, *values = np.broadcast_arrays(*map(np.atleast_1d, (due, *columns.values())))
        order = np.argsort(times, kind="stable")
        self._due, self._shown = times[order], 0
        self._columns = {name: column[order].tolist() for name, column in zip(columns, values, strict=True)}
        self._is_stale = True

    def show(self, time: float) -> None:
        end = int(np.searchsorted(self._due, time, side="right"))
        if self._is_stale or end < self._shown:
            self.source.data = {name: column[:end] for name, column in self._columns.items()}
        elif end > self._shown:
            self.source.stream({name: column[self._shown : end] for name, column in self._columns.items()})
        self._shown, self._is_stale = end, False


class Labels:
    """Words inside a plot. Unlike text glyphs, annotations take their size and colour from plots.css."""

    def __init__(self, plot: Plot, name: str, count: int, **placing: Any) -> None:
        look: dict[str, Any] = {"text_font": FONT, "text_font_style": "bold", "text_baseline": "middle"}
        self._labels = [Label(x=0, y=0, name=f"{name}-{i}", **look, **placing) for i in range(count)]
        self._rows: list[tuple[Any, ...]] = []
        for label in self._labels:
            plot.add_layout(label)

    def load(self, due: ArrayLike, x: ArrayLike, y: ArrayLike, text: list[str]) -> None:
        """Take the labels to replay, as a Reel takes its rows."""
        columns = np.broadcast_arrays(*map(np.atleast_1d, (due, x, y, text)))
        self._rows = list(zip(*(column.tolist() for column in columns), strict=True))

    def show(self, time: float) -> None:
        for label, (due, x, y, text) in zip(self._labels, self._rows, strict=True):
            label.update(x=x, y=y, text=text if due <= time else "")
