"""One look for every plot.

Each colour is legible on white and on the dark theme, whose axes and backgrounds the page sets by itself.
The hues are Okabe and Ito's, which readers with any common colour blindness can tell apart.
"""

from typing import Any

import numpy as np
from bokeh.models import Axis, ColumnDataSource, CustomJSTickFormatter, Plot
from bokeh.palettes import interp_palette
from bokeh.plotting import figure

BLUE = "#1480c4"
SKY = "#56b4e9"
GREEN = "#009e73"
ORANGE = "#e69f00"
VERMILION = "#d55e00"
PURPLE = "#cc79a7"
GREY = "#868e96"  # for reference lines and for text inside a plot

POSTERIOR = BLUE
PRIOR = GREY
TRUTH = GREEN
CATEGORIES = (BLUE, ORANGE, GREEN, PURPLE, VERMILION, SKY)

FONT = "Roboto, Helvetica, Arial, sans-serif"

_COLD_TO_HOT = (BLUE, "#8cc5e8", "#f0b840", VERMILION)


def chain_colours(chains: int) -> list[str]:
    """Return a colour for each chain, from the cold one's blue to the hottest one's red."""
    return [BLUE] if chains == 1 else list(interp_palette(_COLD_TO_HOT, chains))


def category_colour(index: int) -> str:
    return CATEGORIES[index % len(CATEGORIES)]


def ink_on(colour: str) -> str:
    """The colour of text on a patch of this one."""
    return "white" if colour in (BLUE, VERMILION) else "black"


def set_patches(source: ColumnDataSource, **columns: list[Any]) -> None:
    """Give patches new rows.

    Never with fewer rows than before: Bokeh can paint patches by a stale index, and then throws.
    """
    blanks = len(source.data.get("x", ())) - len(columns["x"])
    fillers = {"x": np.full(1, np.nan), "y": np.full(1, np.nan), "colour": GREY}
    source.data = {name: [*values, *[fillers[name]] * blanks] for name, values in columns.items()}


def compact_ticks(axis: Axis) -> None:
    """Write 20k and 1.5M, where Bokeh would write 2.000e+4."""
    axis.formatter = CustomJSTickFormatter(
        code="""
        const top = Math.max(...ticks.map(Math.abs))
        const [unit, suffix] = top >= 1e6 ? [1e6, "M"] : top >= 1e4 ? [1e3, "k"] : [1, ""]
        return tick == 0 ? "0" : (tick / unit).toLocaleString("en-GB", {maximumSignificantDigits: 7}) + suffix
        """
    )


def tidy(plot: Plot) -> None:
    """Take a plot's logo, minor ticks and frame away, and show its toolbar only under the pointer."""
    plot.toolbar.logo = None
    plot.toolbar.autohide = True
    plot.toolbar_inner = True
    plot.toolbar.stylesheets = [":host { background: none !important; }"]  # or a white band hides labels
    plot.outline_line_color = None
    plot.xgrid.visible = False
    plot.axis.minor_tick_line_color = None
    plot.axis.major_tick_in, plot.axis.major_tick_out = 0, 2
    plot.axis.axis_label_text_font_style = "normal"
    plot.axis.axis_label_text_font = plot.axis.major_label_text_font = FONT


def new_figure(**options: Any) -> figure:
    """A tidy Bokeh figure. Dragging zooms, and the wheel is left to scroll the page."""
    defaults = {"tools": "box_zoom,reset,save", "toolbar_location": "above", "sizing_mode": "stretch_width"}
    plot = figure(**{**defaults, **options})
    tidy(plot)
    return plot
