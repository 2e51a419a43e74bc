"""Cards that try the signals in another way, at the press of a button."""

from collections.abc import Callable

from ess_app.report.checks import beside_plain_fit, prior_sensitivity
from ess_app.text.fragments import heading, notice, under_way
from ess_app.text.markup import Html
from ess_app.views.context import Context
from ess_app.views.parts import row
from ess_app.views.results.cards import box, text
from ess_app.views.widgets import button
from ess_core.results.result import Result
from ess_core.running.sensitivity import under_other_priors, under_plain_model


class TrialCard:
    """A question with a button. `work` makes the runs and gives the answer, on another thread."""

    def __init__(
        self, context: Context, question: Html, label: str, work: Callable[[], Html], style: str
    ) -> None:
        self._context, self._work = context, work
        self.button, self._answer = button(label, self._start), text(css_classes=[style])
        self.view = box(row(text(question), self.button), self._answer)

    def _start(self) -> None:
        self.button.disabled = True
        self._answer.show(under_way(None, "Running"))
        self._context.in_background(self._work, self._show, self._complain, gated=True)

    def _show(self, answer: Html) -> None:
        self.button.visible = False
        self._answer.show(answer)

    def _complain(self, problem: str) -> None:
        self.button.disabled = False
        self._answer.show(notice(problem, "error"))


def other_priors_card(context: Context, result: Result) -> TrialCard:
    """Make the card that tries the signals under other priors."""
    return TrialCard(
        context,
        heading(
            "Does the prior matter?", "A few short runs that expect fewer, more, smaller and larger effects."
        ),
        "Try other priors",
        lambda: prior_sensitivity(result, under_other_priors(result)),
        "sensitivity",
    )


def plain_fit_card(context: Context, result: Result) -> TrialCard:
    """Make the card that sets the plain model's answer beside that of the model which was chosen."""
    return TrialCard(
        context,
        heading("What did the choice of the model change?", "A short run with nothing chosen for you."),
        "Show the plain fit",
        lambda: beside_plain_fit(result, under_plain_model(result)),
        "plain-fit",
    )
