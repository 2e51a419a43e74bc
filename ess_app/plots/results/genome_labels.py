"""Numbers and names for the signals of the genome plot, wherever there is room for them."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

from ess_app.plots.predictor_axis import PredictorAxis
from ess_app.plots.results.common import names_of, set_colour
from ess_app.plots.style import FONT, GREY, ink_on
from ess_app.text.markup import shorten
from ess_core.posterior.analysis import Analysis
from ess_core.support.arrays import Floats

_MOST_LABELS = 20
_LONGEST_NAME = 16
# The room that a badge and a letter take, as shares of the plot's width, and a line, of its height.
_BADGE_WIDTH, _LETTER_WIDTH, _LINE_HEIGHT = 0.035, 0.013, 0.09
_BADGE_ROWS = (1.09, 1.19)
_TEXT: dict[str, Any] = {"text_font": {"value": FONT}, "text_font_size": "12px", "text_baseline": "middle"}


def label_signals(plot: figure, analysis: Analysis, axis: PredictorAxis) -> float:
    """Returns the height that the labels need."""
    badges, weak = _badges(analysis, axis), _weak_names(analysis, axis)
    if badges["x"]:  # Bokeh 3.10 throws on an empty column of text colours
        shared = {"source": ColumnDataSource(badges), "y_offset": 1, **_TEXT}
        plot.scatter("x", "y", size=17, color="colour", source=shared["source"])
        plot.text("x", "y", "number", text_color="ink", text_align="center", **shared)
        beside: dict[str, Any] = {"text_align": "align", "x_offset": "offset"}
        plot.text("x", "y", "name", text_color="colour", text_font_style="bold", **beside, **shared)
    if weak["x"]:
        source = ColumnDataSource(weak)
        plot.text("x", "y", "name", text_color=GREY, text_align="align", y_offset=-15, source=source, **_TEXT)
    return max([1, *badges["y"], *(y + _LINE_HEIGHT for y in weak["y"])]) + 0.06


def _badges(analysis: Analysis, axis: PredictorAxis) -> dict[str, list[Any]]:
    """Each set's number, in the lowest row with room for it; and its lead's name, where that fits too."""
    leads = np.array([signal.lead for signal in analysis.signals[:_MOST_LABELS]], dtype=np.int64)
    shares, rows = _share(axis, axis.x[leads]), np.zeros(len(leads))
    for index, share in enumerate(shares):
        taken = rows[np.abs(shares - share) < _BADGE_WIDTH]
        rows[index] = next((row for row in _BADGE_ROWS if row not in taken), 0)
    placed = np.flatnonzero(rows).tolist()
    names = [shorten(name, _LONGEST_NAME) for name in names_of(analysis, leads[placed])]
    sides = sides_with_room(shares[placed], rows[placed], names)
    colours = [set_colour(index + 1) for index in placed]
    return {
        "x": axis.x[leads[placed]].tolist(),
        "y": rows[placed].tolist(),
        "number": [str(index + 1) for index in placed],
        "colour": colours,
        "ink": list(map(ink_on, colours)),
        "name": [name if side else "" for name, side in zip(names, sides, strict=True)],
        "align": ["right" if side < 0 else "left" for side in sides],
        "offset": [12 * side for side in sides],
    }


def sides_with_room(shares: Floats, rows: Floats, names: list[str]) -> list[int]:
    """Where each name fits beside its badge: 1 on the right, or else -1 on the left, or else 0."""
    sides, filled_to = [0] * len(names), dict.fromkeys(rows, 0.0)
    for index in np.argsort(shares):
        share, row, width = shares[index], rows[index], _LETTER_WIDTH * len(names[index])
        if _BADGE_WIDTH + width < shares[(rows == row) & (shares > share)].min(initial=1) - share:
            sides[index] = 1
        elif _BADGE_WIDTH + width < share - filled_to[row]:
            sides[index] = -1
        filled_to[row] = share + width if sides[index] == 1 else share
    return sides


def _weak_names(analysis: Analysis, axis: PredictorAxis) -> dict[str, list[Any]]:
    """The lead of each weak signal, over its bar, unless that would cross a stronger signal."""
    labels: dict[str, list[Any]] = {"x": [], "y": [], "name": [], "align": []}
    stems = [_share(axis, axis.x[signal.lead]) for signal in analysis.signals]
    taken: list[tuple[float, float, float]] = []
    for signal in analysis.weak_signals[:_MOST_LABELS]:
        x, y = float(axis.x[signal.lead]), float(signal.probability)
        name = shorten(analysis.dataset.predictors.names[signal.lead], _LONGEST_NAME)
        share, width = _share(axis, x), _LETTER_WIDTH * len(name)
        for align, left in (("center", share - width / 2), ("left", share), ("right", share - width)):
            right = left + width
            crosses = any(left < stem < right for stem in stems) or any(
                left < end and start < right and abs(level - y) < _LINE_HEIGHT for start, end, level in taken
            )
            if left >= 0 and right <= 1 and not crosses:
                taken.append((left, right, y))
                for column, value in zip(labels.values(), (x, y, name, align), strict=True):
                    column.append(value)
                break
        stems.append(share)
    return labels


def _share(axis: PredictorAxis, x: Any) -> Any:
    low, high = axis.limits
    return (x - low) / (high - low)
