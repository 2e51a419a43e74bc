"""The Run tab: the answer so far above, and the search that gives it below."""

from __future__ import annotations

from importlib.resources import files
from typing import TYPE_CHECKING, Any

import panel as pn

from ess_app.plots.live_inclusion import InclusionPlot
from ess_app.plots.live_trace import TracePlot
from ess_app.plots.style import BLUE, VERMILION
from ess_app.report import needs
from ess_app.session.run_state import AT_REST
from ess_app.text.formats import number
from ess_app.text.fragments import TRUE_MARK, empty_state, heading, notice
from ess_app.text.markup import Html, join, markup
from ess_app.views.checks.verdict_line import beside_model_verdict
from ess_app.views.context import Context
from ess_app.views.mixing.verdict_card import compact_verdict
from ess_app.views.parts import Text, card, stack
from ess_app.views.run.top_table import top_table
from ess_core.results.chosen_model import model_in_words
from ess_core.support.wording import count, shorten

if TYPE_CHECKING:
    from ess_core.results.result import Result
    from ess_core.running.run import Run
    from ess_core.sampling.records import Snapshot

_GRID = files(__package__).joinpath("cards.css").read_text(encoding="utf-8")
_CHAINS = markup(
    '<b style="color: {}">Cold chain</b>, and any <b style="color: {}">hotter</b>.', BLUE, VERMILION
)


_WAITING = empty_state("", "This fills in as the search runs.")


class _TraceCard:
    """A live trace, or words in its place."""

    def __init__(self, name: str, title: str, hint: object) -> None:
        self.plot = TracePlot(name)
        self._pane, self._words = _pane(self.plot), Text()
        self.view = _card(title, hint, self._words, self._pane)
        self.say(_WAITING)

    def say(self, words: Html) -> None:
        self._words.show(words)
        self._pane.visible = False
        self.plot.clear()

    def show(self, *trace: Any) -> None:
        self._words.show("")
        self._pane.visible = True
        self.plot.show(*trace)


class RunTab(pn.viewable.Viewer):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._state = context.state
        self._inclusion = InclusionPlot()
        self._fit = _TraceCard(
            "log_posterior", "Log posterior", markup("Higher is a better model. {}", _CHAINS)
        )
        self._size = _TraceCard("size", "Model size", "How many predictors each chain holds.")
        self._tau = _TraceCard("tau", "Proposal SD for τ", "The search's step in log τ, which tunes itself.")
        self._share = _TraceCard("background_share", "Background share, h", "How much follows kinship.")
        self._size.plot.figure.yaxis.ticker.min_interval = 1
        self._table = Text(
            sizing_mode="stretch_both", css_classes=["top-table"], styles={"overflow-y": "auto"}
        )
        self._notices = Text()
        self._title = Text()
        self._inclusion_pane = _pane(self._inclusion)
        answer = _card("", "", self._title, self._inclusion_pane, css_classes=["answer"])
        top = _card("Top predictors", "Linked ones share a signal: see Results.", self._table)
        self._traces = (self._fit, self._size, self._tau, self._share)
        self._cards = _grid(answer, top, *(trace.view for trace in self._traces))
        # The columns follow the width of the tab, which is not the window's while the sidebar is open.
        cards = stack(self._cards, sizing_mode="stretch_both", styles={"container-type": "inline-size"})
        self._doubts: tuple[Result | None, dict[int, str]] = (None, {})
        self._answer = ""
        verdicts = beside_model_verdict(context, compact_verdict(context), self._show_findings)
        self._view = stack(verdicts, self._notices, cards, sizing_mode="stretch_both")
        self._drawn: tuple[Run | None, int] = (None, -1)
        self._owed: list[_TraceCard] = []  # the traces that are behind the run
        context.watch(self._show_frame, "run", "dataset", "draft", "result", "status")
        context.on_frame(self._draw)

    def __panel__(self) -> pn.Column:
        return self._view

    def _show_frame(self) -> None:
        """Show all that is around the live data: titles, notices and the empty states."""
        state, run = self._state, self._state.run
        dataset, prior = (state.dataset, state.prior) if run is None else run.searched
        self._notices.show(join(self._messages()))
        self._inclusion_pane.visible = dataset is not None
        self._share.view.visible = dataset is not None and needs.background(dataset)
        self._cards.css_classes = ["four-traces"] if self._share.view.visible else []
        if dataset is None:
            self._title.show(empty_state("No data yet", "The Data tab says what is missing."))
            self._inclusion.clear()
            return
        truth = markup(" {} marks a true effect.", TRUE_MARK) if dataset.truth else ""
        question = markup("Which predictors affect <i>{}</i>?", shorten(dataset.subject, 40))
        is_answered = run is not None and self._doubts[0] is state.result and state.status in AT_REST
        shown = markup(
            "The probability of an effect, for each of {}.{}", count(dataset.p, "predictor"), truth
        )
        self._title.show(heading(self._answer if is_answered and self._answer else question, shown))
        if run is None or run is not self._drawn[0]:
            self._drawn = (run, 0)
            self._inclusion.show(dataset, None)
            self._table.show(_WAITING)
            for trace in (self._fit, self._size, self._share):
                trace.say(_WAITING)
            tau = prior.tau_prior(dataset.n)
            fixed = empty_state(f"τ is fixed at {number(tau.value)}", "So there is no proposal to tune.")
            self._tau.say(fixed if tau.is_fixed else _WAITING)

    def _show_findings(self, result: Result, cautions: dict[int, str], answer: str) -> None:
        self._doubts, self._answer = (result, cautions), answer
        self._show_frame()
        if cautions:
            self._drawn = (self._drawn[0], -1)  # The next frame marks them.

    def _messages(self) -> list[Html]:
        state, run = self._state, self._state.run
        if run is None:
            return []
        messages = [notice(chosen)] if (chosen := model_in_words(run.searched.data)) else []
        if state.dataset is not run.dataset or state.choices_changed:
            changed = "data have" if state.dataset is not run.dataset else "settings have"
            messages.append(notice(f"The {changed} changed since this run. Press Run to use them."))
        if state.result is not None and state.status in AT_REST:
            messages += [notice(text, "warning") for text in state.result.record.notices]
        return messages

    def _draw(self) -> bool:
        run = self._state.run
        if run is None or run is not self._drawn[0]:
            return False
        if run.progress().sweep != self._drawn[1] and (snapshot := run.snapshot()) is not None:
            self._drawn = (run, snapshot.progress.sweep)
            judged, cautions = self._doubts
            is_judged = judged is self._state.result and self._state.status in AT_REST
            cautions = cautions if is_judged else {}
            self._inclusion.show(run.searched.data, snapshot.inclusion, cautions)
            self._table.show(top_table(run.searched.data, snapshot.inclusion, cautions))
            self._owed += [card for card in self._traces if card.view.visible and card not in self._owed]
        elif not self._owed or (snapshot := run.snapshot()) is None:
            return False
        # Traces cost the browser most, so they take turns while the run wants the whole processor.
        turn = 1 if run.pace is None and snapshot.progress.status == "running" else len(self._owed)
        due, self._owed = self._owed[:turn], self._owed[turn:]
        for each in due:
            self._show_trace(each, run, snapshot)
        return True

    def _show_trace(self, card: _TraceCard, run: Run, snapshot: Snapshot) -> None:
        trace, burn_in = snapshot.trace, snapshot.progress.burn_in
        if card is self._fit:
            card.show(
                trace.sweep, trace.log_posterior, burn_in, trace.log_posterior_low, trace.log_posterior_high
            )
        elif card is self._size:
            card.show(trace.sweep, trace.size, burn_in, trace.size_low, trace.size_high)
        elif card is self._share:
            card.show(trace.sweep, trace.background_share, burn_in)
        elif not run.prior.tau_prior(run.dataset.n).is_fixed:
            chains = 1 if run.settings.scheme.shared_tau else None
            card.show(trace.sweep, trace.tau_proposal_sd[:, :chains], burn_in)


def _pane(plot: InclusionPlot | TracePlot) -> pn.pane.Bokeh:
    return pn.pane.Bokeh(plot.figure, sizing_mode="stretch_both", margin=0, styles={"min-height": "0"})


def _card(title: object, hint: object, *content: Any, **params: Any) -> pn.Column:
    return card(title, hint, *content, sizing_mode="stretch_both", styles={"min-height": "0"}, **params)


def _grid(*cards: pn.Column) -> pn.Column:
    grid = stack(*cards, sizing_mode="stretch_both")
    grid.stylesheets = [*grid.stylesheets, _GRID]
    return grid
