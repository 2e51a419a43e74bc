"""The card of the region that was last opened."""

from collections.abc import Callable

from bokeh.events import RangesUpdate

from ess_app.figures.catalogue import region_figure
from ess_app.plots.results.region import RegionPlot
from ess_app.report import region
from ess_app.report.blocks import Block
from ess_app.text.fragments import heading, hint, notice
from ess_app.text.markup import Html, join
from ess_app.views.context import Context
from ess_app.views.parts import row, stack
from ess_app.views.pointing import ScrollMark
from ess_app.views.results.cards import box, panes, text
from ess_app.views.results.figure_buttons import FigureButtons
from ess_app.views.widgets import button
from ess_core.results.loci import Locus

_ADD_GENES = "To see the genes here, drop an annotation (GFF3, GTF or BED) on the page."
_GUESSED = "The map does not state its unit, so cM is a guess. If it is Mb, title its column Mb."


class RegionCard:
    """The card of a region. It waits hidden in the page, so that a click has only to fill it.

    `clicked` is told the predictors under a click.
    """

    def __init__(self, context: Context, plot: RegionPlot, clicked: Callable[[list[int]], object]) -> None:
        self.plot, self._mark, self._figure = plot, ScrollMark(), FigureButtons(context)
        self._title, self._key, self._genes = text(align="center"), text(), text()
        self.locus: Locus | None = None

        def click(_attribute: str, _before: list[int], rows: list[int]) -> None:
            shown = plot.marks.data["predictor"]
            clicked([shown[row] for row in rows if row < len(shown)])

        def resized(_attribute: str, _before: int, _pixels: int) -> None:
            """The genes' names are laid out for one width."""
            if self.locus is not None:
                context.page.soon(plot.follow_range)

        # Linked plots all report a change, so one listener is enough.
        plot.panels[0].on_event(RangesUpdate, lambda _: context.page.soon(plot.follow_range))
        plot.panels[0].on_change("inner_width", resized)
        plot.marks.selected.on_change("indices", click)
        close = button("Close", self.close, variant="text", sx={"fontSize": 14, "padding": "0 6px"})
        _, *panels = panes(Block("", "", plot.panels))
        top = stack(self._mark, row(self._title, close), self._key, *panels, styles={"gap": "0"})
        self.view = box(top, self._figure.view, self._genes)
        self.view.param.update(visible=False, css_classes=["region"])

    def show(self, locus: Locus, problem: str) -> None:
        """Show a region. `problem` says why the user's genes do not fit, if they do not."""
        self.locus, x_range = locus, self.plot.x_range
        self.plot.show(locus)
        self._title.show(heading(region.title(locus)))
        self._key.show(region.key(locus, "Drag to move."))
        self._genes.show(join([region.genes(locus), _advice(locus, problem)]))
        self._figure.offer(region_figure(locus, lambda: (x_range.start, x_range.end)))
        self.view.visible = True
        self._mark.reveal()

    def circle(self, predictor: int) -> None:
        if self.locus is not None:
            self.plot.circle(predictor)

    def close(self) -> None:
        self.locus, self.view.visible = None, False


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
