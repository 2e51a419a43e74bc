"""The genome plot, the signals and the open region, beside the predictor that was last clicked."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import panel_material_ui as pmui
from bokeh.events import RangesUpdate, Tap

from ess_app.figures.catalogue import genome_figure
from ess_app.plots.results.common import name_images
from ess_app.plots.results.genome import GenomePlot
from ess_app.plots.results.region import RegionPlot
from ess_app.report import blocks
from ess_app.report.blocks import Block
from ess_app.session.gene_state import GenesOnMap
from ess_app.text.fragments import hint
from ess_app.views.context import Context
from ess_app.views.parts import stack
from ess_app.views.pointing import ClickableRows
from ess_app.views.results.cards import box, panes, plots_in, side_by_side, text
from ess_app.views.results.figure_buttons import FigureButtons
from ess_app.views.results.region import RegionCard
from ess_app.views.results.trial_card import other_priors_card
from ess_app.views.widgets import FIELD
from ess_core.results.loci import Locus, cautions_by_lead
from ess_core.results.result import Result, posterior_of
from ess_core.support.wording import suggestion

_PROMPT = "Click a dot, or type a name"
_STAYS_IN_VIEW = {"position": "sticky", "top": "0", "align-self": "flex-start", "max-height": "none"}
_LOOKS_CLICKABLE = """
tr:has([data-predictor]) { cursor: pointer; }
tr:has([data-predictor]):hover { background: color-mix(in srgb, var(--accent) 9%, transparent); }
button[data-predictor] { color: var(--accent); text-decoration: underline; cursor: pointer; }
"""


class Signals:
    def __init__(self, result: Result) -> None:
        self._result, posterior = result, posterior_of(result)
        self._posterior, self._genes = posterior, GenesOnMap()
        self._plot = GenomePlot(posterior, cautions_by_lead(result), clickable=True)
        first = posterior.signals[0].lead if posterior.signals else int(posterior.inclusion.argmax())
        self._plot.circle(first)
        self._region_plot, self._described = RegionPlot(), first
        self._blocks = (
            blocks.genome(posterior, self._plot),
            blocks.signals(posterior, result.diagnosis.verdict),
            blocks.predictor(posterior, first),
        )

    def view(self, context: Context) -> object:
        self._context, (genome, signals, predictor) = context, self._blocks
        self.search = pmui.TextInput(label=_PROMPT, **FIELD)
        self.search.param.watch(lambda event: self._find(event.new.strip()), "value")
        self.region = RegionCard(context, self._region_plot, lambda hit: self._clicked(hit, may_open=False))
        self._detail = stack(*panes(predictor), styles={"gap": "8px"}, css_classes=["predictor"])
        self._listen_to_plot()
        title, *tables = panes(signals)
        for table in tables:
            table.stylesheets = [*table.stylesheets, _LOOKS_CLICKABLE]
        has_any = bool(self._posterior.signals or self._posterior.weak_signals)
        left = stack(
            box(*panes(genome), FigureButtons(context).offer(genome_figure(self._result)).view),
            self.region.view,
            box(
                title,
                ClickableRows(stack(*tables), self.open),
                text(hint("Click a signal to open its region." if has_any else "")),
            ),
            other_priors_card(context, self._result).view,
        )
        right = box(self.search, self._detail)
        right.styles = {**right.styles, **_STAYS_IN_VIEW}
        both = side_by_side((left, 600), (right, 290))
        for column in (
            left,
            both,
        ):  # Panel would cap them at the screen's height, where the sticking would end.
            column.styles = {**column.styles, "max-height": "none"}
        return both

    def show_genes(self, genes: GenesOnMap, *, are_new: bool) -> None:
        """Genes that the user has just added are shown at once, under the first signal."""
        self._genes, locus = genes, self.region.locus
        if locus is not None:
            self.open(locus.chosen)
        elif are_new and genes.placed is not None and self._posterior.signals:
            self.open(self._posterior.signals[0].lead)

    def open(self, predictor: int) -> None:
        """Show this predictor, and the region around it or its signal."""
        if 0 <= predictor < self._result.dataset.p:
            self._open(partial(Locus, self._result, predictor, self._genes.placed))

    def _listen_to_plot(self) -> None:
        plot, soon = self._plot, self._context.page.soon

        def tapped(event: Tap) -> None:
            # A dot under the click has been selected by now, and is dealt with as such.
            if not plot.marks.selected.indices and (lead := plot.lead_at(event.x, event.y)) is not None:
                self.open(lead)

        def zoomed(event: RangesUpdate) -> None:
            soon(partial(plot.show_between, event.x0, event.x1))

        plot.marks.selected.on_change(
            "indices", lambda attr, old, new: self._clicked(plot.predictors_at(new).tolist(), may_open=True)
        )
        plot.panels[0].on_event(Tap, tapped)
        plot.panels[0].on_change("inner_width", lambda attr, old, new: soon(plot.fit_labels))
        for panel in plot.panels:
            panel.on_event(RangesUpdate, zoomed)

    def _clicked(self, hit: Sequence[int], *, may_open: bool) -> None:
        """Select the most probable of the dots that were hit. A member of a signal opens its region."""
        if not hit:
            return
        posterior, self.search.value = self._posterior, ""
        predictor = max(hit, key=lambda each: posterior.inclusion[each])
        if may_open and any(predictor in signal.members for signal in posterior.all_signals):
            self.open(predictor)
        else:
            self._describe(predictor)

    def _find(self, name: str) -> None:
        names, placed = self._posterior.dataset.predictors.names, self._genes.placed
        found = np.flatnonzero(names == name)
        if name and not len(found):
            found = np.flatnonzero(names.str.casefold() == name.casefold())
        gene = (
            int(placed.annotation.find([name])[0]) if placed is not None and name and not len(found) else -1
        )
        is_gene = placed is not None and gene in placed.genes.index
        is_unknown = bool(name) and not len(found) and not is_gene
        unknown = "No such predictor" if placed is None else "No such predictor or gene"
        self.search.param.update(error_state=is_unknown, label=unknown if is_unknown else _PROMPT)
        if is_unknown:
            advice = "That gene is on a chromosome without markers." if gene >= 0 else suggestion(name, names)
            self._described, self._detail[:] = -1, panes(Block("", advice, ()))
        elif placed is not None and is_gene:
            self._open(partial(Locus.of_gene, self._result, placed, gene))
        elif name:
            self.open(int(found[0]))

    def _open(self, make: Callable[[], Locus]) -> None:
        def prepare() -> Locus:
            locus = make()
            _ = locus.window  # The slow part is cached here, off the event loop.
            return locus

        def show(locus: Locus) -> None:
            if locus.genes is not self._genes.placed:  # They have changed since the click.
                self.open(locus.chosen)
            else:
                self.region.show(locus, self._genes.problem)
                self._describe(locus.chosen)

        self._context.in_background(prepare, show, key="region")

    def _describe(self, predictor: int) -> None:
        def show(block: Block | None) -> None:
            self._plot.circle(predictor)
            self.region.circle(predictor)
            if block is not None:
                self._described, self._detail[:] = predictor, panes(block)
                name_images(plots_in(self._detail), self._result.dataset.title)

        is_new = predictor != self._described
        self._context.in_background(
            lambda: blocks.predictor(self._posterior, predictor) if is_new else None, show, key="predictor"
        )
