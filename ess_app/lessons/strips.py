"""Chains as strips through time, coloured by the explanation that each holds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import FixedTicker, Range1d

from ess_app.lessons.lesson import Lesson
from ess_app.lessons.look import THICK, big_figure, key
from ess_app.lessons.two_modes import BOTH, NEITHER, A, B
from ess_app.plots.style import BLUE, GREY, ORANGE, PURPLE
from ess_app.text.formats import number
from ess_app.text.markup import join, markup
from ess_core.support.arrays import Floats, Ints

COLOURS = np.array([GREY, BLUE, ORANGE, PURPLE])  # by what a model holds
# A mark for one state, which must show on any strip or bar.
RING: dict[str, Any] = {"size": 18, "fill_color": "white", "line_color": "black", "line_width": THICK}
KEY_A, KEY_B = key(COLOURS[A], "A"), key(COLOURS[B], "B")
KEYS = markup(
    '<span class="keys">{}</span>',
    join([KEY_A, KEY_B, key(COLOURS[BOTH], "both"), key(COLOURS[NEITHER], "neither")]),
)


def rung_names(temperatures: Sequence[float]) -> list[str]:
    return [f"T = {number(temperature, 2 if temperature > 2 else 3)}" for temperature in temperatures]


class Strips:
    """A strip for each chain. Row 0 is at the bottom. The path of one state may be drawn over the rows."""

    def __init__(self, lesson: Lesson[Any], name: str) -> None:
        self._x, self._y, self._ticker = Range1d(0, 1), Range1d(0, 1), FixedTicker(ticks=[])
        self.figure = plot = big_figure(x_range=self._x, y_range=self._y)
        plot.yaxis.ticker = self._ticker
        plot.yaxis.major_tick_line_color = plot.yaxis.axis_line_color = None
        plot.ygrid.visible = False
        plot.min_border_right = 16  # for the last tick's label
        self._cells = lesson.reel(f"{name}-strips", "row", "left", "right", "holds", "colour")
        self._path = lesson.reel(f"{name}-path", "sweep", "row")
        plot.hbar("row", 0.84, "right", "left", color="colour", line_color=None, source=self._cells.source)
        # It lies on the strips, so it needs contrast with them and not with the theme.
        for colour, width in (("white", 6), ("black", 3.5)):
            plot.line("sweep", "row", color=colour, width=width, line_join="round", source=self._path.source)

    def load(
        self, history: Ints, names: Sequence[str], due: Ints, edges: Floats | None = None, margin: float = 0
    ) -> None:
        """Take a history to replay.

        `history` has a column for each strip, and a row for each of the times in `due`.

        The rows lie between `edges` on the axis, or else one unit apart.
        `margin` is a share of the width to leave on the right.
        """
        looks, rows = history.shape
        edges = np.arange(looks + 1.0) if edges is None else edges
        self._due, self._middles = due, (edges[:-1] + edges[1:]) / 2
        self._x.end = edges[-1] * (1 + margin)
        self._y.update(start=-0.5, end=rows - 0.5)
        self._ticker.ticks = list(range(rows))
        self.figure.yaxis.major_label_overrides = dict(enumerate(names))
        self.figure.xaxis.bounds = (0, edges[-1])
        look, row = np.indices(history.shape).reshape(2, -1)
        held, overlap = history[look, row], edges[-1] / 400  # the overlap hides the hairline between cells
        self._cells.load(
            due[look],
            row=row,
            left=edges[look],
            right=edges[look + 1] + overlap,
            holds=held,
            colour=COLOURS[held],
        )

    def follow(self, rows: Ints, start: int = 0) -> None:
        """Draw the path of one state over the strips just loaded: its row at each time from `start` on."""
        span = slice(start, start + len(rows))
        self._path.load(self._due[span], sweep=self._middles[span], row=rows)
