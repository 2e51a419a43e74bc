"""What heads the Results tab: the summary, the two verdicts, each concern, and what a remedy changed."""

import panel as pn
from bokeh.models import Plot

from ess_app.plots.sketch import sketch_plot
from ess_app.report import checks, kinship, passages
from ess_app.text.fragments import heading, hint
from ess_app.text.markup import markup
from ess_app.views.checks.remedies import remedy_buttons
from ess_app.views.context import Context
from ess_app.views.parts import row, stack, wrapping_row
from ess_app.views.results.cards import box, card, side_by_side, text
from ess_app.views.results.trial_card import plain_fit_card
from ess_core.posterior.checks.concern import Concern
from ess_core.results.result import Result, posterior_of


class Findings:
    """The head of the Results tab. Like a section, it is made on a thread, and its view on the page."""

    def __init__(self, result: Result) -> None:
        self._summary, self._verdicts = passages.summary(result), checks.verdicts(result)
        self._concerns = [
            (concern, concern.sketch and sketch_plot(concern.sketch))
            for concern in posterior_of(result).review.concerns
        ]
        self._result = result
        self._changes = checks.before_and_after(result)

    def view(self, context: Context) -> pn.Column:
        return stack(
            text(markup("{}{}", self._summary, self._verdicts), css_classes=["findings"]),
            *(stack(card(change), css_classes=["before-and-after"]) for change in self._changes),
            *([plain_fit_card(context, self._result).view] if self._result.dataset.choices else []),
            *([_leave_out_card(context)] if kinship.could_leave_out(self._result.dataset) else []),
            *(_concern_card(context, *each) for each in self._concerns),
        )


def _leave_out_card(context: Context) -> pn.Column:
    question = heading(
        "Does kinship hide a locus?",
        "It absorbs part of every effect. Kinship from the other chromosomes does not, but takes longer, "
        "and lets many tiny effects add up to a signal.",
    )
    (button,) = remedy_buttons(context, [kinship.LEAVE_OUT], context.state.apply_remedy)
    button.variant = "outlined"
    return box(row(text(question), button))


def _concern_card(context: Context, concern: Concern, plot: Plot | None) -> pn.Column:
    words = text(markup("<h3>{}</h3><p>{}</p>", concern.title, concern.message))
    buttons = remedy_buttons(context, concern.remedies, context.state.apply_remedy)
    advice = text(hint("A remedy starts a new run, and shows both answers side by side."))
    parts = [
        (stack(words, *([wrapping_row(*buttons), advice] if buttons else []), styles={"gap": "6px"}), 520)
    ]
    if plot is not None:
        parts.append((stack(pn.pane.Bokeh(plot, sizing_mode="stretch_width", margin=0)), 280))
    whole = box(side_by_side(*parts))
    whole.param.update(css_classes=["concern"], styles={**whole.styles, "border-left": "4px solid #e69f00"})
    return whole
