"""Lesson 4b: the class drags the rungs of a ladder, and tries to match the one that burn-in finds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ess_app.lessons.changes import Change
from ess_app.lessons.controls import Rungs
from ess_app.lessons.ladder_trial import BLOCK, CHAINS, LadderStrips, Trial, geometric, temperature_name
from ess_app.lessons.lesson import Lesson
from ess_app.lessons.look import TYPE_SIZE, Words, captioned, filling, tiles
from ess_app.lessons.strips import KEY_A, KEY_B, KEYS
from ess_app.text.markup import Html, join, markup, table
from ess_core.sampling.settings import MAX_SEED
from ess_core.support.arrays import Floats
from ess_core.support.wording import percent

HOTTEST, LEAST_RATIO = 100.0, 1.12  # neighbours this far apart still differ in their first two digits
_FIRST_TRY = "1.3 1.7 2.2 2.8"
_RUNS, _SWEEPS, _FILMED = 8, 8_000, 80
_AS_GOOD = 1.25  # two errors of one ladder seldom differ by more than this factor
_SELDOM = 0.15  # a swap rate
_HOT_ENOUGH = 15.0  # for the top chain to cross every few dozen sweeps


class Dragging(Change):
    is_in_the_picture = True

    def control(self, wanted: str) -> Rungs:
        try:
            ladder = np.array(self.meaning(wanted))
        except ValueError:
            ladder = np.ones(1)
        is_ladder = len(ladder) == CHAINS and ladder[-1] <= HOTTEST and (np.diff(ladder) > 0).all()
        value = " ".join(f"{temperature:g}" for temperature in ladder[1:]) if is_ladder else _FIRST_TRY
        look = {"sizing_mode": "stretch_both", "margin": 0, "styles": {"font-size": TYPE_SIZE}}
        return Rungs(value=value, hottest=HOTTEST, least_ratio=LEAST_RATIO, **look)

    def meaning(self, choice: str) -> tuple[float, ...]:
        return (1.0, *map(float, choice.split()))


@dataclass(frozen=True)
class Attempt:
    own: Trial
    adapted: Trial


def _scored(seed: int, ladder: Floats, adapts: bool = False) -> Trial:
    """Return the first of several runs of a ladder, with the error and the swap rates of them all.

    In one run, a ladder that is too cold may be left with two chains in B and three in A. Its estimates are
    then right by luck for as long as no chain crosses.
    """
    seeds = np.random.default_rng(seed).integers(MAX_SEED, size=_RUNS).tolist()
    runs = [Trial.of(own, ladder, _SWEEPS, 1 if i else _FILMED, adapts) for i, own in enumerate(seeds)]
    error = float(np.sqrt(np.mean([run.error**2 for run in runs])))
    return replace(runs[0], error=error, swap_rates=np.mean([run.swap_rates for run in runs], axis=0))


@lru_cache(maxsize=32)
def _adapted(seed: int) -> Trial:
    return _scored(seed, geometric(2), adapts=True)


class OwnLadderLesson(Lesson[Attempt]):
    label = "Your ladder"
    title = "Build a ladder yourself."
    watch = (
        markup(
            "Five chains look for {} and {}. The cold one stays at T = 1, and the others are yours.",
            KEY_A,
            KEY_B,
        ),
        markup(
            "The score is the <b>error</b>: how far the probability of B from {} sweeps typically is "
            "from the "
            "exact one. Lower is better.",
            BLOCK,
        ),
        Html(
            "<b>Watch</b> two things. The top chain must be hot enough to cross between A and B by itself. "
            "And each find must pass every gap on its way down, so the lowest swap rate matters most."
        ),
    )
    change = Dragging(
        "Drag the rungs", "Or click one and use the arrow keys. Can you match the adapted ladder?"
    )
    opens = "at the end"
    runs_kept = 4

    def __init__(self, choice: str) -> None:
        super().__init__(choice)
        self._strips, self._scores = LadderStrips(self, "own"), Words(css_classes=["attempts"])
        caption = markup("{}<b>The first sweeps</b>, and each gap’s swap rate", KEYS)
        right = filling(captioned(caption, self._strips.figure), self._scores, gap="2px")
        self.view = tiles(self.control, right, columns=(1, 4))

    @staticmethod
    def run(choice: tuple[float, ...], seed: int) -> Attempt:
        return Attempt(_scored(seed, np.array(choice)), _adapted(seed))

    def load(self, outcomes: Sequence[Attempt], choice: tuple[float, ...]) -> None:
        super().load(outcomes, choice)
        rows = [_row("Adapted", outcomes[-1].adapted)]
        rows += [_row("Before" if age else "Yours", each.own) for age, each in enumerate(reversed(outcomes))]
        # Blank rows keep the plot in its place.
        rows += [[Html("&nbsp;"), "", "", ""]] * (self.runs_kept - len(outcomes))
        self._scores.show(table(("Ladder", "Temperatures", "Lowest swap rate", "Error"), rows, (2, 3)))

    def draw(self, outcome: Attempt, choice: tuple[float, ...]) -> Html:
        self.times = np.arange(1, _FILMED + 1)
        self._strips.load(outcome.own, self.times, margin=0.1)
        return conclude(outcome)


def _row(name: str, trial: Trial) -> list[object]:
    temperatures = join(map(temperature_name, trial.temperatures[-1]), ", ")
    cells = (name, temperatures, percent(trial.swap_rates.min()), f"{trial.error:.2f}")
    return [markup("<b>{}</b>", cell) if name == "Yours" else cell for cell in cells]


def conclude(attempt: Attempt) -> Html:
    own, adapted = attempt.own, attempt.adapted
    ladder, gap = own.temperatures[-1], int(own.swap_rates.argmin())
    pair = f"T = {temperature_name(ladder[gap])} and {temperature_name(ladder[gap + 1])}"
    if own.error <= _AS_GOOD * adapted.error:
        better = "Better than" if own.error * _AS_GOOD < adapted.error else "About as good as"
        verdict, advice = f"{better} the adapted ladder.", "How far can a rung move before that changes?"
    elif own.swap_rates[gap] < _SELDOM:
        verdict = "A gap is too wide."
        advice = (
            f"The chains at {pair} accepted {percent(own.swap_rates[gap])} of their swaps: bring them closer."
        )
    elif ladder[-1] < _HOT_ENOUGH:
        verdict = "The top is too cold."
        advice = (
            f"At T = {temperature_name(ladder[-1])} a chain seldom crosses, so there is little to pass down."
        )
    else:
        verdict = "Nearly there."
        advice = f"The narrowest passage is between {pair}: even out the swap rates."
    return markup(
        "<b>{}</b> Your error is {}, and the adapted ladder’s is {}. {}",
        verdict,
        f"{own.error:.2f}",
        f"{adapted.error:.2f}",
        advice,
    )
