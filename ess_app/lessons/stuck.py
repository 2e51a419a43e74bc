"""Lesson 1: one chain stays with the first explanation, and a tempered population finds both."""

from dataclasses import dataclass

import numpy as np
from bokeh.models import FixedTicker

from ess_app.lessons import two_modes
from ess_app.lessons.changes import Buttons
from ess_app.lessons.lesson import Lesson
from ess_app.lessons.look import REFERENCE, THICK, Words, big_figure, captioned, key, tiles
from ess_app.lessons.strips import KEY_A, KEY_B, KEYS, RING, Strips, rung_names
from ess_app.lessons.two_modes import B
from ess_app.plots.style import GREEN, VERMILION
from ess_app.text.markup import Html, markup
from ess_core.sampling.sampler import Sampler
from ess_core.support.arrays import Floats, Ints

SWEEPS = 24_000
CLOSE_ENOUGH = 0.07  # to the exact probability
_FILMED, _LEAST_SHOWN, _STRIDE = 400, 60, 200  # sweeps
# Both samplers are looked at after these sweeps of the tempered chains: each at first, and later a few.
LOOKS = np.concatenate([np.arange(1, _FILMED), np.arange(_FILMED, SWEEPS + 1, _STRIDE)])
_OPENING_SHARE = 0.62  # of the axis, for the sweeps that are shown one by one
_GUTTER = 76  # pixels for the names of the strips, so that the three plots line up


@dataclass(frozen=True)
class Search:
    """One sampler's part in the race, with a row for each of LOOKS."""

    held: Ints  # by rung
    walkers: Ints
    temperatures: Floats
    estimate: Floats  # of the probability of B
    evaluations: Ints

    @classmethod
    def of(cls, sampler: Sampler, evaluations: Ints | None = None) -> "Search":
        """Run a search.

        Given another search's `evaluations`, it keeps pace with that work and not with its sweeps.
        """
        replicate, looks, done = sampler.replicates[0], [], 0
        for look, sweep in enumerate(LOOKS.tolist()):
            if evaluations is not None:
                sweep = round(evaluations[look] * sampler.sweep / done) if done else 1
            sampler.advance(max(1, sweep - sampler.sweep))
            done, (models, walkers) = replicate.tally().evaluations, two_modes.look(sampler)
            estimate = np.mean(two_modes.cold_history(sampler) == B)
            looks.append((two_modes.holds(models), walkers, estimate, done))
        held, places, estimates, work = map(np.array, zip(*looks, strict=True))
        return cls(held, places, replicate.record().temperatures, estimates, work)

    def first_delivery(self) -> tuple[int, Ints]:
        """Find the first state to bring B to the cold chain: when it found B, and its rungs from then on.

        There are no rungs if none arrived in the sweeps that were looked at one by one.
        """
        arrivals = np.flatnonzero(self.held[:_FILMED, 0] == B)
        if not len(arrivals):
            return 0, arrivals
        sweeps = np.arange(arrivals[0] + 1)
        rungs = np.argmax(self.walkers[sweeps] == self.walkers[arrivals[0], 0], axis=1)
        found = int(np.flatnonzero(np.diff(self.held[sweeps, rungs] == B, prepend=False))[-1])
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
    change = Buttons(
        "Number of chains",
        "Each is twice as hot as the last. How few are enough?",
        {str(chains): chains for chains in (2, 3, 4, 5, 6)},
        default="5",
    )

    def __init__(self, choice: str) -> None:
        super().__init__(choice)
        self._alone, self._tempered = Strips(self, "alone"), Strips(self, "tempered")
        self._estimates = self.reel("estimates", "x", "sweep", "alone", "tempered")
        self._exact, self._break = self.reel("exact", "chance"), self.reel("break", "x")
        self._discovery = self.reel("discovery", "x", "row")
        self._tempered.figure.scatter("x", "row", source=self._discovery.source, **RING)
        self._plot = plot = big_figure(x_range=(0, 1), y_range=(-0.06, 1.04))
        plot.xaxis.ticker, plot.yaxis.ticker = FixedTicker(ticks=[]), [0, 0.5, 1]
        plot.hspan("chance", source=self._exact.source, **REFERENCE)
        for column, colour, width in (("alone", VERMILION, 2 * THICK), ("tempered", GREEN, THICK)):
            plot.line("x", column, color=colour, width=width, source=self._estimates.source)
        for each in (self._alone.figure, self._tempered.figure, plot):
            each.update(min_border_left=_GUTTER, min_border_right=30)
            each.xaxis.visible = each is plot
            each.vspan("x", source=self._break.source, **{**REFERENCE, "line_dash": "solid"})
        self._reading = Words(css_classes=["reading"])
        self.view = tiles(
            captioned(markup("{}<b>One chain alone</b>, given as much work", KEYS), self._alone.figure),
            captioned(Html("<b>Tempered chains</b>, the cold one at the bottom"), self._tempered.figure),
            captioned(self._reading, plot),
            rows=(1.1, 3.7, 3.2),
        )

    @staticmethod
    def run(choice: float, seed: int) -> Race:
        tempered = Search.of(two_modes.start_in_a(seed, chains=int(choice)))
        alone = Search.of(two_modes.start_in_a(seed, chains=1), tempered.evaluations)
        return Race(alone, tempered, two_modes.exact_chance_of_b())

    def draw(self, outcome: Race, choice: float) -> Html:
        """The three plots share one axis, which shows the opening sweep by sweep and squeezes the rest."""
        alone, tempered = outcome.alone, outcome.tempered
        found, path = tempered.first_delivery()
        opening = min(max(_LEAST_SHOWN, 20 * (1 + (found + len(path)) // 16)), _FILMED)
        looks = np.flatnonzero((opening >= LOOKS) | (LOOKS % _STRIDE == 0))
        self.times = sweeps = LOOKS[looks]
        edges = np.interp([0, *sweeps], (0, opening, SWEEPS), (0, _OPENING_SHARE, 1))
        names = rung_names(tempered.temperatures.tolist())
        self._alone.load(alone.held[looks], names[:1], sweeps, edges)
        self._tempered.load(tempered.held[looks], names, sweeps, edges)
        self._tempered.follow(path, found)
        self._discovery.load(found + 1, x=edges[found : found + 2].mean(), row=path[:1])
        self._readings = np.column_stack([alone.estimate[looks], tempered.estimate[looks]])
        self._estimates.load(
            sweeps, x=edges[1:], sweep=sweeps, alone=self._readings[:, 0], tempered=self._readings[:, 1]
        )
        self._exact_chance = outcome.exact
        self._exact.load(0, chance=outcome.exact)
        self._break.load(0, x=_OPENING_SHARE)
        marked = [*range(0, opening + 1, opening // 4), SWEEPS // 2, SWEEPS]
        ticks = np.interp(marked, [0, *sweeps], edges).round(4).tolist()
        self._plot.xaxis.ticker.ticks = ticks
        self._plot.xaxis.major_label_overrides = {x: f"{at:,}" for x, at in zip(ticks, marked, strict=True)}
        self._plot.xaxis.axis_label = f"Sweep: each of the first {opening}, and then every {_STRIDE}th"
        return conclude(outcome)

    @property
    def seconds(self) -> float:
        return 12.0

    def show(self, frame: int) -> None:
        super().show(frame)
        alone, tempered = self._readings[frame]
        self._reading.show(
            markup(
                "<b>Probability of B</b>, as estimated so far: {}, {}. The dashes are the exact {}.",
                key(VERMILION, f"one chain {alone:.2f}"),
                key(GREEN, f"tempered {tempered:.2f}"),
                f"{self._exact_chance:.2f}",
            )
        )


def conclude(race: Race) -> Html:
    alone, tempered = race.alone.estimate[-1], race.tempered.estimate[-1]
    error, hottest = abs(tempered - race.exact), race.tempered.temperatures[-1]
    first_half = race.tempered.estimate[np.searchsorted(LOOKS, SWEEPS // 2)]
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
