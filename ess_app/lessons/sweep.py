"""Lesson 3: the sampler's own proposals, one at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ess_app.lessons import two_modes
from ess_app.lessons.board import board, family, timeline
from ess_app.lessons.changes import Buttons
from ess_app.lessons.formula import explanation
from ess_app.lessons.lesson import Lesson
from ess_app.lessons.look import Words, filling
from ess_app.lessons.strips import KEY_A, KEY_B, rung_names
from ess_app.text.markup import Html, join, markup
from ess_core.sampling.settings import PRESETS
from ess_core.sampling.stepping import Step, step_through
from ess_core.support.arrays import Floats
from ess_core.support.wording import count

CHAINS, SWEEPS = 4, 100
MOVE_SETS = {
    "Simplest": ("mc3", "even-odd"),
    "Paper": PRESETS["paper"].moves,
    "Tuned": ("fast-scan", "informed", "replace-one", "linked-pair", "uniform", "block", "even-odd"),
}
_UNSEEN = 200  # sweeps made first, so that the chains differ
# The steps at which each extra button stops, if they propose a change at all.
_JUMPS: dict[str, Callable[[Step], bool]] = {
    "Next accepted": lambda step: step.accepted,
    "Next exchange": lambda step: family(step) == "exchange",
    "Next crossover": lambda step: family(step) == "crossover",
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
            "<b>Watch</b> the chance. The <b>gain</b> in log posterior is divided by T, so hot chains take "
            "losses that the cold one refuses. <b>Back ÷ forth</b> corrects for how the step was proposed: a "
            "step that is offered more often than its reverse must be accepted less."
        ),
    )
    change = Buttons(
        "The moves",
        "Plain tempering, the published sampler, or faster moves of this program.",
        {name: index for index, name in enumerate(MOVE_SETS)},
        default="Paper",
    )
    opens = "at the start"

    def __init__(self, choice: str) -> None:
        super().__init__(choice)
        self._timeline, self._board = Words(), Words(css_classes=["board"])
        self._explanation = Words(css_classes=["explanation"], styles={"flex": "1"})
        self.view = filling(self._timeline, self._board, self._explanation, gap="2px")

    @staticmethod
    def run(choice: float, seed: int) -> StepList:
        sampler = two_modes.start_in_a(seed, chains=CHAINS, moves=list(MOVE_SETS.values())[int(choice)])
        sampler.advance(_UNSEEN)
        numbered = [(step, sweep + 1) for sweep in range(SWEEPS) for step in step_through(sampler)]
        steps, sweeps = zip(*numbered, strict=True)
        temperatures = sampler.replicates[0].record().temperatures
        return StepList(list(steps), list(sweeps), temperatures, two_modes.log_posterior())

    def draw(self, outcome: StepList, choice: float) -> Html:
        self._journal, self.times = outcome, np.arange(1, len(outcome.steps) + 1)
        changes = [(index, step) for index, step in enumerate(outcome.steps) if step.is_a_change]
        self.jumps = {
            label: [index for index, step in changes if stops(step)] for label, stops in _JUMPS.items()
        }
        return conclude(outcome, len(outcome.steps) - 1)

    @property
    def seconds(self) -> float:
        return float(len(self.times))

    def moment(self, frame: int) -> str:
        return f"Step {self.times[frame]:,}"

    def show(self, frame: int) -> None:
        journal = self._journal
        step, sweep = journal.steps[frame], journal.sweeps[frame]
        first = journal.sweeps.index(sweep)
        steps = journal.steps[first : first + journal.sweeps.count(sweep)]
        self._timeline.show(timeline(sweep, steps, frame - first, journal.temperatures))
        self._board.show(board(step, journal.temperatures, journal.log_posterior))
        self._explanation.show(explanation(step, journal.temperatures, journal.log_posterior))
        self.conclusion.show(conclude(journal, frame))


def conclude(journal: StepList, index: int) -> Html:
    """Sum up the steps up to the one on show."""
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
