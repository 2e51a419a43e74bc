"""A forest plot of each signal's effect on each response."""

from bokeh.models import ColumnDataSource, FixedTicker, HoverTool, Label, Plot, Range1d

from ess_app.plots.results.common import CAUTION_MARK, LABEL_PIXELS, saved_as, set_colour
from ess_app.plots.results.forest_rows import Forest
from ess_app.plots.style import FONT, GREY, new_figure
from ess_app.text.formats import number, small_chance
from ess_app.text.markup import plot_text
from ess_core.data.base import Data
from ess_core.support.wording import shorten

_ROW_PIXELS = 21
_TOOLTIP = [("Response", "@response"), ("Effect", "@described"), ("Wrong sign", "@wrong_sign")]


def forest_plot(dataset: Data, forest: Forest) -> Plot:
    rows = forest.rows
    source = ColumnDataSource(
        {
            "row": [row.place for row in rows],
            "signal": [row.number for row in rows],
            "response": [row.found.response for row in rows],
            "effect": [row.middle for row in rows],
            "low": [row.ends[0] for row in rows],
            "high": [row.ends[1] for row in rows],
            "colour": [set_colour(row.number) for row in rows],
            "fill": [float(row.found.is_clear) for row in rows],
            "described": [
                f"{number(row.found.effect)} ({number(row.found.low)} to {number(row.found.high)})"
                for row in rows
            ],
            "wrong_sign": [small_chance(row.found.wrong_sign) for row in rows],
        },
        name="forest",
    )
    plot = new_figure(
        height=60 + _ROW_PIXELS * len(forest),
        y_range=Range1d(len(forest) - 0.3, -0.7),
        x_axis_label=forest.axis_label,
    )
    labels = {row.place: plot_text(shorten(row.found.response, 18)) for row in rows}
    plot.yaxis[0].update(ticker=FixedTicker(ticks=list(labels)), major_label_overrides=labels)
    plot.xgrid.visible, plot.ygrid.visible = True, False
    tops = [heading.place for heading in forest.headings]
    plot.hstrip([y - 0.45 for y in tops], [y + 0.45 for y in tops], color=GREY, alpha=0.1, line_width=0)
    plot.segment(0, [y + 0.45 for y in tops], 0, [y + dataset.q + 0.55 for y in tops], color=GREY)
    for heading in forest.headings:
        name = shorten(heading.name, 30)
        plot.add_layout(
            Label(
                x=6,
                x_units="screen",
                y=heading.place,
                text=plot_text(f"{heading.number}. {name}{CAUTION_MARK * heading.is_cautioned}"),
                text_color=set_colour(heading.number),
                text_font=FONT,
                text_font_size=f"{LABEL_PIXELS}px",
                text_font_style="bold",
                text_baseline="middle",
            )
        )
    plot.segment("low", "row", "high", "row", source=source, color="colour", line_width=2)
    dots = plot.scatter(
        "effect", "row", source=source, color="colour", fill_alpha="fill", line_width=1.5, size=10
    )
    plot.add_tools(HoverTool(renderers=[dots], tooltips=_TOOLTIP, visible=False))
    return saved_as(plot, "effects_by_response")
