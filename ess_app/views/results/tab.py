"""The Results tab: the findings in words, over one section at a time."""

from collections.abc import Callable
from typing import NamedTuple

import panel as pn
import panel_material_ui as pmui

from ess_app.plots.results.common import name_images
from ess_app.plots.style import GREEN, GREY
from ess_app.report import needs
from ess_app.session.run_state import BUSY
from ess_app.text.fragments import empty_state, notice
from ess_app.text.markup import Html
from ess_app.views.context import Context
from ess_app.views.history.compare_button import compare_button
from ess_app.views.linked_menu import link_to_address
from ess_app.views.parts import row, stack
from ess_app.views.results.cards import plots_in, text
from ess_app.views.results.export import Export
from ess_app.views.results.findings import Findings
from ess_app.views.results.gene_feed import GeneFeed
from ess_app.views.results.responses import OneResponseAtATime, Responses
from ess_app.views.results.sections import Effects, Fit, Models, Section
from ess_app.views.results.signals import Signals
from ess_core.results.result import Result, posterior_of


class SectionKind(NamedTuple):
    """A line of the menu. It is offered only for data that meet its need, if it has one."""

    label: str
    make: Callable[..., Section]
    need: needs.Need | None = None
    is_of_one_response: bool = False


# The keys are those of the URL, as in /?tab=results&section=models.
SECTIONS = {
    "signals": SectionKind("Signals", Signals),
    "responses": SectionKind("Responses", Responses, needs.several_responses),
    "effects": SectionKind("Effects", Effects, is_of_one_response=True),
    "models": SectionKind("Models", Models),
    "fit": SectionKind("Fit", Fit, needs.samples, is_of_one_response=True),
    "export": SectionKind("Export", Export),
}
_MENU_STYLE = {"& .MuiToggleButton-root": {"padding": "5px 20px", "fontSize": 14}}


class ResultsTab(pn.viewable.Viewer):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._state = context, context.state
        self._result: Result | None = None
        self.sections: dict[str, Section] = {}
        self._views: dict[str, pn.Column] = {}
        self._status, self._findings, self._waiting = text(), stack(visible=False), text()
        asked = context.page.query.get("section", "")
        self.menu = pmui.RadioButtonGroup(
            **_menu_for(self._state.result, asked),
            size="small",
            margin=0,
            sx=_MENU_STYLE,
        )
        link_to_address(context, self.menu, "section")
        self.menu.param.watch(lambda _: self._show_section(), "value")
        self._body = stack()
        choices = row(self.menu, compare_button(context))
        self._view = stack(self._status, self._findings, choices, self._waiting, self._body)
        self._genes = GeneFeed(context)
        context.watch(self._follow_state, "result", "status", "dataset", "draft")

    def __panel__(self) -> pn.Column:
        return self._view

    def _follow_state(self) -> None:
        result = self._state.result
        self._status.show(self._describe())
        # A verdict on other data than those in the sidebar is not green.
        is_outdated = result is not None and result.dataset.as_given is not self._state.dataset
        self._view.styles = {**self._view.styles, "--success-tone": GREY if is_outdated else GREEN}
        if result is self._result and result is not None:
            return
        self._result, self.sections, self._views = result, {}, {}
        self._body.clear()
        self._findings.param.update(objects=[], visible=False)
        self._waiting.show("")
        self.menu.visible = False
        if result is not None:
            self.menu.param.update(**_menu_for(result, self.menu.value))
        self._show_section()

    def _describe(self) -> Html:
        state = self._state
        is_busy = state.status in (*BUSY, "queued")
        if state.result is None:
            if is_busy:
                return empty_state(
                    "The search is running", "Results appear when it ends, or if you pause it."
                )
            return empty_state(
                "No results yet", "Press Run. This tab then says which predictors matter, and why."
            )
        if is_busy:
            return notice(
                f"The run is going on. These results are of its first {state.result.record.kept:,} sweeps."
            )
        if state.dataset is not state.result.dataset.as_given or state.choices_changed:
            return notice("These results are of the last run. Press Run to use the changed data or settings.")
        return Html("")

    def _show_section(self) -> None:
        result, key = self._result, self.menu.value
        is_first = not self._findings.visible
        for other, view in self._views.items():
            view.visible = other == key
        self._waiting.show("" if result is None or key in self._views else empty_state("", "Working it out…"))
        if result is not None and key not in self._views:
            self._context.in_background(
                lambda: _prepare(result, key, is_first),
                lambda prepared: self._add(result, key, *prepared),
                lambda problem: self._waiting.show(notice(problem, "error")),
                key="section",
            )

    def _add(self, result: Result, key: str, findings: Findings | None, section: Section | None) -> None:
        if result is not self._result or key != self.menu.value:
            return
        with pn.io.hold():
            if findings is not None:
                self._findings.param.update(objects=[findings.view(self._context)], visible=True)
            self._waiting.show("")
            self.menu.visible = section is not None
            if section is not None:
                self.sections[key], self._views[key] = section, stack(section.view(self._context))
                self._body.append(self._views[key])
                self._genes.add(section)
                name_images(plots_in(self._views[key]), result.dataset.title)


def _menu_for(result: Result | None, wanted: str) -> dict[str, object]:
    """List the menu. Without a result it has every section, so that the one in the URL is kept."""
    options = {
        kind.label: key
        for key, kind in SECTIONS.items()
        if result is None or kind.need is None or kind.need(result.dataset)
    }
    return {"options": options, "value": wanted if wanted in options.values() else "signals"}


def _prepare(result: Result, key: str, is_first: bool) -> tuple[Findings | None, Section | None]:
    findings = Findings(result) if is_first else None
    if not len(posterior_of(result).draws):
        return findings, None
    kind = SECTIONS[key]
    if kind.is_of_one_response and needs.several_responses(result.dataset):
        return findings, OneResponseAtATime(kind.make, result)
    return findings, kind.make(result)
