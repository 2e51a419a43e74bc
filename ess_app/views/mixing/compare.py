"""The section that sets any two runs side by side."""

import numpy as np
import pandas as pd

from ess_app.plots.mixing.curves import CurvePlot
from ess_app.plots.mixing.points import AgreementPlot, clearly_apart
from ess_app.plots.mixing.series import size_curve
from ess_app.plots.style import BLUE, ORANGE
from ess_app.session.state import AT_REST, MAX_EARLIER_RUNS
from ess_app.text.formats import probability
from ess_app.text.fragments import empty_state
from ess_app.text.markup import Html, markup, shorten, table
from ess_app.views.context import Context
from ess_app.views.mixing.cards import DIAMOND, CurveCard, PlotCard, TableCard, card_grid, picker
from ess_app.views.mixing.feed import diagnosed
from ess_app.views.mixing.run_facts import choices_of, outcome_of
from ess_app.views.parts import Text, stack, wrapping_row
from ess_core.results.result import Result
from ess_core.support.arrays import Floats
from ess_core.support.wording import count

_DIFFERENCES_SHOWN = 6
_TOO_FEW = empty_state(
    "Make a second run to compare",
    f"Change the prior, the sampler or the number of chains, and press Run. The last {MAX_EARLIER_RUNS} runs "
    "are kept.",
)


class CompareSection:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._results: dict[int, Result] = {}
        self.pickers = (picker("This run", 420), picker("Against this one", 420))
        self._words = Text()
        self._facts = TableCard("Side by side", "The choices that differ, in bold, and how each run did.")
        self._differences = TableCard("Largest differences", "In inclusion probability.")
        self._agreement = AgreementPlot("comparison")
        self._agreement_card = PlotCard(
            "Inclusion probabilities",
            markup(
                "A {} differs by more than chance. With the same data and prior, that means that one "
                "run is wrong; with another prior, that the prior matters.",
                DIAMOND,
            ),
            self._agreement.figure,
        )
        sizes = CurvePlot("sizes", "Predictors in the model", "Probability", filled=True, height=190)
        sizes.figure.xaxis[0].ticker.min_interval = 1
        self._sizes = CurveCard("Model size", "Look for a shift: the prior on size shows here first.", sizes)
        self._body = stack(
            wrapping_row(*self.pickers),
            card_grid(
                stack(self._facts.view, self._differences.view),
                stack(self._agreement_card.view, self._sizes.view),
            ),
            visible=False,
        )
        self.view = stack(self._words, self._body)
        context.watch(self._list_runs, "result", "earlier", "status")
        for select in self.pickers:
            select.param.watch(lambda _: self._compare(), "value")

    def _list_runs(self) -> None:
        state, known = self._context.state, set(self._results)
        results = {run.number: run.result for run in state.earlier}
        if state.result is not None and state.result.record.kept and state.status in AT_REST:
            results = {state.run_number: state.result, **results}
        self._results = results
        self._words.show("" if len(results) > 1 else _TOO_FEW)
        if len(results) < 2:
            self._body.visible = False
            return
        options = {_title(number, result): number for number, result in results.items()}
        for select, newest in zip(self.pickers, results, strict=False):
            select.param.update(options=options, value=select.value if known == set(results) else newest)
        self._compare()

    def _compare(self) -> None:
        numbers = [select.value for select in self.pickers]
        if all(number in self._results for number in numbers):
            pair = [self._results[number] for number in numbers]
            labels = (f"Run {numbers[0]}", f"Run {numbers[1]}")
            self._context.in_background(
                lambda: [diagnosed(result) for result in pair],
                lambda _: self._show(pair, labels),
                key="compare",
            )

    def _show(self, pair: list[Result], labels: tuple[str, str]) -> None:
        self._body.visible = len(self._results) > 1
        self._facts.show(_side_by_side(pair, labels))
        colours = (BLUE, ORANGE)
        self._sizes.draw(
            [size_curve(*own) for own in zip(labels, (r.model_size for r in pair), colours, strict=True)]
        )

        names, x, y, error = _matched(*pair)
        apart = clearly_apart(x, y, error)
        if not len(names):
            self._agreement_card.say("These runs have no predictor in common.", drawn=False)
        else:
            self._agreement.show(names, x, y, error, labels)
            self._agreement_card.say(f"Beyond chance: {apart.sum():,} of {count(len(names), 'predictor')}.")
        rows = [
            (shorten(names[j], 40), probability(x[j]), probability(y[j]), "yes" if apart[j] else "no")
            for j in np.argsort(-np.abs(x - y))[:_DIFFERENCES_SHOWN]
        ]
        self._differences.show(table(["Predictor", *labels, "Beyond chance"], rows, numeric=(1, 2, 3)))


def _title(number: int, result: Result) -> str:
    settings = result.settings
    response = shorten(result.dataset.response_name, 16)
    chains, sweeps = count(settings.chains, "chain"), count(result.record.kept, "sweep")
    return f"Run {number}: {response}, {settings.sampler}, {chains}, {sweeps}"


def _side_by_side(pair: list[Result], labels: tuple[str, str]) -> Html:
    (first, second), outcomes = map(choices_of, pair), [outcome_of(result) for result in pair]
    rows: list[list[str]] = [
        [markup("<b>{}</b>", cell) for cell in (name, first[name], second[name])]
        for name in first
        if first[name] != second[name]
    ]
    rows += [[name, *(outcome[name] for outcome in outcomes)] for name in outcomes[0]]
    return table(["", *labels], rows)


def _matched(first: Result, second: Result) -> tuple[pd.Index, Floats, Floats, Floats]:
    """The predictors that both runs have, each run's probabilities, and the error of their difference."""
    names = first.dataset.predictors.names
    places = second.dataset.predictors.names.get_indexer(names)
    shared = places >= 0
    error = np.hypot(first.diagnosis.errors[shared], second.diagnosis.errors[places[shared]])
    return names[shared], first.record.inclusion[shared], second.record.inclusion[places[shared]], error
