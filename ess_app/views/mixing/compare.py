"""The section that sets any two runs side by side."""

import numpy as np
import pandas as pd

from ess_app.plots.mixing.curves import CurvePlot
from ess_app.plots.mixing.points import AgreementPlot, clearly_apart
from ess_app.plots.mixing.series import size_curve
from ess_app.plots.style import BLUE, ORANGE
from ess_app.session.history.entry import Entry
from ess_app.text.controls import difference_in_words
from ess_app.text.formats import probability
from ess_app.text.fragments import empty_state, notice
from ess_app.text.markup import Html, markup, table
from ess_app.views.context import Context
from ess_app.views.history.naming import names_of, size_of
from ess_app.views.mixing.cards import DIAMOND, CurveCard, PlotCard, TableCard, card_grid, picker
from ess_app.views.mixing.feed import diagnosed
from ess_app.views.mixing.paired_measures import PairedMeasures
from ess_app.views.mixing.run_facts import outcome_of
from ess_app.views.mixing.shared_tau import shared_tau_note
from ess_app.views.parts import Text, stack, wrapping_row
from ess_core.results.analysis import is_about_data, is_in
from ess_core.results.result import Result
from ess_core.support.arrays import Floats
from ess_core.support.wording import count, shorten

_DIFFERENCES_SHOWN = 6
_TOO_FEW = empty_state(
    "Make a second run to compare",
    "Change the prior, the sampler or the number of chains, and press Run.",
)
_NO_PARTNER = empty_state(
    "No other run is of this trait",
    "Change a prior or a setting and press Run, or choose a run of other data above.",
)
_LABELS = ("Run A", "Run B")
_NONE = ""
# A table otherwise narrows its columns until words break. Only a word wider than its column may.
_WHOLE_WORDS = (
    "table { table-layout: fixed; } td { overflow-wrap: break-word; } th:first-child { width: 40%; }"
)


class CompareSection:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._shown: list[tuple[Entry, Result]] = []
        self._listing = False
        self.pickers = tuple(picker(label, 440) for label in _LABELS)
        self._choosing = stack(wrapping_row(*self.pickers))  # A row that wraps cannot itself be hidden.
        self._words = Text()
        self._facts = TableCard(
            "Side by side",
            "The choices that differ, in bold, and how each run did. Times leave out the pace.",
            _WHOLE_WORDS,
        )
        self._differences = TableCard("Largest differences", "In inclusion probability.", _WHOLE_WORDS)
        self._agreement = AgreementPlot("comparison")
        self._agreement_card = PlotCard(
            "Inclusion probabilities",
            markup(
                "A {} differs by more than chance. If only the search differs, one run is wrong. "
                "If the data, model or prior differ, that choice matters.",
                DIAMOND,
            ),
            self._agreement.figure,
        )
        sizes = CurvePlot("sizes", "Predictors in the model", "Probability", filled=True, height=190)
        sizes.figure.xaxis[0].ticker.min_interval = 1
        self._sizes = CurveCard("Model size", "Look for a shift: the prior on size shows here first.", sizes)
        self._measures = PairedMeasures(_WHOLE_WORDS)
        self._body = stack(
            card_grid(
                stack(self._facts.view, self._differences.view),
                stack(self._agreement_card.view, self._sizes.view),
                self._measures.figures.view,
                self._measures.mass.view,
            ),
            visible=False,
        )
        self.view = stack(self._choosing, self._words, self._body)
        context.watch(self._list_runs, "entries", "compared", "run")
        for select in self.pickers:
            select.param.watch(self._chosen, "value")

    def _chosen(self, _event: object) -> None:
        if not self._listing:
            self._context.state.compared = tuple(select.value for select in self.pickers if select.value)

    def _list_runs(self) -> None:
        state = self._context.state
        runs = [entry for entry in state.entries if entry.is_run]
        self._choosing.visible = len(runs) > 1
        pair = pair_to_compare(runs, state.compared, state.run_key) if len(runs) > 1 else []
        names = names_of(runs)
        self._listing = True
        for select, entry in zip(self.pickers, [*pair, None], strict=False):
            options = {name: key for key, name in names.items()} | ({} if entry else {"Choose a run": _NONE})
            select.param.update(options=options, value=entry.key if entry else _NONE)
        self._listing = False
        if len(pair) < 2:
            self._say(_NO_PARTNER if pair else _TOO_FEW)
            return
        known = self._shown

        def read(entry: Entry) -> tuple[Entry, Result]:
            same = (result for was, result in known if (was.key, was.time) == (entry.key, entry.time))
            result = next(same, None) or state.history.result(entry.key)
            diagnosed(result)
            return entry, result

        self._context.in_background(
            lambda: list(map(read, pair)),
            self._show,
            lambda problem: self._say(notice(problem, "error")),
            key="compare",
        )

    def _say(self, words: Html) -> None:
        self._context.forget("compare")
        self._shown, self._body.visible = [], False
        self._words.show(words)

    def _show(self, runs: list[tuple[Entry, Result]]) -> None:
        self._shown, self._body.visible = runs, True
        pair, labels = [result for _, result in runs], _LABELS
        is_one_posterior = runs[0][0].digest == runs[1][0].digest and not any(
            is_in("prior", change.field) for change in pair[0].analysis.differences(pair[1].analysis)
        )
        self._words.show(notice(shared_tau_note(labels, pair) if is_one_posterior else ""))
        self._facts.show(_side_by_side(runs))
        colours = (BLUE, ORANGE)
        self._measures.show(labels, colours, [result.record for result in pair], is_one_posterior)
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


def pair_to_compare(runs: list[Entry], chosen: tuple[str, ...], current: str) -> list[Entry]:
    """The chosen runs, or else the current one. A lone run gets the newest other one of the same data.

    Failing that it gets one of the same trait and predictors, such as the run before a transform, or none.
    """
    by_key = {run.key: run for run in runs}
    pair = [by_key[key] for key in chosen if key in by_key] or [by_key.get(current, runs[0])]
    first = pair[0]
    others = [run for run in runs if run is not first]
    same_data = [run for run in others if run.digest == first.digest]
    same_trait = [run for run in others if (run.subject, run.source) == (first.subject, first.source)]
    return [*pair, *same_data, *same_trait][:2]


def differences(first: tuple[Entry, Result], second: tuple[Entry, Result]) -> list[tuple[str, str, str]]:
    """Give a label and the two values for everything in which two runs differ."""
    (a, one), (b, other) = first, second
    changes = one.analysis.differences(other.analysis)
    rows = [difference_in_words(change) for change in changes if change.field != "predictors_file"]
    sizes = ("Samples × predictors", size_of(a), size_of(b))
    facts = [row for row in (("Data", a.source, b.source), sizes) if row[1] != row[2]]
    is_explained = facts or any(is_about_data(change.field) for change in changes)
    if a.digest != b.digest and not is_explained:
        facts.append(("Values in the files", "one version", "another"))
    return facts + rows


def _side_by_side(runs: list[tuple[Entry, Result]]) -> Html:
    outcomes = [outcome_of(result) for _, result in runs]
    rows: list[list[str]] = [[markup("<b>{}</b>", cell) for cell in row] for row in differences(*runs)]
    rows += [[name, *(outcome.get(name, "–") for outcome in outcomes)] for name in outcomes[0] | outcomes[1]]
    return table(["", *_LABELS], rows)


def _matched(first: Result, second: Result) -> tuple[pd.Index, Floats, Floats, Floats]:
    """The predictors that both runs have, each run's probabilities, and the error of their difference."""
    names = first.dataset.predictors.names
    places = second.dataset.predictors.names.get_indexer(names)
    shared = places >= 0
    errors = [first.diagnosis.errors[shared], second.diagnosis.errors[places[shared]]]
    # A stuck run's errors mean nothing, and wide ones would excuse any difference.
    sound = [
        own for own, run in zip(errors, (first, second), strict=True) if run.verdict != "stuck"
    ] or errors
    error = np.hypot(sound[0], sound[-1])
    return names[shared], first.record.inclusion[shared], second.record.inclusion[places[shared]], error
