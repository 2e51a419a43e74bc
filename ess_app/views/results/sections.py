"""The sections that only show blocks. As with the others, making one is slow and touches no page."""

from typing import Protocol

import panel_material_ui as pmui

from ess_app.figures.catalogue import effects_figure
from ess_app.report import blocks, passages
from ess_app.views.context import Context
from ess_app.views.parts import grid, stack
from ess_app.views.results.cards import box, card, panes, side_by_side
from ess_app.views.results.figure_buttons import FigureButtons
from ess_core.posterior.evidence import DEFAULT_FDR
from ess_core.results.result import Result, posterior_of
from ess_core.support.errors import InputError


class Section(Protocol):
    """A part of the Results tab. It is made on a thread, and its view on the page."""

    def view(self, context: Context) -> object: ...


class Effects:
    def __init__(self, result: Result, response: int = 0) -> None:
        self._figure = effects_figure(result, response)
        posterior = self._posterior = posterior_of(result).by_response[response]
        self._selection, self._sizes = (
            blocks.selection(posterior, DEFAULT_FDR),
            blocks.effect_sizes(posterior),
        )

    def view(self, context: Context) -> object:
        self._kept = context.state.kept
        title, self._table = panes(self._selection)
        self.rate = pmui.FloatInput(
            label="False discovery rate, %",
            value=100 * DEFAULT_FDR,
            step=1,
            width=190,
            size="small",
            margin=(8, 0, 0, 0),
        )
        self.rate.param.watch(lambda event: self._select(event.new), "value")
        self.rate.value = self._kept.get("fdr", self.rate.value)
        figure = FigureButtons(context).offer(self._figure)
        return side_by_side(
            (box(title, self.rate, self._table), 560), (box(*panes(self._sizes), figure.view), 360)
        )

    def _select(self, percent: float | None) -> None:
        try:
            self._table.show(passages.effects_table(self._posterior, (percent or 0) / 100))
        except InputError:
            self._table.show("Give a rate above 0 and at most 100.")
        else:
            self._kept["fdr"] = percent


class Models:
    def __init__(self, result: Result) -> None:
        posterior = posterior_of(result)
        self._best, self._distributions = blocks.top_models(posterior), blocks.distributions(posterior)

    def view(self, context: Context) -> object:
        return stack(grid(*map(card, self._best)), grid(*map(card, self._distributions), min_width=280))


class Fit:
    def __init__(self, result: Result, response: int = 0) -> None:
        self._blocks = blocks.goodness_of_fit(posterior_of(result).by_response[response])

    def view(self, context: Context) -> object:
        return grid(*map(card, self._blocks))
