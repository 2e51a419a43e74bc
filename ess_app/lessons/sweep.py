"""Lesson 3: the sampler's own proposals, one at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import panel_material_ui as pmui

from ess_app.lessons import two_modes
from ess_app.lessons.board import board, explanation, family, timeline
from ess_app.lessons.lesson import Change, Lesson
from ess_app.lessons.look import BIG_BUTTON, Words, filling
from ess_app.lessons.strips import KEY_A, KEY_B
from ess_app.text import Html, join, markup
from ess_app.views.parts import stack
from ess_core.arrays import Floats
from ess_core.data.wording import count
from ess_core.sampling.settings import PRESETS
from ess_core.sampling.stepping import Step, step_through

CHAINS, SWEEPS = 4, 150
MOVE_SETS = {
    "Simplest": ("mc3", "even-odd"),
    "Paper": PRESETS["paper"].moves,
    "Tuned": PRESETS["tuned"].moves,
}
_UNSEEN = 200  # sweeps made first, so that the chains differ
_FRAMES_PER_STEP = 5


@dataclass(frozen=True)
class Journal:
    steps: list[Step]
    sweeps: list[int]  # of each step, from 1
    temperatures: Floats
    log_posterior: Floats  # by model number


class SweepLesson(Lesson[Journal]):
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
        self._journal: Journal | None = None
        self._at, self._waited = 0, 0
        self._timeline, self._board = Words(), Words(css_classes=["board"])
        self._explanation = Words(css_classes=["explanation"], styles={"flex": "1"})
        self._play = pmui.Toggle(label="Play", margin=0, sx={**BIG_BUTTON, "color": "primary.main"})
        self._back = self._button("Back", lambda step: True, direction=-1)
        self._onward = [
            self._button("Next step", lambda step: True, variant="contained"),
            self._button("Next accepted", lambda step: step.accepted and step.is_a_change),
            self._button("Next exchange", lambda step: family(step) == "exchange" and step.is_a_change),
            self._button("Next crossover", lambda step: family(step) == "crossover" and step.is_a_change),
        ]
        buttons = [button for button, _ in (self._back, *self._onward)]
        controls = stack(*buttons, self._play, styles={"flex-direction": "row", "flex": "none"})
        self.view = filling(controls, self._timeline, self._board, self._explanation, gap="6px")

    def _button(
        self, label: str, wanted: Callable[[Step], bool], direction: int = 1, variant: str = "outlined"
    ) -> tuple[Any, Callable[[], int | None]]:
        """A button, and a function that gives the step to which it leads."""

        def target() -> int | None:
            steps = self._journal.steps if self._journal else []
            ahead = range(self._at + direction, len(steps) if direction > 0 else -1, direction)
            return next((index for index in ahead if steps and wanted(steps[index])), None)

        def press(_event: object) -> None:
            self._play.value = False
            self._go(target())

        return pmui.Button(label=label, variant=variant, margin=0, sx=BIG_BUTTON, on_click=press), target

    @staticmethod
    def run(choice: float, seed: int) -> Journal:
        sampler = two_modes.start_in_a(seed, chains=CHAINS, moves=list(MOVE_SETS.values())[int(choice)])
        sampler.advance(_UNSEEN)
        numbered = [(step, sweep + 1) for sweep in range(SWEEPS) for step in step_through(sampler)]
        steps, sweeps = zip(*numbered, strict=True)
        temperatures = sampler.replicates[0].record().temperatures
        return Journal(list(steps), list(sweeps), temperatures, two_modes.log_posterior())

    def draw(self, outcome: Journal, choice: float) -> Html:
        self._journal = outcome
        self._go(0)
        return conclude(outcome.steps[:1])

    def begin(self, outcome: Journal, choice: float, replay: bool = True) -> None:
        super().begin(outcome, choice, replay=False)

    def halt(self) -> None:
        super().halt()
        self._journal = None

    def advance(self) -> bool:
        self._waited += 1
        if not self._play.value or self._waited < _FRAMES_PER_STEP:
            return super().advance()
        self._go(self._onward[0][1]())
        return True

    def _go(self, index: int | None) -> None:
        journal = self._journal
        if journal is None or index is None:
            self._play.value = False
            return
        self._at, self._waited, step, sweep = index, 0, journal.steps[index], journal.sweeps[index]
        first = journal.sweeps.index(sweep)
        steps = journal.steps[first : first + journal.sweeps.count(sweep)]
        self._timeline.show(timeline(sweep, steps, index - first, journal.temperatures))
        self._board.show(board(step, journal.temperatures, journal.log_posterior))
        self._explanation.show(explanation(step, journal.temperatures, journal.log_posterior))
        self.conclusion.show(conclude(journal.steps[: index + 1]))
        for button, target in (self._back, *self._onward):
            button.disabled = target() is None


def conclude(steps: list[Step]) -> Html:
    """Of the steps up to the one on show."""

    def score(name: str, chosen: list[Step]) -> Html:
        accepted = sum(step.accepted for step in chosen)
        return markup("<b>{} of {}</b> {}", accepted, len(chosen), name) if chosen else Html("")

    local = [step for step in steps if family(step) == "local"]
    scores = (
        score("local moves of the cold chain", [step for step in local if step.rungs == (0,)]),
        score("local moves of the hottest", [step for step in local if step.rungs == (CHAINS - 1,)]),
        score("crossovers", [step for step in steps if family(step) == "crossover"]),
        score("exchanges", [step for step in steps if family(step) == "exchange"]),
    )
    arrivals = [s for s in steps if family(s) == "exchange" and s.after[0] != s.before[0]]
    return markup(
        "Accepted in {} so far: {}. Exchanges have brought the cold chain {}.",
        count(len(steps), "step"),
        join(filter(None, scores), ", "),
        count(len(arrivals), "new model"),
    )
