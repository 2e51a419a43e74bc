"""The size and the axes that the mixing plots share."""

from typing import Any

from bokeh.models import Range1d
from bokeh.plotting import figure

from ess_app.plots.style import new_figure

HEIGHT = 230


def mixing_figure(**options: Any) -> figure:
    """Make a plot with room for its top label, which would otherwise touch the words above."""
    return new_figure(**{"height": HEIGHT, "min_border_top": 14, **options})


def reach(span: Range1d, top: float) -> None:
    """Make an axis run from zero to `top`. Leaves the user's zoom alone unless the top has changed."""
    start, end = -0.03 * top, 1.03 * top
    if span.reset_end != end:
        span.update(start=start, end=end, reset_start=start, reset_end=end)


def reach_probability(span: Range1d, largest: float) -> None:
    """Extend an axis to hold this probability. It has few steps, so that a live plot holds still."""
    reach(span, next((top for top in (0.05, 0.25, 0.5) if largest < 0.95 * top), 1.0))
