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
from ess_app.figures.paper import FAINT, INK, SMALL, Look, plain
from ess_app.plots.results import region_layout
from ess_app.plots.results.common import FAMILY_ERROR, bonferroni, set_colour
from ess_app.plots.results.region_layout import LEAD_COLOUR, LINKAGE_COLOURS, LINKAGE_STEPS, GeneTrack
from ess_app.plots.style import BLUE, GREY, VERMILION
from ess_app.text.markup import short_label
from ess_core.results.loci import Locus, cautions_by_lead
from ess_core.support.wording import shorten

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
    cautions, names = cautions_by_lead(locus.result), dataset.predictors.names
    stretches = [each for each in locus.stretches if scale * each.end >= start and scale * each.start <= end]
    doubts = {
        _called(number, names[signal.lead]): cautions[signal.lead]
        for number, signal, *_ in stretches
        if signal.lead in cautions
    }
    figure = paper.new_page(
        width_mm, sum(heights) + (32 if narrow else 28), paper.footnotes(locus.result, doubts)
    )
    scores, inclusion, *genes = panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    panels[-1].set(xlim=(start, end), xlabel=plain(region_layout.axis_label(locus)))
    paper.plain_numbers(panels[-1].xaxis, 7 if narrow else 9, whole=locus.chromosome.units.own == "order")
    scores.set_title(plain(shorten(dataset.title, 22 if narrow else 60)), fontweight="bold")
    markers, threshold = region_layout.markers_between(locus, start, end), bonferroni(dataset.p)
    _draw_markers(scores, markers, "score", threshold, paper.SCORE_LABEL)
    _draw_markers(inclusion, markers, "probability", 0.05, "Inclusion\nprobability")
    highest = min(1, inclusion.get_ylim()[1])
    inclusion.set_yticks([tick for tick in inclusion.get_yticks() if 0 <= tick <= highest])
    for x, height in region_layout.above_lead(markers, end - start):
        _label(scores, plain(short_label(names[locus.lead])), x, height, LEAD_COLOUR)
    key = _key_to_marks(locus, markers, track)
    key[f"Bonferroni, {FAMILY_ERROR:.0%}"] = scores.axhline(
        threshold, color=INK, linestyle=paper.DASHED, zorder=1
    )
    for stretch in stretches:
        colour = set_colour(stretch.number)
        ends = np.clip([scale * stretch.start, scale * stretch.end], start, end)
        look: Look = {"facecolor": (colour, _SHADE), "edgecolor": (colour, 3 * _SHADE), "linewidth": 0.5}
        for axes in panels:
            axes.axvspan(*ends, zorder=0, **look)
        name = region_layout.signal_name(stretch, is_own=stretch is locus.own)
        name += paper.CAUTION_MARK * (stretch.signal.lead in cautions)
        _label(inclusion, name, ends.mean(), 0.78 * inclusion.get_ylim()[1], INK)
    if track is not None:
        _draw_genes(genes[0], track, start, end)
    _draw_scale(scores, 0.36 if narrow else 0.17)
    paper.add_key(figure, key, 3 if narrow else len(key))
    figure.align_ylabels()
    return figure


def _draw_markers(axes: Axes, markers: pd.DataFrame, column: str, least: float, label: str) -> None:
    for (is_lead, is_member), group in markers.groupby(["is_lead", "is_member"]):
        size = 30 if is_lead else 17 if is_member else 9
        edge: Look = {"edgecolors": INK, "linewidths": 0.6 if is_member else 0}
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


def _label(axes: Axes, text: str, x: float, y: float, colour: str) -> None:
    """Above a point, and never over the plot's edge."""
    share = np.interp(x, axes.get_xlim(), (0, 1))
    align = "left" if share < 0.15 else "right" if share > 0.85 else "center"
    axes.annotate(text, (x, y), (0, 5.5), textcoords="offset points", ha=align, color=colour, fontsize=SMALL)


def _draw_genes(axes: Axes, track: GeneTrack, start: float, end: float) -> None:
    genes, blocks = track.genes, track.blocks
    axes.hlines(genes["row"], genes["left"], genes["right"], genes["colour"].tolist(), linewidth=0.5)
    corners = [
        [(left, row - 0.13), (right, row - 0.13), (right, row + 0.13), (left, row + 0.13)]
        for left, right, row in blocks[["left", "right", "row"]].to_numpy()
    ]
    axes.add_collection(PolyCollection(corners, color=blocks["colour"].tolist(), linewidths=0.25))
    above: Look = {"xytext": (0, 3), "textcoords": "offset points", "fontsize": SMALL}
    for gene in genes[genes["label"] != ""].itertuples():
        look: Look = {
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


def _key_to_marks(locus: Locus, markers: pd.DataFrame, track: GeneTrack | None) -> dict[str, Artist]:
    """Make the key to the marks that are in the picture."""
    dot: Look = {"linestyle": "", "markersize": 4, "markeredgecolor": INK, "markeredgewidth": 0.6}
    key: dict[str, Artist] = {}
    if markers["is_lead"].any():
        key["Lead" if locus.own else "Chosen marker"] = Line2D([], [], marker="D", color=LEAD_COLOUR, **dot)
    if locus.own is not None and (markers["is_member"] & ~markers["is_lead"]).any():
        key["In the credible set"] = Line2D([], [], marker="o", color="white", **dot)
        band = "95% interval" if locus.chromosome.is_mapped else "Span of the set"
        key[band] = Patch(color=(set_colour(locus.own.number), 1.5 * _SHADE), linewidth=0)
    meanings = {
        BLUE: "Overlapping gene",
        VERMILION: "Gene of the trait" if locus.gene is None else "Gene of interest",
    }
    for colour, meaning in meanings.items():
        if track is not None and (track.genes["colour"] == colour).any():
            key[meaning] = Line2D([], [], color=colour, linewidth=3, solid_capstyle="butt")
    return key


def _draw_scale(top: Axes, width: float) -> None:
    """The colours of r² stand above the plot, where they can cover no dot."""
    scale = top.inset_axes((0.99 - width, 1.03, width, 0.045))
    steps = np.arange(len(LINKAGE_COLOURS))
    scale.bar(steps, 1, width=1, align="edge", color=LINKAGE_COLOURS)
    scale.set(xlim=(0, len(steps)), ylim=(0, 1), yticks=[], frame_on=False)
    scale.set_xticks(range(len(LINKAGE_STEPS)), LINKAGE_STEPS)
    scale.tick_params(labeltop=True, labelbottom=False, length=0, pad=1)
    scale.set_ylabel("r²", rotation=0, va="center", ha="right")


def _called(number: int, lead: str) -> str:
    return f"signal {number}" if number else f"the weaker signal at {short_label(lead)}"
