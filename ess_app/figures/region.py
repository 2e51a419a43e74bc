"""A region: the evidence for each marker, coloured by its correlation with the lead, over the genes."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ess_app.figures import paper
from ess_app.figures.paper import FAINT, INK, SMALL, plain
from ess_app.plots.results import region_layout
from ess_app.plots.results.common import FAMILY_ERROR, bonferroni, set_colour
from ess_app.plots.results.region_layout import LEAD_COLOUR, LINKAGE_COLOURS, LINKAGE_STEPS, GeneTrack
from ess_app.plots.style import BLUE, GREY
from ess_app.text.markup import shorten
from ess_core.results.loci import Locus, cautions_by_lead

_GENE_ROWS = 6
_ROW_MM = 4.3
_MARGINS_MM = 14  # beside the plots, for their labels
_SHADE = 0.14


def draw(width_mm: float, locus: Locus, window: tuple[float, float] | None) -> Figure:
    dataset, narrow, scale = locus.result.dataset, paper.is_narrow(width_mm), locus.chromosome.units.scale
    start, end = window or (scale * locus.window[0], scale * locus.window[1])
    heights, track = [30.0, 19.0] if narrow else [38.0, 23.0], None
    if locus.has_genes:
        ems_across = (width_mm - _MARGINS_MM) * paper.POINTS_PER_MM / SMALL
        track = region_layout.gene_track(locus, start, end, ems_across, _GENE_ROWS)
        heights.append(_ROW_MM * (track.rows + 0.3))
    cautions = cautions_by_lead(locus.result)
    stretches = [each for each in locus.stretches if scale * each.end >= start and scale * each.start <= end]
    doubts = {
        f"signal {each.number}" if each.number else "the weaker signal": cautions[each.signal.lead]
        for each in stretches
        if each.signal.lead in cautions
    }
    figure = paper.new_page(width_mm, sum(heights) + (32 if narrow else 28), paper.caution_notes(doubts))
    scores, inclusion, *genes = panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    scores.set_title(plain(shorten(dataset.response_name, 22 if narrow else 60)), fontweight="bold")
    markers, threshold = region_layout.markers_between(locus, start, end), bonferroni(dataset.p)
    _draw_markers(scores, markers, "score", threshold, paper.SCORE_LABEL)
    _draw_markers(inclusion, markers, "probability", 0.05, "Inclusion\nprobability")
    inclusion.set_yticks(
        [tick for tick in inclusion.get_yticks() if 0 <= tick <= min(1, inclusion.get_ylim()[1])]
    )
    lead_name = plain(shorten(dataset.predictors.names[locus.lead]))
    for lead in markers[markers["is_lead"]].itertuples():
        _label(scores, lead_name, (lead.x, lead.score), (lead.x - start) / (end - start), LEAD_COLOUR)
    key: dict[str, Artist] = {
        f"Bonferroni, {FAMILY_ERROR:.0%}": scores.axhline(
            threshold, color=INK, linestyle=(0, (5, 3)), zorder=1
        )
    }
    for stretch in stretches:
        colour, ends = (
            set_colour(stretch.number),
            np.clip([scale * stretch.start, scale * stretch.end], start, end),
        )
        for axes in panels:
            axes.axvspan(
                *ends, facecolor=(colour, _SHADE), edgecolor=(colour, 2 * _SHADE), linewidth=0.4, zorder=0
            )
        name = region_layout.signal_name(stretch, is_own=stretch is locus.own)
        name += paper.CAUTION_MARK * (stretch.signal.lead in cautions)
        _label(
            inclusion,
            name,
            (ends.mean(), 0.78 * inclusion.get_ylim()[1]),
            (ends.mean() - start) / (end - start),
            INK,
        )
    if track is not None:
        _draw_genes(genes[0], track, start, end)
    panels[-1].set(xlim=(start, end), xlabel=plain(region_layout.axis_label(locus)))
    paper.plain_numbers(panels[-1].xaxis, 7 if narrow else 9, whole=locus.chromosome.units.own == "order")
    _add_keys(figure, scores, locus, key, narrow)
    figure.align_ylabels()
    return figure


def _draw_markers(axes: Axes, markers: pd.DataFrame, column: str, least: float, label: str) -> None:
    for (is_lead, is_member), group in markers.groupby(["is_lead", "is_member"]):
        size = 30 if is_lead else 17 if is_member else 9
        edge = {"edgecolors": INK, "linewidths": 0.6 if is_member else 0}
        axes.scatter(
            group["x"],
            group[column],
            size,
            group["colour"].tolist(),
            marker="D" if is_lead else "o",
            zorder=3,
            **edge,
        )
    top = markers[column].to_numpy().max(initial=least)
    axes.set(ylabel=label, ylim=(-0.06 * top, (1.17 if column == "score" else 1.38) * top))
    paper.plain_numbers(axes.yaxis, 5 if column == "score" else 4)


def _label(axes: Axes, text: str, at: tuple[float, float], share: float, colour: str) -> None:
    """Above a point that lies this share of the way along, and never over the plot's edge."""
    align = "left" if share < 0.15 else "right" if share > 0.85 else "center"
    axes.annotate(text, at, (0, 5.5), textcoords="offset points", ha=align, color=colour, fontsize=SMALL)


def _draw_genes(axes: Axes, track: GeneTrack, start: float, end: float) -> None:
    genes, blocks = track.genes, track.blocks
    axes.hlines(genes["row"], genes["left"], genes["right"], genes["colour"].tolist(), linewidth=0.5)
    corners = [
        [(left, row - 0.13), (right, row - 0.13), (right, row + 0.13), (left, row + 0.13)]
        for left, right, row in blocks[["left", "right", "row"]].to_numpy()
    ]
    axes.add_collection(PolyCollection(corners, color=blocks["colour"].tolist(), linewidths=0.25))
    above = {"xytext": (0, 3), "textcoords": "offset points", "fontsize": SMALL}
    for gene in genes[genes["label"] != ""].itertuples():
        look = {
            "fontweight": "bold" if gene.stand_out else "normal",
            "color": INK if gene.colour == GREY else gene.colour,
        }
        axes.annotate(
            plain(gene.label), (gene.label_x, gene.row), ha="center", fontstyle="italic", **look, **above
        )
    if track.note:
        axes.annotate(track.note, (start + 0.005 * (end - start), track.rows - 1), color=FAINT, **above)
    axes.set(ylim=(track.rows - 0.55, -0.85), yticks=[], ylabel="Genes")
    axes.spines["left"].set_visible(False)


def _add_keys(figure: Figure, top: Axes, locus: Locus, key: dict[str, Artist], narrow: bool) -> None:
    """The scale of r² stands level with the title, where it can cover no dot."""
    dot = {"linestyle": "", "markeredgecolor": INK, "markeredgewidth": 0.6}
    lead = "Lead" if locus.own is not None else "Chosen marker"
    key = {lead: Line2D([], [], marker="D", markersize=4, markerfacecolor=LEAD_COLOUR, **dot), **key}
    if locus.own is not None:
        key["In the signal"] = Line2D([], [], marker="o", markersize=4, markerfacecolor="white", **dot)
        key["Span of the signal"] = Patch(color=(set_colour(locus.own.number), 1.5 * _SHADE), linewidth=0)
    if locus.own is not None and locus.has_genes:
        key["Gene in the span"] = Line2D([], [], color=BLUE, linewidth=3, solid_capstyle="butt")
    paper.add_key(figure, key, 3 if narrow else len(key))
    width = 0.36 if narrow else 0.17
    scale = top.inset_axes((0.99 - width, 1.03, width, 0.045))
    steps = np.arange(len(LINKAGE_COLOURS))
    scale.bar(steps, 1, width=1, align="edge", color=LINKAGE_COLOURS)
    scale.set(xlim=(0, len(steps)), ylim=(0, 1), yticks=[], frame_on=False)
    scale.set_xticks(range(len(LINKAGE_STEPS)), LINKAGE_STEPS)
    scale.tick_params(labeltop=True, labelbottom=False, length=0, pad=1)
    scale.set_ylabel("r²", rotation=0, va="center", ha="right")
