"""Lesson 4: a ladder fails if its rungs are too close or too far apart, and burn-in can find the spacing."""

from dataclasses import dataclass

import numpy as np

from ess_app.lessons import two_modes
from ess_app.lessons.lesson import Change, Lesson
from ess_app.lessons.look import THICK, Words, big_figure, captioned, filling, key, tiles
from ess_app.lessons.strips import COLOURS, KEY_A, KEY_B, Strips
from ess_app.lessons.two_modes import NEITHER
from ess_app.plots.style import GREY
from ess_app.text.formats import number, percent
from ess_app.text.markup import Html, markup
from ess_core.diagnostics.tempering import Tempering
from ess_core.support.arrays import Floats, Ints
from ess_core.support.wording import count

CHAINS, BURN_IN, SWEEPS = 5, 1_000, 8_000
CLOSE, FAR = 1.05, 20.0  # ratios of neighbouring temperatures
NAMES = ("Too close", "Too far apart", "Adapted")
_FILMED, _STRIDE = 40, 20  # sweeps


@dataclass(frozen=True)
class Trial:
    """One ladder's run."""

    temperatures: Floats  # every _STRIDE sweeps of burn-in, by rung
    opening: Ints  # what each chain held in the first sweeps after burn-in
    path: Ints  # the rungs of the state that was then the cold one
    swap_rates: Floats
    round_trips: int
    crossings: int  # of the cold chain

    @classmethod
    def of(cls, seed: int, ratio: float, ladder: str) -> "Trial":
        sampler = two_modes.start_in_a(
            seed, chains=CHAINS, burn_in=BURN_IN, ladder=ladder, ladder_ratio=ratio
        )
        sampler.advance(BURN_IN + 1)
        trace = sampler.replicates[0].record().trace
        opening, walkers = two_modes.film(sampler, _FILMED)
        sampler.advance(SWEEPS - sampler.kept)
        tempering = Tempering.of(sampler.record())
        return cls(
            trace.temperature[:: _STRIDE // trace.stride],
            opening,
            np.argmax(walkers == walkers[0, 0], axis=1),
            tempering.swap_rates[0],
            tempering.round_trips,
            two_modes.crossings(two_modes.cold_history(sampler)),
        )


class _Column:
    """One ladder: its temperatures through burn-in, its chains afterwards, and its score."""

    def __init__(self, lesson: "LadderLesson", name: str) -> None:
        tag = name.lower().replace(" ", "-")
        self._rungs = lesson.reel(f"{tag}-ladder", "sweep", *map(str, range(CHAINS)))
        plot = big_figure(
            x_range=(0, BURN_IN * 1.1),
            y_range=(0.6, 2 * FAR ** (CHAINS - 1)),
            y_axis_type="log",
        )
        plot.xaxis.ticker, plot.yaxis.ticker = [0, BURN_IN // 2, BURN_IN], [1, 100, 10_000]
        for rung in range(CHAINS):  # in grey, since blue and orange mean A and B here
            plot.line("sweep", str(rung), color=GREY, width=THICK - 1, source=self._rungs.source)
        self._strips, self._score = Strips(lesson, tag), Words(css_classes=[f"{tag}-score"])
        self._rates = lesson.labels(self._strips.figure, f"{tag}-swaps", CHAINS - 1, x_offset=6)
        self._strips.figure.xaxis.ticker = [0, _FILMED // 2, _FILMED]
        plots = tiles(
            captioned(markup("<b>{}:</b> T in burn-in", name), plot),
            captioned(Html('<span class="keys">swap rate</span>After burn-in'), self._strips.figure),
            rows=(2, 3),
        )
        self.view = filling(plots, self._score, gap="2px")

    def load(self, trial: Trial) -> None:
        sweeps = np.arange(len(trial.temperatures)) * _STRIDE
        rungs = {str(rung): column for rung, column in enumerate(trial.temperatures.T)}
        self._rungs.load(sweeps / sweeps[-1], sweep=sweeps, **rungs)
        names = [f"{t / 1000:.0f}k" if t > 999 else number(t, 2 + (t < 2)) for t in trial.temperatures[-1]]
        self._strips.load(trial.opening, names, margin=0.3)
        self._strips.follow(trial.path)
        self._rates.load(0, _FILMED, np.arange(CHAINS - 1) + 0.5, list(map(percent, trial.swap_rates)))
        self._score.show(
            markup(
                "{}, <b>{}</b>", count(trial.round_trips, "round trip"), count(trial.crossings, "crossing")
            )
        )


class LadderLesson(Lesson[tuple[Trial, ...]]):
    label = "The ladder"
    title = "Space the ladder well."
    watch = (
        markup(
            "Three ladders of five chains look for {} and {}. The top must be hot enough to cross, though "
            "too much heat gives only {}. Each rung must be close enough to the next to swap.",
            KEY_A,
            KEY_B,
            key(COLOURS[NEITHER], "poor fits"),
        ),
        Html(
            "The third ladder adapts during burn-in. It widens a gap that swaps often, and narrows one that "
            "does not."
        ),
        Html(
            "<b>Watch</b> the zigzag, which follows one model through its swaps. It should make <b>round "
            "trips</b> from cold to hot and back, and the bottom strip should <b>cross</b> between A and B."
        ),
    )
    change = Change(
        "Where the third ladder starts",
        "Does it end in the same place?",
        {NAMES[0]: CLOSE, NAMES[1]: FAR},
        default=NAMES[0],
    )

    def __init__(self) -> None:
        super().__init__()
        self._columns = [_Column(self, name) for name in NAMES]
        self.view = tiles(*(column.view for column in self._columns), columns=(1, 1, 1))

    @staticmethod
    def run(choice: float, seed: int) -> tuple[Trial, ...]:
        return (
            Trial.of(seed, CLOSE, "fixed"),
            Trial.of(seed, FAR, "fixed"),
            Trial.of(seed, choice, "per-pair"),
        )

    def draw(self, outcome: tuple[Trial, ...], choice: float) -> Html:
        for column, trial in zip(self._columns, outcome, strict=True):
            column.load(trial)
        return conclude(*outcome)


def conclude(close: Trial, far: Trial, adapted: Trial) -> Html:
    won = adapted.crossings > max(close.crossings, far.crossings)
    return markup(
        "<b>{}</b> Its cold chain crossed {} in {} sweeps. The close ladder managed {}: "
        "{} of its swaps were accepted, but its top was only T = {}. The wide one managed {}: one pair "
        "accepted {} of its swaps.",
        "The adapted ladder mixed best." if won else "The adapted ladder did not mix best this time.",
        count(adapted.crossings, "time"),
        f"{SWEEPS:,}",
        f"{close.crossings:,}",
        percent(close.swap_rates.mean()),
        number(close.temperatures[-1, -1], 2),
        f"{far.crossings:,}",
        percent(far.swap_rates.min()),
    )
