"""A region: the evidence for each marker, coloured by its correlation with the lead, over the genes."""

from typing import Any

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, HoverTool, Range1d, TapTool
from bokeh.plotting import figure

from ess_app.plots.callouts import pixels_across
from ess_app.plots.results import region_layout
from ess_app.plots.results.common import (
    CAUTION_MARK,
    LABEL_PIXELS,
    LABEL_TEXT,
    bonferroni,
    names_of,
    set_colour,
)
from ess_app.plots.style import GREY, compact_ticks, new_figure
from ess_app.text.markup import plot_text, short_label
from ess_core.results.loci import Locus, cautions_by_lead
from ess_core.support.wording import shorten

GENE_ROWS = 5
_ROW_PIXELS, _GENE_PIXELS = 23, 11
_MOST_DESCRIBED = 200
_HEADROOM = 1.27  # above the highest dot, for the lead's name
_MARKER_TOOLTIP = [
    ("Predictor", "@name"),
    ("r² with the lead", "@r_squared{0.00}"),
    ("Probability", "@probability{0.000}"),
    ("−log₁₀ p", "@score{0.0}"),
]
_GENE_TOOLTIP = '<div style="max-width: 300px"><b>@name</b> @gene<br>@description</div>'
_COLUMNS = {
    "region": "predictor name x probability score r_squared colour marker size outline",
    "region_lead": "x score name",
    "region_ring": "x score probability",
    "region_sets": "left right colour middle height label",
    "region_lines": "score",
    "region_genes": "left right row label label_x colour name gene description style",
    "region_blocks": "left right row colour",
    "region_note": "x row text",
}


class RegionPlot:
    """Three plots on one axis, updated in place. `marks.selected` tells of clicks.

    One that `moves` can be dragged and zoomed, after which its owner must call `follow_range`.
    """

    def __init__(self, *, moves: bool = True) -> None:
        self._moves = moves
        self._sources = {
            name: ColumnDataSource({column: [] for column in columns.split()}, name=name)
            for name, columns in _COLUMNS.items()
        }
        self.marks, self.x_range = self._sources["region"], Range1d(0, 1)
        self._scores = self._marker_panel("score", y_axis_label="−log₁₀ p", height=150, name="region_scores")
        self._inclusion = self._marker_panel(
            "probability", y_axis_label="Probability", height=100, name="region_inclusion"
        )
        self._genes = self._gene_panel()
        self._scores.hspan("score", source=self._sources["region_lines"], line_color=GREY, line_dash="dashed")
        lead = {"source": self._sources["region_lead"], "text_color": region_layout.LEAD_COLOUR, **LABEL_TEXT}
        self._scores.text(
            "x", "score", "name", y_offset=-14, text_align="center", text_font_style="bold", **lead
        )
        self._inclusion.text(
            "middle",
            "height",
            "label",
            source=self._sources["region_sets"],
            text_color="colour",
            text_align="center",
            **LABEL_TEXT,
        )
        self._scores.toolbar_location = "above" if moves else None
        self._scores.toolbar.autohide = self._scores.toolbar_inner = False
        self.panels = (self._scores, self._inclusion, self._genes)

    def show(self, locus: Locus) -> None:
        self._locus, scale = locus, locus.chromosome.units.scale
        start, end = (scale * place for place in locus.window)
        self.x_range.update(start=start, end=end, reset_start=start, reset_end=end)
        self._genes.visible = locus.has_genes
        self._inclusion.xaxis.visible = not locus.has_genes
        self._inclusion.height = 100 if locus.has_genes else 170
        for plot in (self._inclusion, self._genes):
            plot.xaxis.axis_label = plot_text(region_layout.axis_label(locus))
        self._sources["region_lines"].data = {"score": [bonferroni(locus.result.dataset.p)]}
        self.circle(locus.chosen)
        self.follow_range()

    def follow_range(self) -> None:
        """Send the markers in view and a width more on each side, so that a drag finds them there."""
        start, end = self.x_range.start, self.x_range.end
        locus, width = self._locus, end - start
        markers = region_layout.markers_between(locus, start - width, end + width)
        markers = markers.assign(
            name=names_of(locus.posterior, markers["predictor"].to_numpy()),
            marker=np.where(markers["is_lead"], "diamond", "circle"),
            size=np.select([markers["is_lead"], markers["is_member"]], [16, 9], 6.5),
            outline=np.where(markers["is_member"], 2, 0),
        )
        self._fill("region", markers)
        lead = pd.DataFrame(region_layout.above_lead(markers, width), columns=["x", "score"])
        self._fill(
            "region_lead", lead.assign(name=short_label(locus.result.dataset.predictors.names[locus.lead]))
        )
        seen = markers[markers["x"].between(start, end)]
        least = {"score": bonferroni(locus.result.dataset.p), "probability": 0.05}
        for plot, column in ((self._scores, "score"), (self._inclusion, "probability")):
            top = seen[column].to_numpy().max(initial=least[column])
            low, high = -0.07 * top, (_HEADROOM + 0.15 * (column == "probability")) * top
            plot.y_range.update(start=low, end=high, reset_start=low, reset_end=high)
        self._inclusion.yaxis.bounds = (0, 1)
        self._fill("region_sets", _sets(locus, 0.9 * self._inclusion.y_range.end))
        if locus.has_genes:
            self._show_genes(start, end)

    def circle(self, predictor: int) -> None:
        """Put a ring around this marker, unless it is the lead, which stands out without one."""
        locus = self._locus
        places = np.empty(0) if predictor == locus.lead else locus.chromosome.positions_of(predictor)
        self._sources["region_ring"].data = {
            "x": [place * locus.chromosome.units.scale for place in places],
            "probability": [locus.posterior.inclusion[predictor] for _ in places],
            "score": [locus.posterior.single_predictor_scores[predictor] for _ in places],
        }

    def _show_genes(self, start: float, end: float) -> None:
        track = region_layout.gene_track(
            self._locus, start, end, pixels_across(self._scores) / _GENE_PIXELS, GENE_ROWS
        )
        genes = track.genes.iloc[:_MOST_DESCRIBED]
        genes = genes.assign(
            gene=genes["gene"].where(genes["gene"] != genes["name"], ""),
            name=genes["name"].map(shorten),
            description=genes["description"].str.slice(0, 400),
            style=np.where(genes["stand_out"], "bold italic", "italic"),
        )
        self._fill("region_genes", genes)
        self._fill("region_blocks", track.blocks)
        advice = " (zoom in for names)" if self._moves else ""
        note = track.note + advice if track.note and len(genes) else track.note
        self._sources["region_note"].data = {"x": [start], "row": [track.rows - 1], "text": [note]}

    def _fill(self, name: str, table: pd.DataFrame) -> None:
        self._sources[name].data = {column: table[column].tolist() for column in _COLUMNS[name].split()}

    def _panel(self, **options: Any) -> figure:
        tools = "xpan,xbox_zoom,xzoom_in,xzoom_out,reset" if options["name"] == "region_scores" else "xpan"
        plot = new_figure(
            x_range=self.x_range,
            tools=tools,
            toolbar_location=None,
            min_border_left=56,
            min_border_right=12,
            **options,
        )
        plot.toolbar.active_drag = plot.tools[0] if self._moves else None
        compact_ticks(plot.xaxis[0])
        band = plot.vstrip(
            "left", "right", source=self._sources["region_sets"], color="colour", alpha=0.13, line_width=2
        )
        band.level = "underlay"
        return plot

    def _marker_panel(self, column: str, **options: Any) -> figure:
        plot = self._panel(y_range=Range1d(0, 1), **options)
        plot.xaxis.visible = False
        plot.yaxis.ticker.desired_num_ticks = 4 if column == "score" else 2
        look = {"size": "size", "marker": "marker", "line_width": "outline", "line_color": "#5f6b76"}
        dots = plot.scatter("x", column, source=self.marks, fill_color="colour", fill_alpha=0.9, **look)
        dots.nonselection_glyph = None
        ring = self._sources["region_ring"]
        plot.scatter("x", column, source=ring, size=19, fill_alpha=0, line_color=GREY, line_width=2)
        plot.add_tools(
            HoverTool(
                renderers=[dots], tooltips=_MARKER_TOOLTIP, visible=False, limit=2, sort_by=[(column, -1)]
            ),
            TapTool(renderers=[dots], visible=False, mode="replace"),
        )
        return plot

    def _gene_panel(self) -> figure:
        rows, genes = GENE_ROWS + 1, self._sources["region_genes"]
        plot = self._panel(
            y_range=Range1d(rows - 0.7, -0.8), height=rows * _ROW_PIXELS + 48, name="region_track"
        )
        plot.yaxis.visible = plot.ygrid.visible = False
        plot.segment("left", "row", "right", "row", source=genes, color="colour", line_width=1.2)
        plot.hbar(
            "row",
            0.26,
            "right",
            "left",
            source=self._sources["region_blocks"],
            color="colour",
            line_width=0.8,
        )
        text = {**LABEL_TEXT, "text_font_size": f"{_GENE_PIXELS}px", "y_offset": -LABEL_PIXELS + 2}
        plot.text(
            "label_x",
            "row",
            "label",
            source=genes,
            text_color="colour",
            text_align="center",
            text_font_style="style",
            **text,
        )
        plot.text("x", "row", "text", source=self._sources["region_note"], text_color=GREY, **text)
        targets = plot.hbar("row", 0.9, "right", "left", source=genes, alpha=0)
        plot.add_tools(HoverTool(renderers=[targets], tooltips=_GENE_TOOLTIP, visible=False, limit=2))
        return plot


def _sets(locus: Locus, label_height: float) -> pd.DataFrame:
    """List the signals to shade. Those beside the region's own are told by their number alone."""
    cautions, scale, rows = cautions_by_lead(locus.result), locus.chromosome.units.scale, []
    for stretch in locus.stretches:
        label = region_layout.signal_name(stretch, is_own=stretch is locus.own)
        label += CAUTION_MARK * (stretch.signal.lead in cautions)
        ends = scale * stretch.start, scale * stretch.end
        rows.append((*ends, set_colour(stretch.number), sum(ends) / 2, label_height, label))
    return pd.DataFrame(rows, columns=_COLUMNS["region_sets"].split())
