"""The genome plot and the signals, beside the predictor that was last clicked."""

import numpy as np
import panel as pn
import panel_material_ui as pmui
from bokeh.events import RangesUpdate

from ess_app.plots.results.genome import GenomePlot
from ess_app.report import blocks
from ess_app.report.blocks import Block
from ess_app.views.context import Context
from ess_app.views.parts import stack
from ess_app.views.results.cards import box, card, panes, side_by_side
from ess_app.views.widgets import FIELD
from ess_core.results.result import Result, analysis_of
from ess_core.support.wording import suggestion

_PROMPT = "Click a dot, or type a name"


class Signals:
    def __init__(self, result: Result) -> None:
        analysis = self._analysis = analysis_of(result)
        self._plot = GenomePlot(analysis, clickable=True)
        first = analysis.signals[0].lead if analysis.signals else int(analysis.inclusion.argmax())
        self._plot.circle(first)
        self._blocks = (
            blocks.genome(analysis, self._plot),
            blocks.signals(analysis, result.diagnosis.verdict),
            blocks.predictor(analysis, first),
        )

    def view(self, context: Context) -> object:
        self._context, (genome, signals, predictor) = context, self._blocks
        self.search = pmui.TextInput(label=_PROMPT, **FIELD)
        self.search.param.watch(lambda event: self._find(event.new.strip()), "value")
        self._detail = stack(*panes(predictor), styles={"gap": "8px"}, css_classes=["predictor"])
        self._plot.marks.selected.on_change("indices", lambda attr, old, new: self._clicked(new))
        if self._plot.is_thinned:
            for panel in self._plot.panels:
                panel.on_event(RangesUpdate, lambda event: self._plot.show_between(event.x0, event.x1))
        return side_by_side((stack(card(genome), card(signals)), 600), (box(self.search, self._detail), 290))

    def _clicked(self, rows: list[int]) -> None:
        """Of dots that overlap, the most probable is meant."""
        hit = self._plot.predictors_at(rows)
        if len(hit):
            self.search.value = ""
            self._choose(int(hit[self._analysis.inclusion[hit].argmax()]))

    def _find(self, name: str) -> None:
        names = self._analysis.dataset.predictors.names
        found = np.flatnonzero(names == name)
        if name and not len(found):
            found = np.flatnonzero(names.str.casefold() == name.casefold())
        is_unknown = bool(name) and not len(found)
        self.search.param.update(error_state=is_unknown, label="No such predictor" if is_unknown else _PROMPT)
        if is_unknown:
            self._detail[:] = panes(Block("", suggestion(name, names), ()))
        elif name:
            self._choose(int(found[0]))

    def _choose(self, predictor: int) -> None:
        def show(block: Block) -> None:
            with pn.io.hold():
                self._plot.circle(predictor)
                self._detail[:] = panes(block)

        self._context.in_background(
            lambda: blocks.predictor(self._analysis, predictor), show, key="predictor"
        )
