"""The card of the region that was last opened. It is built when the first one is."""

from collections.abc import Callable

import panel as pn
from bokeh.events import RangesUpdate

from ess_app.figures.catalogue import region_figure
from ess_app.plots.results.region import RegionPlot
from ess_app.report import region
from ess_app.text.fragments import heading, hint, notice
from ess_app.text.markup import Html, join
from ess_app.views.context import Context
from ess_app.views.parts import row, stack
from ess_app.views.pointing import ScrollMark
from ess_app.views.results.cards import box, text
from ess_app.views.results.figure_buttons import FigureButtons
from ess_app.views.widgets import button
from ess_core.results.loci import Locus

_ADD_GENES = "To see the genes here, drop an annotation (GFF3, GTF or BED) on the page."
_GUESSED = "The map does not state its unit, so cM is a guess. If it is Mb, title its column Mb."


class RegionCard:
    """`clicked` is told the predictors under a click."""

    def __init__(self, context: Context, clicked: Callable[[list[int]], object]) -> None:
        self._context, self._clicked = context, clicked
        self.view = stack(visible=False, css_classes=["region"])
        self.locus: Locus | None = None
        self.plot: RegionPlot | None = None

    def show(self, locus: Locus, problem: str) -> None:
        """`problem` says why the user's genes do not fit, if they do not."""
        is_first, self.locus = self.plot is None, locus
        plot = self.plot or RegionPlot()
        plot.show(locus)
        content = self._build(plot) if is_first else None
        self._title.show(heading(region.title(locus)))
        self._key.show(region.key(locus))
        self._genes.show(join([region.genes(locus), _advice(locus, problem)]))
        self._figure.offer(region_figure(locus, self._window))
        self.view.visible = True
        if content is None:
            self._mark.reveal()
        else:
            self.view.append(content)

    def circle(self, predictor: int) -> None:
        if self.plot is not None:
            self.plot.circle(predictor)

    def close(self) -> None:
        self.locus, self.view.visible = None, False

    def _build(self, plot: RegionPlot) -> pn.Column:
        self.plot, self._mark, self._figure = plot, ScrollMark(), FigureButtons(self._context)
        self._title, self._key, self._genes = text(align="center"), text(), text()

        def follow(_event: RangesUpdate) -> None:
            self._context.page.soon(lambda: plot.show_between(*self._window()))

        def click(_attribute: str, _before: list[int], rows: list[int]) -> None:
            shown = plot.marks.data["predictor"]
            self._clicked([shown[row] for row in rows if row < len(shown)])

        # Linked plots all report a change, so one listener is enough.
        plot.panels[0].on_event(RangesUpdate, follow)
        plot.marks.selected.on_change("indices", click)
        panels = (pn.pane.Bokeh(panel, sizing_mode="stretch_width", margin=0) for panel in plot.panels)
        close = button("Close", self.close, variant="text", sx={"fontSize": 14, "padding": "0 6px"})
        top = stack(self._mark, row(self._title, close), self._key, *panels, styles={"gap": "0"})
        return box(top, self._figure.view, self._genes)

    def _window(self) -> tuple[float, float]:
        assert self.plot is not None
        return self.plot.x_range.start, self.plot.x_range.end


def _advice(locus: Locus, problem: str) -> Html:
    units = locus.chromosome.units
    if problem:
        return notice(problem, "warning")
    if units.is_guess:
        return hint(_GUESSED)
    if locus.genes is None:
        return hint(_ADD_GENES if units.is_physical else "")
    return hint(
        "" if locus.has_genes else f"{locus.genes.annotation.source} has no genes on this chromosome."
    )
