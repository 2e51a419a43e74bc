"""Lesson 4: a ladder fails if its rungs are too close or too far apart, and burn-in can find the spacing."""

import numpy as np

from ess_app.lessons.changes import Buttons
from ess_app.lessons.ladder_trial import BURN_IN, CHAINS, STRIDE, LadderStrips, Trial, geometric
from ess_app.lessons.lesson import Lesson
from ess_app.lessons.look import THICK, Words, big_figure, captioned, filling, key, tiles
from ess_app.lessons.strips import COLOURS, KEY_A, KEY_B
from ess_app.lessons.two_modes import NEITHER
from ess_app.plots.style import GREY
from ess_app.text.formats import number
from ess_app.text.markup import Html, markup
from ess_core.support.wording import count, percent

SWEEPS = 8_000
CLOSE, FAR = 1.05, 20.0  # ratios of neighbouring temperatures
NAMES = ("Too close", "Too far apart", "Adapted")
_FILMED = 40  # sweeps
_BURN_IN_TIMES, _FILMED_TIMES = np.arange(0, BURN_IN + 1, STRIDE), BURN_IN + np.arange(1, _FILMED + 1)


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
        self._strips, self._score = LadderStrips(lesson, tag), Words(css_classes=[f"{tag}-score"])
        plots = tiles(
            captioned(markup("<b>{}:</b> T in burn-in", name), plot),
            captioned(Html('<span class="keys">swap rate</span>After burn-in'), self._strips.figure),
            rows=(2, 3),
        )
        self.view = filling(plots, self._score, gap="2px")

    def load(self, trial: Trial) -> None:
        rungs = {str(rung): column for rung, column in enumerate(trial.temperatures.T)}
        self._rungs.load(_BURN_IN_TIMES, sweep=_BURN_IN_TIMES, **rungs)
        self._strips.load(trial, _FILMED_TIMES, margin=0.3)
        self._result = markup(
            "<b>{}</b>, {}", count(trial.crossings, "crossing"), count(trial.round_trips, "round trip")
        )

    def show_score(self, is_known: bool) -> None:
        self._score.show(self._result if is_known else Html("&nbsp;"))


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
            "<b>Watch</b> the bottom strip: it should <b>cross</b> between A and B. The zigzag follows one "
            "model. Its round trips to the top and back help only if the top is hot enough to change it."
        ),
    )
    change = Buttons(
        "Where the third ladder starts",
        "Does it end in the same place?",
        {NAMES[0]: CLOSE, NAMES[1]: FAR},
        default=NAMES[0],
    )

    def __init__(self, choice: str) -> None:
        super().__init__(choice)
        self._columns = [_Column(self, name) for name in NAMES]
        self.view = tiles(*(column.view for column in self._columns), columns=(1, 1, 1))

    @staticmethod
    def run(choice: float, seed: int) -> tuple[Trial, ...]:
        starts = ((CLOSE, False), (FAR, False), (choice, True))
        return tuple(Trial.of(seed, geometric(ratio), SWEEPS, _FILMED, adapts) for ratio, adapts in starts)

    def draw(self, outcome: tuple[Trial, ...], choice: float) -> Html:
        self.times = np.array([*_BURN_IN_TIMES, *_FILMED_TIMES, BURN_IN + SWEEPS])
        for column, trial in zip(self._columns, outcome, strict=True):
            column.load(trial)
        return conclude(*outcome)

    def moment(self, frame: int) -> str:
        sweep = self.times[frame]
        return (
            f"Sweep {sweep:,} of burn-in" if sweep <= BURN_IN else f"Sweep {sweep - BURN_IN:,} after burn-in"
        )

    def show(self, frame: int) -> None:
        super().show(frame)
        for column in self._columns:
            column.show_score(frame == len(self.times) - 1)


def conclude(close: Trial, far: Trial, adapted: Trial) -> Html:
    won = adapted.crossings > max(close.crossings, far.crossings)
    is_busiest = close.round_trips > max(far.round_trips, adapted.round_trips)
    return markup(
        "<b>{}</b> Its cold chain crossed {} in {} sweeps. The close ladder managed {}{}: its top was only "
        "T = {}. The wide one managed {}: one pair accepted {} of its swaps. Now build your own, "
        "in lesson 4b.",
        "The adapted ladder mixed best." if won else "The adapted ladder did not mix best this time.",
        count(adapted.crossings, "time"),
        f"{SWEEPS:,}",
        f"{close.crossings:,}",
        ", though it made the most round trips" if is_busiest else "",
        number(close.temperatures[-1, -1], 2),
        f"{far.crossings:,}",
        percent(far.swap_rates.min()),
    )
