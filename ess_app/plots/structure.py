"""The samples on their first principal components, and the picture of their kinship."""

import numpy as np
from bokeh.models import ColorBar, ColumnDataSource, HoverTool, LinearColorMapper, Plot
from bokeh.palettes import interp_palette

from ess_app.plots.style import BLUE, FONT, GREY, VERMILION, new_figure
from ess_app.text.formats import number
from ess_app.text.markup import plot_text
from ess_core.data.dataset import Dataset
from ess_core.data.kinship.structure import Structure
from ess_core.support.wording import shorten

_HEIGHT = 280
_MOST_CELLS = 300  # along each side of the picture, which is about as many as it has pixels
_LOW_TO_HIGH = interp_palette((BLUE, "#c4c4c4", VERMILION), 64)
# From clear to solid, so that unrelated samples take the colour of the page in either theme.
_CLEAR_TO_BLUE = [f"{BLUE}{alpha:02x}" for alpha in range(3, 256, 4)]


def components_plot(dataset: Dataset, structure: Structure) -> Plot:
    x_label, y_label = (f"PC{i} ({share:.1%})" for i, share in enumerate(structure.shares, 1))
    plot = new_figure(height=_HEIGHT, x_axis_label=x_label, y_axis_label=y_label, name="components")
    response = dataset.response[structure.samples]
    low, high = (
        np.quantile(response, [0.03, 0.97]) if len(np.unique(response)) > 9 else np.sort(response)[[0, -1]]
    )
    colours = LinearColorMapper(_LOW_TO_HIGH, low=low, high=high)
    names = [f"{dataset.sample_ids[row]}: {number(dataset.response[row])}" for row in structure.samples]
    x, y = structure.components.T
    source = ColumnDataSource({"x": x, "y": y, "response": response, "name": names}, name="components_dots")
    fill = {"field": "response", "transform": colours}
    plot.scatter("x", "y", source=source, fill_color=fill, size=6, fill_alpha=0.85, line_width=0)
    plot.add_tools(HoverTool(tooltips="@name", visible=False, limit=3))
    _add_key(plot, colours, dataset.values_of(shorten(dataset.response_name, 24)))
    return plot


def kinship_plot(structure: Structure) -> Plot:
    n, matrix = len(structure.samples), structure.kinship
    starts = np.arange(0, n, -(-n // _MOST_CELLS))
    sizes = np.diff(starts, append=n)
    cells = np.add.reduceat(np.add.reduceat(matrix, starts, 0), starts, 1) / np.outer(sizes, sizes)
    # The diagonal and a few duplicates would leave everything else pale.
    high = max(float(np.quantile(matrix[np.triu_indices(n, 1)], 0.995)), 0.25)
    colours = LinearColorMapper(_CLEAR_TO_BLUE, low=0, high=high)
    plot = new_figure(
        height=_HEIGHT, x_range=(0, n), y_range=(n, 0), x_axis_label="Samples", y_axis_label="Samples"
    )
    plot.image([cells.astype(np.float32)], 0, 0, n, n, color_mapper=colours)
    plot.add_tools(HoverTool(tooltips="Kinship @image{0.00}", visible=False))
    plot.ygrid.visible = False
    plot.update(name="kinship")
    _add_key(plot, colours, "Kinship")
    return plot


def _add_key(plot: Plot, colours: LinearColorMapper, title: str) -> None:
    key = ColorBar(color_mapper=colours, title=plot_text(title), width=10, background_fill_alpha=0, padding=4)
    key.update(title_text_font_style="normal", major_tick_line_color=None)
    for part in ("title", "major_label"):
        key.update(**{f"{part}_text_color": GREY, f"{part}_text_font": FONT})
    plot.add_layout(key, "right")
