"""The verdict on the model and the data in one line, for the Run tab."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

import panel as pn

from ess_app.session.run_state import AT_REST
from ess_app.text.markup import markup
from ess_app.text.verdicts import model_headline, verdict_notice
from ess_app.views.checks.remedies import remedy_buttons
from ess_app.views.context import Context
from ess_app.views.parts import Text, row, stack
from ess_app.views.widgets import button

if TYPE_CHECKING:
    from ess_core.data.base import Data
    from ess_core.posterior.checks.concern import Concern
    from ess_core.results.result import Result

    # It is given the cautions by predictor, and the answer in a sentence.
    ShowFindings = Callable[[Result, dict[int, str], str], object]

T = TypeVar("T")


class VerdictLine:
    """The verdict on a run that has come to rest.

    Until then, for the plain model, it warns of the response.
    """

    def __init__(self, context: Context, show_findings: ShowFindings) -> None:
        self._context, self._state, self._show_findings = context, context.state, show_findings
        self._words = Text(align="center", css_classes=["model-verdict"], styles={"min-width": "0"})
        self.actions = pn.Row(margin=0, align="center", styles={"gap": "6px"})
        self.view = row(self._words, self.actions, visible=False)
        self._subject: object = None
        context.watch(self._follow, "dataset", "draft", "run", "result", "status")

    def _follow(self) -> None:
        state = self._state
        is_current = state.run is not None and state.run.dataset is state.dataset
        result = state.result if is_current and state.status in AT_REST else None
        if result is not None and result.record.kept:
            self._look(result, lambda: _after_run(result), lambda found: self._show_verdict(result, *found))
        elif state.settings.model == "plain" and (dataset := state.dataset) is not None:
            self._look(dataset, lambda: _before_run(dataset), self._show_warning)
        else:
            self._subject, self.view.visible = None, False

    def _look(self, subject: object, work: Callable[[], T], show: Callable[[T], object]) -> None:
        if subject is not self._subject:
            self._subject, self.view.visible = subject, False
            # Data that cannot be run have their error elsewhere on the page.
            self._context.in_background(
                work, lambda found: subject is self._subject and show(found), lambda _: None, key="review"
            )

    def _show_verdict(
        self, result: Result, concerns: tuple[Concern, ...], cautions: dict[int, str], said: str
    ) -> None:
        self._show_findings(result, cautions, said)
        remedies = [remedy for concern in concerns for remedy in concern.remedies][:1]
        actions = remedy_buttons(self._context, remedies, self._state.apply_remedy)
        if concerns or result.earlier:
            label = "Before and after" if result.earlier else "Details"
            actions.append(button(label, lambda: self._context.go_to(tab="results"), variant="text"))
        words = verdict_notice(model_headline(concerns), "", "success")
        if concerns:  # in few words, so that both verdicts fit on one line
            first, others = concerns[0].title, len(concerns) - 1
            more = f"And {others} more." if others else ""
            words = verdict_notice(f"Concern: {first[0].lower()}{first[1:]}", more, "warning")
        self._show(words, actions)

    def _show_warning(self, concerns: tuple[Concern, ...]) -> None:
        if concerns:
            first, others = concerns[0], " ".join(f"{concern.title}." for concern in concerns[1:])
            actions = remedy_buttons(
                self._context, first.remedies[:1], lambda remedy: self._state.run_with(**remedy.changes)
            )
            self._show(
                verdict_notice(first.title, markup("{} {}", first.message, others), "warning"), actions
            )

    def _show(self, words: object, actions: Sequence[object]) -> None:
        self._words.show(words)
        self.actions.param.update(objects=list(actions), visible=bool(actions))
        self.view.visible = True


def beside_model_verdict(context: Context, search_verdict: pn.Row, show_findings: ShowFindings) -> pn.Column:
    """The two verdicts, on one line if they fit. It takes no room while neither has anything to say."""
    lines = (search_verdict, VerdictLine(context, show_findings).view)
    both = stack(*lines, styles={"flex-flow": "row wrap", "gap": "6px 12px"})

    def follow(*_events: object) -> None:
        both.visible = any(line.visible for line in lines)

    for line in lines:
        line.styles = {**line.styles, "flex": "1 1 auto", "width": "auto", "min-width": "0"}
        line.param.watch(follow, "visible")
    follow()
    return both


def _before_run(dataset: Data) -> tuple[Concern, ...]:
    from ess_core.data.dataset import Dataset
    from ess_core.posterior.checks.review import Review

    return Review.before_run(dataset).concerns if isinstance(dataset, Dataset) else ()


def _after_run(result: Result) -> tuple[tuple[Concern, ...], dict[int, str], str]:
    from ess_core.results.result import posterior_of
    from ess_core.results.summary import answer, cautions_by_member

    posterior = posterior_of(result)
    said = answer(posterior, result.diagnosis.verdict)
    return posterior.review.concerns, cautions_by_member(posterior), said
