"""What the plots of a result have in common."""

import math
import threading
from collections.abc import Iterable
from typing import Any

import numpy as np
from bokeh.models import Axis, FixedTicker, LayoutDOM, Plot, SaveTool

from ess_app.plots.style import FONT, GREY, category_colour, tidy
from ess_app.text.file_names import for_trait
from ess_app.text.markup import plot_text
from ess_core.posterior.posterior import Posterior
from ess_core.support.arrays import Ints
from ess_core.support.wording import shorten

MAX_POINTS = 3_000
HEIGHT = 260
FAMILY_ERROR = 0.05
CAUTION_MARK = " ⚠"
LABEL_PIXELS = 12
LABEL_TEXT: dict[str, Any] = {
    "text_font": {"value": FONT},
    "text_font_size": f"{LABEL_PIXELS}px",
    "text_baseline": "middle",
}

LEGEND: dict[str, Any] = {
    "orientation": "horizontal",
    "location": "top_left",
    "click_policy": "none",
    "margin": 2,
    "padding": 0,
    "spacing": 12,
    "background_fill_alpha": 0,
    "border_line_width": 0,
    "label_text_color": GREY,
    "label_text_font": FONT,
    "label_text_font_size": "12px",
}
_HOLOVIEWS = threading.Lock()  # it numbers its options globally


def bonferroni(tests: int) -> float:
    """The -log10 p that one test must reach for an error of FAMILY_ERROR over all of them."""
    return -math.log10(FAMILY_ERROR / tests)


def set_colour(number: int) -> str:
    """Return the colour of the credible set with this number, or of no set."""
    return category_colour(number - 1) if number else GREY


def set_colours(posterior: Posterior, predictors: Ints) -> list[str]:
    return [set_colour(number) for number in posterior.set_numbers[predictors]]


def names_of(posterior: Posterior, predictors: Ints) -> list[str]:
    return posterior.dataset.predictors.names[predictors].astype(str).tolist()


def label_with_names(axis: Axis, names: list[str]) -> None:
    """Put names at 0, 1, 2 and so on. A categorical axis would need the shortened names to differ."""
    labels = {place: plot_text(shorten(name, 18)) for place, name in enumerate(names)}
    axis.update(ticker=FixedTicker(ticks=list(labels)), major_label_overrides=labels)


def some_samples(n: int) -> Ints:
    return np.linspace(0, n - 1, min(n, MAX_POINTS)).round().astype(np.int64)


def saved_as(plot: Plot, name: str) -> Plot:
    """Name the plot, and the image that its save button makes.

    The toolbar goes beside the plot. Inside, it would cover the likeliest predictors and take their clicks.
    """
    plot.update(name=name, toolbar_inner=False, toolbar_location="right")
    for tool in plot.toolbar.tools:
        if isinstance(tool, SaveTool):
            tool.filename = f"{name}.png"
    return plot


def name_images(layouts: Iterable[LayoutDOM], trait: str) -> None:
    """Have the save button of each plot name its image for the trait too."""
    for plot in (plot for layout in layouts for plot in layout.select({"type": Plot})):
        for tool in plot.select(SaveTool):
            tool.filename = for_trait(trait, f"{plot.name}.png")


def holoviews() -> Any:
    """Slow to import, so it waits until a plot needs it."""
    import holoviews
    import holoviews.plotting.bokeh

    return holoviews


def _tidy(drawn: Any, _element: Any) -> None:
    tidy(drawn.state)


def render(name: str, layers: list[tuple[Any, dict[str, Any]]], **options: Any) -> Plot:
    """HoloViews elements, each with its style, as one tidy Bokeh plot."""
    hv, tools = holoviews(), {"default_tools": ["box_zoom", "reset", "save"], "backend": "bokeh"}
    frame = {"responsive": True, "height": HEIGHT, "show_grid": True, "active_tools": []}
    with _HOLOVIEWS:
        overlay = hv.Overlay([element.opts(**style, **tools) for element, style in layers])
        plot = hv.render(overlay.opts(**{**frame, **tools, **options}, hooks=[_tidy]), backend="bokeh")
    plot.update(title=None, sizing_mode="stretch_width")
    for legend in plot.legend:
        legend.update(**LEGEND)
    return saved_as(plot, name)
