"""The Results tab: the findings in words, over one section at a time."""

from collections.abc import Callable
from functools import partial

import panel as pn
import panel_material_ui as pmui

from ess_app.plots.results.common import name_images
from ess_app.plots.style import GREEN, GREY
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

# The keys are those of the URL, as in /?tab=results&section=models.
SECTIONS: dict[str, tuple[str, Callable[[Result], Section]]] = {
    "signals": ("Signals", Signals),
    "effects": ("Effects", Effects),
    "models": ("Models", Models),
    "fit": ("Fit", Fit),
    "export": ("Export", Export),
}
_JOINT_SECTIONS: dict[str, tuple[str, Callable[[Result], Section]]] = {
    "signals": SECTIONS["signals"],
    "responses": ("Responses", Responses),
    **SECTIONS,
    "effects": ("Effects", partial(OneResponseAtATime, Effects)),
    "fit": ("Fit", partial(OneResponseAtATime, Fit)),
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
        is_outdated = result is not None and result.dataset is not self._state.dataset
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
        if state.dataset is not state.result.dataset or state.choices_changed:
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


def _sections_of(result: Result | None) -> dict[str, tuple[str, Callable[[Result], Section]]]:
    return SECTIONS if result is None or result.dataset.q == 1 else _JOINT_SECTIONS


def _menu_for(result: Result | None, wanted: str) -> dict[str, object]:
    sections = _sections_of(result)
    options = {label: key for key, (label, _) in sections.items()}
    return {"options": options, "value": wanted if wanted in sections else "signals"}


def _prepare(result: Result, key: str, is_first: bool) -> tuple[Findings | None, Section | None]:
    findings = Findings(result) if is_first else None
    return findings, _sections_of(result)[key][1](result) if len(posterior_of(result).draws) else None
