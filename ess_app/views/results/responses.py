"""What the Results tab has for a joint run only: its own section, and a choice of response in the others."""

from collections.abc import Callable
from functools import partial

import panel_material_ui as pmui

from ess_app.figures.catalogue import forest_figure
from ess_app.plots.results.common import name_images
from ess_app.report import joint
from ess_app.text.fragments import heading, notice, under_way
from ess_app.text.markup import Html
from ess_app.views.context import Context
from ess_app.views.parts import row, stack
from ess_app.views.results.cards import box, card, panes, plots_in, side_by_side, text
from ess_app.views.results.figure_buttons import FigureButtons
from ess_app.views.results.sections import Section
from ess_app.views.widgets import button
from ess_core.results.result import Result, posterior_of
from ess_core.running.separately import fit_separately

_WHY_COMPARE = (
    "A joint run gains on effects that differ between responses. It can miss one that touches a single "
    "response, or that moves correlated responses alike."
)


class Responses:
    def __init__(self, result: Result) -> None:
        self._result = result
        self._effects, self._correlations = joint.effects(result), joint.correlations(posterior_of(result))

    def view(self, context: Context) -> object:
        self._context = context
        self.compare = button("Compare with separate runs", self._run_separately)
        self._answer = text(css_classes=["separate-runs"])
        comparison = box(row(text(heading("Together or apart?", _WHY_COMPARE)), self.compare), self._answer)
        plot, *tables = self._effects
        figure = [FigureButtons(context).offer(forest_figure(self._result)).view] if tables else []
        return stack(
            side_by_side((box(*panes(plot), *figure), 380), *((card(table), 480) for table in tables)),
            side_by_side((comparison, 560), (card(self._correlations), 300)),
        )

    def _run_separately(self) -> None:
        self.compare.disabled = True
        self._answer.show(under_way(None, "Running each response on its own"))
        self._context.in_background(
            lambda: joint.beside_separate_runs(self._result, fit_separately(self._result)),
            lambda answer: self._show(answer, is_done=True),
            lambda problem: self._show(notice(problem, "error"), is_done=False),
            gated=True,
        )

    def _show(self, answer: Html, *, is_done: bool) -> None:
        self.compare.param.update(disabled=False, visible=not is_done)
        self._answer.show(answer)


class OneResponseAtATime:
    """A section that is about one response, under a choice of which."""

    def __init__(self, make: Callable[[Result, int], Section], result: Result) -> None:
        self._make, self._names = partial(make, result), list(result.dataset.response_names)
        self.section = self._make(0)

    def view(self, context: Context) -> object:
        self._context, self._body = context, stack(self.section.view(context))
        self.choice = pmui.Select(
            label="Show for", options=self._names, size="small", width=260, margin=(6, 0, 0, 0)
        )
        self.choice.param.watch(lambda event: self._choose(event.new), "value")
        return stack(self.choice, self._body)

    def _choose(self, name: str) -> None:
        def show(section: Section) -> None:
            self.section, self._body[:] = section, [section.view(self._context)]
            name_images(plots_in(self._body), name)

        index = self._names.index(name)
        self._context.in_background(lambda: self._make(index), show, key=f"response of {id(self)}")
