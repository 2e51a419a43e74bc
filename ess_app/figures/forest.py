"""The effect of each signal on each response of a joint run."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ess_app.figures import paper
from ess_app.figures.paper import FAINT, INK, SMALL, plain
from ess_app.plots.results.common import set_colour
from ess_app.plots.results.forest_rows import Forest
from ess_app.text.formats import small_chance
from ess_core.results.loci import cautions_by_lead
from ess_core.results.result import Result, posterior_of
from ess_core.support.wording import shorten

_ROW_MM = 3.2


def draw(width_mm: float, result: Result) -> Figure:
    narrow, cautions = paper.is_narrow(width_mm), cautions_by_lead(result)
    forest, longest = Forest.of(posterior_of(result), cautions), 18 if narrow else 40
    notes = paper.footnotes(
        result,
        {f"signal {each.number}": cautions[each.lead] for each in forest.headings if each.is_cautioned},
    )
    if forest.left_out:
        notes.append(f"The first {len(forest.headings)} of {len(forest.headings) + forest.left_out} signals.")
    figure = paper.new_page(width_mm, _ROW_MM * len(forest) + (22 if narrow else 19), notes)
    axes, rows = figure.subplots(), forest.rows
    places, colours = [row.place for row in rows], [set_colour(row.number) for row in rows]
    fills = [colour if row.found.is_clear else "white" for row, colour in zip(rows, colours, strict=True)]
    axes.axvline(0, color=FAINT, linestyle=(0, (5, 3)), zorder=1)
    axes.hlines(places, [row.ends[0] for row in rows], [row.ends[1] for row in rows], colours, linewidth=1)
    axes.scatter(
        [row.middle for row in rows], places, 14, fills, edgecolors=colours, linewidths=0.7, zorder=3
    )
    labels = {row.place: plain(shorten(row.found.response, longest)) for row in rows}
    for each in forest.headings:
        name = plain(shorten(each.name, longest))
        labels[each.place] = f"{each.number}. {name}{paper.CAUTION_MARK * each.is_cautioned}"
    for label in axes.set_yticks(list(labels), list(labels.values()))[len(rows) :]:
        label.label1.set_fontweight("bold")
    axes.set(
        ylim=(len(forest) - 0.4, -0.6), xlabel=forest.axis_label.replace(", ", ",\n" if narrow else ", ")
    )
    axes.tick_params("y", length=0)
    axes.spines["left"].set_visible(False)
    paper.plain_numbers(axes.xaxis, 6 if narrow else 8)
    cells = {0: "Wrong sign", **{row.place: small_chance(row.found.wrong_sign) for row in rows}}
    beside: dict[str, Any] = {
        "xytext": (20, 0),
        "xycoords": ("axes fraction", "data"),
        "textcoords": "offset points",
    }
    for place, cell in cells.items():
        axes.annotate(cell, (1, place), ha="center", va="center", fontsize=SMALL, **beside)
    mark: dict[str, Any] = {
        "color": INK,
        "linewidth": 1,
        "marker": "o",
        "markersize": 3.4,
        "markeredgewidth": 0.7,
    }
    key = {
        "Effect, with a 95% interval clear of zero": Line2D([], [], **mark),
        "Its interval holds zero": Line2D([], [], markerfacecolor="white", **mark),
    }
    paper.add_key(figure, key, 1 if narrow else 2)
    return figure
