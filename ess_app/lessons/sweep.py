"""Lesson 3: the sampler's own proposals, one at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ess_app.lessons import two_modes
from ess_app.lessons.board import board, explanation, family, timeline
from ess_app.lessons.lesson import Change, Lesson
from ess_app.lessons.look import BIG_BUTTON, Words, filling
from ess_app.lessons.strips import KEY_A, KEY_B, rung_names
from ess_app.text.markup import Html, join, markup
from ess_app.views.parts import stack
from ess_app.views.widgets import button
from ess_core.sampling.settings import PRESETS
from ess_core.sampling.stepping import Step, step_through
from ess_core.support.arrays import Floats
from ess_core.support.wording import count

CHAINS, SWEEPS = 4, 150
MOVE_SETS = {
    "Simplest": ("mc3", "even-odd"),
    "Paper": PRESETS["paper"].moves,
    "Tuned": PRESETS["tuned"].moves,
}
_UNSEEN = 200  # sweeps made first, so that the chains differ
_FRAMES_PER_STEP = 5
_PLAY_BUTTON = {**BIG_BUTTON, "minWidth": "4.6em"}  # room for Pause
# For each button: which way it goes, and the steps at which it stops.
_JUMPS: dict[str, tuple[int, Callable[[Step], bool]]] = {
    "Back": (-1, lambda step: True),
    "Next step": (1, lambda step: True),
    "Next accepted": (1, lambda step: step.accepted and step.is_a_change),
    "Next exchange": (1, lambda step: family(step) == "exchange" and step.is_a_change),
    "Next crossover": (1, lambda step: family(step) == "crossover" and step.is_a_change),
}


@dataclass(frozen=True)
class StepList:
    steps: list[Step]
    sweeps: list[int]  # of each step, from 1
    temperatures: Floats
    log_posterior: Floats  # by model number


class SweepLesson(Lesson[StepList]):
    label = "One sweep"
    title = "A sweep, step by step."
    watch = (
        markup(
            "Each row is a chain, and each 1 a predictor in its model. A good model has all of {} or of {}.",
            KEY_A,
            KEY_B,
        ),
        Html(
            "In a sweep, <b>local moves</b> change each chain a little, or a <b>crossover</b> trades "
            "predictors between two. Then an <b>exchange</b> offers to swap two whole rows."
        ),
        Html(
            "<b>Watch</b> the chance of acceptance. A loss is divided by the temperature, so hot chains take "
            "steps that the cold one refuses."
        ),
    )
    change = Change(
        "The moves",
        "Plain tempering, the published sampler, or this program’s default.",
        {name: index for index, name in enumerate(MOVE_SETS)},
        default="Paper",
    )

    def __init__(self) -> None:
        super().__init__()
        self._journal: StepList | None = None
        self._at, self._waited = 0, 0
        self._timeline, self._board = Words(), Words(css_classes=["board"])
        self._explanation = Words(css_classes=["explanation"], styles={"flex": "1"})
        self._is_playing = False
        self._play = button("Play", lambda: self._set_playing(not self._is_playing), sx=_PLAY_BUTTON)
        self._buttons = {label: button(label, partial(self._press, label), sx=BIG_BUTTON) for label in _JUMPS}
        self._buttons["Next step"].variant = "contained"
        controls = stack(
            *self._buttons.values(), self._play, styles={"flex-direction": "row", "flex": "none"}
        )
        self.view = filling(controls, self._timeline, self._board, self._explanation, gap="6px")

    @staticmethod
    def run(choice: float, seed: int) -> StepList:
        sampler = two_modes.start_in_a(seed, chains=CHAINS, moves=list(MOVE_SETS.values())[int(choice)])
        sampler.advance(_UNSEEN)
        numbered = [(step, sweep + 1) for sweep in range(SWEEPS) for step in step_through(sampler)]
        steps, sweeps = zip(*numbered, strict=True)
        temperatures = sampler.replicates[0].record().temperatures
        return StepList(list(steps), list(sweeps), temperatures, two_modes.log_posterior())

    def draw(self, outcome: StepList, choice: float) -> Html:
        self._journal = outcome
        self._go(0)
        return conclude(outcome, 0)

    def begin(self, outcome: StepList, choice: float, replay: bool = True) -> None:
        super().begin(outcome, choice, replay=False)

    def halt(self) -> None:
        super().halt()
        self._journal = None

    def advance(self) -> bool:
        self._waited += 1
        if not self._is_playing or self._waited < _FRAMES_PER_STEP:
            return super().advance()
        self._go(self._target("Next step"))
        return True

    def _set_playing(self, is_playing: bool) -> None:
        self._is_playing, self._play.label = is_playing, "Pause" if is_playing else "Play"

    def _press(self, label: str) -> None:
        self._set_playing(False)
        self._go(self._target(label))

    def _target(self, label: str) -> int | None:
        """The step to which a button leads."""
        if self._journal is None:
            return None
        (direction, is_wanted), steps = _JUMPS[label], self._journal.steps
        ahead = range(self._at + direction, len(steps) if direction > 0 else -1, direction)
        return next((index for index in ahead if is_wanted(steps[index])), None)

    def _go(self, index: int | None) -> None:
        journal = self._journal
        if journal is None or index is None:
            self._set_playing(False)
            return
        self._at, self._waited, step, sweep = index, 0, journal.steps[index], journal.sweeps[index]
        first = journal.sweeps.index(sweep)
        steps = journal.steps[first : first + journal.sweeps.count(sweep)]
        self._timeline.show(timeline(sweep, steps, index - first, journal.temperatures))
        self._board.show(board(step, journal.temperatures, journal.log_posterior))
        self._explanation.show(explanation(step, journal.temperatures, journal.log_posterior))
        self.conclusion.show(conclude(journal, index))
        for label, jump in self._buttons.items():
            jump.disabled = self._target(label) is None


def conclude(journal: StepList, index: int) -> Html:
    """Of the steps up to the one on show."""
    steps, names = journal.steps[: index + 1], rung_names(journal.temperatures.tolist())

    def score(chosen: list[Step]) -> Html:
        return markup("<b>{} of {}</b>", sum(step.accepted for step in chosen), len(chosen))

    local = (
        markup("{} at {}", score([step for step in steps if step.rungs == (rung,)]), name)
        for rung, name in enumerate(names)
    )
    crossovers, exchanges = ([s for s in steps if family(s) == kind] for kind in ("crossover", "exchange"))
    return markup(
        "After {}, accepted local moves: {}.<br>Crossovers: {}. Exchanges: {}, and {} gave the cold "
        "chain another model.",
        count(len(steps), "step"),
        join(local, ", "),
        score(crossovers),
        score(exchanges),
        sum(step.after[0] != step.before[0] for step in exchanges) or "none",
    )
