"""The card that tries the signals under other priors."""

from ess_app.report.checks import prior_sensitivity
from ess_app.text.fragments import heading, notice, under_way
from ess_app.text.markup import Html
from ess_app.views.context import Context
from ess_app.views.parts import row
from ess_app.views.results.cards import box, text
from ess_app.views.widgets import button
from ess_core.results.result import Result
from ess_core.running.sensitivity import under_other_priors

_HINT = "A few short runs that expect fewer, more, smaller and larger effects."


class SensitivityCard:
    def __init__(self, context: Context, result: Result) -> None:
        self._context, self._result = context, result
        self.button, self._answer = button("Try other priors", self._start), text(css_classes=["sensitivity"])
        self.view = box(row(text(heading("Does the prior matter?", _HINT)), self.button), self._answer)

    def _start(self) -> None:
        self.button.disabled = True
        self._answer.show(under_way(None, "Running"))
        self._context.in_background(
            lambda: prior_sensitivity(self._result, under_other_priors(self._result)),
            self._show,
            self._complain,
            gated=True,
        )

    def _show(self, answer: Html) -> None:
        self.button.visible = False
        self._answer.show(answer)

    def _complain(self, problem: str) -> None:
        self.button.disabled = False
        self._answer.show(notice(problem, "error"))
