"""Type and lines for a projector. Sizes follow the window, so a lesson fills any screen."""

from importlib.resources import files
from typing import Any

import panel as pn
from bokeh.models import CategoricalAxis, NumeralTickFormatter
from bokeh.plotting import figure

from ess_app.plots.style import GREY, new_figure
from ess_app.text.fragments import STYLESHEET
from ess_app.text.markup import Html, markup
from ess_app.views.parts import Text, stack

# A lesson needs 34 by 74 times this. The width is the tab's own, which an open sidebar narrows.
TYPE_SIZE = "clamp(12px, min(2.3vh, 3vh - 4.5px, 1.33cqw), 32px)"
BIG_BUTTON = {"fontSize": TYPE_SIZE, "lineHeight": 1.25, "padding": "0.45em 0.8em"}
BIG_BUTTONS = {
    "& button": BIG_BUTTON,
    "& button:not(.Mui-selected)": {"color": "text.primary"},
    "& button.Mui-selected": {"backgroundColor": "var(--mui-palette-primary-main) !important"},
}
THICK = 4
REFERENCE: dict[str, Any] = {"line_color": GREY, "line_width": 3, "line_dash": [10, 6]}

_WORD_STYLESHEET, _PLOT_STYLESHEET = (
    files("ess_app.lessons").joinpath(name).read_text(encoding="utf-8") for name in ("words.css", "plots.css")
)
_STYLESHEETS = [STYLESHEET, f":host {{ font-size: {TYPE_SIZE}; }}", _WORD_STYLESHEET]
_SHRINKS = {"min-height": "0", "min-width": "0"}


class Words(Text):
    def __init__(self, content: object = "", **params: Any) -> None:
        super().__init__(content, stylesheets=_STYLESHEETS, **params)


def key(colour: str, name: object) -> Html:
    """A name after a patch of its colour: the legend of a plot, in a sentence or a caption."""
    return markup('<span class="key"><i style="background: {}"></i>{}</span>', colour, name)


def big_figure(**options: Any) -> figure:
    plot = new_figure(tools="", toolbar_location=None, sizing_mode="stretch_both", **options)
    plot.axis.major_tick_out = plot.axis.major_tick_in = 0
    for axis in plot.axis:
        if not isinstance(axis, CategoricalAxis):
            axis.formatter = NumeralTickFormatter(format="0,0.[00]")
    return plot


def captioned(caption: object, plot: figure) -> pn.Column:
    pane = pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0, styles=_SHRINKS)
    column = filling(caption if isinstance(caption, Words) else Words(caption), pane, gap="2px")
    column.stylesheets = [*column.stylesheets, _PLOT_STYLESHEET]
    return column


def filling(*content: Any, **styles: str) -> pn.Column:
    """A column that takes the room that it is given, and no more."""
    return stack(*content, sizing_mode="stretch_both", styles={**_SHRINKS, **styles})


def tiles(*content: Any, columns: tuple[float, ...] = (1,), rows: tuple[float, ...] = (1,)) -> pn.Column:
    """A grid that is filled row by row, its room shared in these proportions."""
    tracks = {
        f"grid-template-{direction}": " ".join(f"minmax(0, {share}fr)" for share in shares)
        for direction, shares in (("columns", columns), ("rows", rows))
    }
    return filling(*content, display="grid", gap="8px 20px", **tracks)
