"""Lesson 1: one chain stays with the first explanation, and a tempered population finds both."""

from dataclasses import dataclass

import numpy as np
from bokeh.models import Range1d

from ess_app.lessons import two_modes
from ess_app.lessons.lesson import Change, Lesson
from ess_app.lessons.look import REFERENCE, THICK, big_figure, captioned, key, tiles
from ess_app.lessons.strips import KEY_A, KEY_B, KEYS, Strips, rung_names
from ess_app.lessons.two_modes import B
from ess_app.plots.style import GREEN, VERMILION, compact_ticks
from ess_app.text.markup import Html, markup
from ess_core.sampling.sampler import Sampler
from ess_core.support.arrays import Floats, Ints

SWEEPS = 24_000
CLOSE_ENOUGH = 0.07  # to the exact probability
_FILMED, _LEAST_SHOWN = 400, 60  # sweeps
_POINTS = 200
_GUTTER = 76  # pixels for the names of the strips, so that their two plots line up


@dataclass(frozen=True)
class Search:
    """One sampler's part in the race."""

    opening: Ints  # what each chain held in the first sweeps
    walkers: Ints
    temperatures: Floats
    estimate: Floats  # of the probability of B, at even steps through the run
    evaluations: int

    @classmethod
    def of(cls, sampler: Sampler, evaluations: int | None = None) -> "Search":
        """It makes SWEEPS sweeps, and then as many more as it needs to evaluate this many models."""
        replicate = sampler.replicates[0]
        opening, walkers = two_modes.film(sampler, _FILMED)
        sampler.advance(SWEEPS - _FILMED)
        if evaluations:
            sampler.advance(max(0, round(SWEEPS * (evaluations / replicate.tally().evaluations - 1))))
        in_b = two_modes.cold_history(sampler) == B
        ends = np.linspace(0, len(in_b), _POINTS + 1)[1:].astype(int)
        estimate = in_b.cumsum()[ends - 1] / ends
        return cls(opening, walkers, replicate.record().temperatures, estimate, replicate.tally().evaluations)

    def first_delivery(self) -> tuple[int, Ints]:
        """Of the first state to bring B to the cold chain: when it found B, and its rungs from then on.

        No rungs if none arrived.
        """
        arrivals = np.flatnonzero(self.opening[:, 0] == B)
        if not len(arrivals):
            return 0, arrivals
        sweeps = np.arange(arrivals[0] + 1)
        rungs = np.argmax(self.walkers[sweeps] == self.walkers[arrivals[0], 0], axis=1)
        found = int(np.flatnonzero(np.diff(self.opening[sweeps, rungs] == B, prepend=False))[-1])
        return found, rungs[found:]


@dataclass(frozen=True)
class Race:
    alone: Search
    tempered: Search
    exact: float


class StuckLesson(Lesson[Race]):
    label = "Getting stuck"
    title = "One chain gets stuck. Tempering does not."
    watch = (
        markup(
            "Two groups of predictors, {} and {}, explain the data about equally well. Every model on the "
            "way between them is improbable.",
            KEY_A,
            KEY_B,
        ),
        Html(
            "A chain is a random walk over models, and here all start in A. One at a high temperature T puts "
            "up with improbable models, so it can cross. Neighbours swap models, and only the cold chain, at "
            "T = 1, is counted."
        ),
        Html("<b>Watch</b> hot chains find B. The line follows the first find that gets to the bottom."),
    )
    change = Change(
        "Number of chains",
        "Each is twice as hot as the last. How few are enough?",
        {str(chains): chains for chains in (2, 3, 4, 5, 6)},
        default="5",
    )

    def __init__(self) -> None:
        super().__init__()
        self._alone, self._tempered = Strips(self, "alone"), Strips(self, "tempered")
        self._alone.figure.xaxis.visible = False
        self._alone.figure.min_border_left = self._tempered.figure.min_border_left = _GUTTER
        self._estimates = self.reel("estimates", "evaluations", "alone", "tempered")
        self._exact = self.reel("exact", "chance")
        self._discovery = self.reel("discovery", "sweep", "row")
        ring = {"fill_color": "white", "line_color": "black", "line_width": THICK}
        self._tempered.figure.scatter("sweep", "row", size=18, source=self._discovery.source, **ring)
        self._x = Range1d(0, 1)
        plot = big_figure(x_range=self._x, y_range=(-0.03, 1.03), x_axis_label="Models evaluated")
        compact_ticks(plot.xaxis[0])
        plot.xaxis.ticker.desired_num_ticks = 3
        plot.hspan("chance", source=self._exact.source, **REFERENCE)
        for column, colour, width in (("alone", VERMILION, 2 * THICK), ("tempered", GREEN, THICK)):
            plot.line("evaluations", column, color=colour, width=width, source=self._estimates.source)
        self._labels = self.labels(plot, "estimate", 3, text_align="right")
        strips = tiles(
            captioned(markup("{}<b>One chain alone</b>", KEYS), self._alone.figure),
            captioned(Html("<b>Tempered chains</b>, the cold one at the bottom"), self._tempered.figure),
            rows=(1, 5),
        )
        caption = markup(
            "<b>Probability of B</b>, as estimated by<br>{} and {}",
            key(VERMILION, "one chain"),
            key(GREEN, "the tempered chains"),
        )
        self.view = tiles(strips, captioned(caption, plot), columns=(3, 2))

    @staticmethod
    def run(choice: float, seed: int) -> Race:
        tempered = Search.of(two_modes.start_in_a(seed, chains=int(choice)))
        alone = Search.of(two_modes.start_in_a(seed, chains=1), tempered.evaluations)
        return Race(alone, tempered, two_modes.exact_chance_of_b())

    def draw(self, outcome: Race, choice: float) -> Html:
        self._draw_opening(outcome.alone, outcome.tempered)
        self._draw_estimates(outcome.alone, outcome.tempered, outcome.exact)
        return conclude(outcome)

    def _draw_opening(self, alone: Search, tempered: Search) -> None:
        found, path = tempered.first_delivery()
        shown = max(_LEAST_SHOWN, 3 * (found + len(path)) // 2) if len(path) else _FILMED
        shown, names = min(shown, _FILMED), rung_names(tempered.temperatures.tolist())
        self._alone.load(alone.opening[:shown], names[:1])
        self._tempered.load(tempered.opening[:shown], names)
        self._tempered.follow(path, found)
        self._discovery.load(found / shown, sweep=found + 0.5, row=path[:1])
        waiting = "" if len(path) else ": no B in the cold chain yet"
        self._tempered.figure.xaxis.axis_label = f"The first {shown} sweeps of {SWEEPS:,}{waiting}"

    def _draw_estimates(self, alone: Search, tempered: Search, exact: float) -> None:
        shares, end = np.linspace(0, 1, _POINTS + 1)[1:], tempered.evaluations
        self._x.end = end
        self._estimates.load(
            shares, evaluations=shares * end, alone=alone.estimate, tempered=tempered.estimate
        )
        self._exact.load(0, chance=exact)
        values = np.array([exact, alone.estimate[-1], tempered.estimate[-1]])
        side = 0.07 if values[2] >= exact else -0.07  # the labels of close lines point away from each other
        self._labels.load(
            [0, 1, 1],
            x=end,
            y=values + np.array([-side, 0.05, side if values[2] > 0.2 else 0.11]),
            text=[f"exact {values[0]:.2f}", f"one chain {values[1]:.2f}", f"tempered {values[2]:.2f}"],
        )


def conclude(race: Race) -> Html:
    alone, tempered = race.alone.estimate[-1], race.tempered.estimate[-1]
    error, hottest = abs(tempered - race.exact), race.tempered.temperatures[-1]
    first_half = race.tempered.estimate[len(race.tempered.estimate) // 2 - 1]
    second_half = max(0.0, 2 * tempered - first_half)
    if tempered == 0:
        verdict = f"Tempering was stuck too: T = {hottest:g} was not hot enough to cross."
    elif error > CLOSE_ENOUGH:
        verdict = f"Tempering found B, but crossed too seldom to weigh it well: it is off by {error:.2f}."
    elif abs(first_half - second_half) > 3 * CLOSE_ENOUGH:
        verdict = f"Tempering came close by luck: its two halves said {first_half:.2f} and {second_half:.2f}."
    else:
        verdict = "Tempering found both explanations, and weighed them well."
    return markup(
        "<b>{}</b> The exact probability of B is {}. The {} tempered chains said {}. With as much work, "
        "one chain said {}{}",
        verdict,
        f"{race.exact:.2f}",
        len(race.tempered.temperatures),
        f"{tempered:.2f}",
        f"{alone:.2f}",
        ": it never reached B, and nothing in its own output shows that." if alone == 0 else ".",
    )
