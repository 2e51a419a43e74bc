"""Lesson 5: fast scan against MC³ for the same work, and what the four crossovers achieve."""

from typing import Any

import numpy as np
from bokeh.models import Range1d
from bokeh.plotting import figure

from ess_app.lessons.changes import Buttons
from ess_app.lessons.contest import EVALUATIONS, LOCAL_MOVES, PROBLEMS, RUNS, Contest, Descent
from ess_app.lessons.crossover_table import crossover_table
from ess_app.lessons.lesson import Lesson
from ess_app.lessons.look import THICK, Words, big_figure, captioned, filling, key, tiles
from ess_app.plots.style import BLUE, ORANGE
from ess_app.text.formats import number
from ess_app.text.markup import Html, markup
from ess_core.sampling.settings import CROSSOVERS, MOVES

_COLOURS = dict(zip(LOCAL_MOVES, (BLUE, ORANGE), strict=True))
_FAST_SCAN, _MC3 = key(BLUE, "Fast scan"), key(ORANGE, "MC³")


class MovesLesson(Lesson[Contest]):
    label = "The moves"
    title = "Judge a move by what it costs."
    watch = (
        markup(
            "In a sweep, {} tries one change to each chain. {} passes over all predictors, and tries each "
            "change that a draw from the prior suggests.",
            _MC3,
            _FAST_SCAN,
        ),
        Html(
            "A <b>crossover</b> takes two chains’ models as parents, and offers each chain a child. "
            "Where the "
            "parents agree, a trade changes nothing: it is always accepted, but makes no <b>new</b> model."
        ),
        Html(
            "<b>Watch</b> how much of fast scan’s lead is left once the work is counted, and whether the "
            "crossover that is accepted most also makes the most new models."
        ),
    )
    change = Buttons(
        "The data",
        "Adaptive crossover flips 1% of all predictors at random. Try it with fewer.",
        {name: index for index, name in enumerate(PROBLEMS)},
        default=next(iter(PROBLEMS)),
    )

    def __init__(self, choice: str) -> None:
        super().__init__(choice)
        self._descents = {
            move: self.reel(move, "sweeps", "evaluations", "error", "least", "most") for move in LOCAL_MOVES
        }
        self._table = Words()
        self._sweeps, self._errors = Range1d(1, 10), Range1d(0.1, 1.1)
        by_sweep = self._error_plot("sweeps", "Sweeps", self._sweeps)
        by_work = self._error_plot("evaluations", "Models evaluated", Range1d(300, 1.1 * EVALUATIONS))
        errors = tiles(
            captioned(Html("<b>Largest error</b> of an inclusion probability"), by_sweep),
            captioned(markup("<b>The same, by work</b> (mean and range of {} runs)", RUNS), by_work),
            columns=(1, 1),
        )
        self.view = filling(errors, self._table, gap="2px")

    def _error_plot(self, x: str, label: str, x_range: Range1d) -> figure:
        axes: dict[str, Any] = {"x_axis_type": "log", "y_axis_type": "log", "x_axis_label": label}
        plot = big_figure(x_range=x_range, y_range=self._errors, **axes)
        plot.yaxis.ticker = [0.01, 0.03, 0.1, 0.3, 1]
        plot.xaxis.ticker = [10**power for power in range(6)]
        for move, reel in self._descents.items():
            plot.varea(x, "least", "most", color=_COLOURS[move], alpha=0.22, source=reel.source)
        for move, reel in self._descents.items():
            plot.line(x, "error", color=_COLOURS[move], width=THICK + 1, source=reel.source)
        return plot

    @staticmethod
    def run(choice: float, seed: int) -> Contest:
        return Contest.of(list(PROBLEMS)[int(choice)], seed)

    def draw(self, outcome: Contest, choice: float) -> Html:
        for move, descent in outcome.descents.items():
            self._descents[move].load(
                descent.evaluations.astype(int),
                sweeps=descent.sweeps,
                evaluations=descent.evaluations,
                error=descent.errors.mean(axis=1),
                least=descent.errors.min(axis=1),
                most=descent.errors.max(axis=1),
            )
        self._sweeps.update(start=4, end=1.3 * max(d.sweeps[-1] for d in outcome.descents.values()))
        self._errors.start = 0.9 * min(d.errors.min() for d in outcome.descents.values())
        self.times = np.unique(np.concatenate([d.evaluations for d in outcome.descents.values()]).astype(int))
        self._table.show(crossover_table(outcome.accepted, outcome.new))
        return conclude(outcome)

    def moment(self, frame: int) -> str:
        return f"{self.times[frame]:,} models"


def conclude(contest: Contest) -> Html:
    scan, mc3 = (contest.descents[move] for move in LOCAL_MOVES)
    most_accepted, most_new = (MOVES[CROSSOVERS[s.argmax()]].lower() for s in (contest.accepted, contest.new))
    if most_accepted == most_new:
        crossovers = f"The {most_new} was accepted most, and made the most new models."
    else:
        crossovers = f"The {most_accepted} was accepted most, but the {most_new} made the most new models."
    return markup(
        "<b>{}</b> A sweep of fast scan cost {} times as much. After {} models each, the error was {} for "
        "fast scan and {} for MC³. {}",
        _winner(scan, mc3),
        number(mc3.sweeps[-1] / scan.sweeps[-1], 2),
        f"{EVALUATIONS:,}",
        number(scan.errors[-1].mean(), 2),
        number(mc3.errors[-1].mean(), 2),
        crossovers,
    )


def _winner(scan: Descent, mc3: Descent) -> str:
    """A move wins only if its worst run beat the other's best."""
    for name, one, other in (("fast scan", scan, mc3), ("MC³", mc3, scan)):
        if one.errors[-1].max() < other.errors[-1].min():
            return f"For the same work, {name} was ahead in every run."
    return "For the same work, neither move was clearly ahead."
