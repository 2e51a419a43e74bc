"""Lesson 7: the step for tau tunes itself."""

import math
from dataclasses import dataclass

import numpy as np
from bokeh.models import ColumnDataSource, NumeralTickFormatter

from ess_app.lessons.changes import Buttons
from ess_app.lessons.graded_effects import single_chain
from ess_app.lessons.lesson import Lesson
from ess_app.lessons.look import REFERENCE, THICK, big_figure, captioned, key, tiles
from ess_app.plots.style import BLUE, ORANGE
from ess_app.text.formats import number
from ess_app.text.markup import Html, markup
from ess_core.kernel.moves.tau import ADAPTATION_BATCH, TARGET_ACCEPTANCE
from ess_core.support.arrays import Floats
from ess_core.support.wording import percent

FIRST_STEPS = {"small": 0.03, "large": 60.0}  # the SD of the proposal for log tau
BATCHES, SETTLED = 80, 40  # of adaptation: in all, and at the end
_LARGEST_ADAPTATION = 0.18  # of the log of that SD, after one batch
_NEAR_TARGET = 0.05
_COLOURS = {"small": BLUE, "large": ORANGE}


@dataclass(frozen=True)
class Tuning:
    """One run, with a row for each batch of adaptation."""

    step: Floats
    acceptance: Floats
    tau: Floats  # a column for each sweep of the batch

    @classmethod
    def of(cls, first_step: float, largest_adaptation: float, seed: int) -> "Tuning":
        sampler = single_chain("zellner-siow", size_mean=4, seed=seed, burn_in=0)
        replicate, steps, acceptances = sampler.replicates[0], [], []
        walk = replicate.population.tau_walk
        walk.log_sd[0], walk.largest_adaptation = math.log(first_step), largest_adaptation
        for _ in range(BATCHES):
            steps.append(math.exp(walk.log_sd[0]))
            sampler.advance(ADAPTATION_BATCH)
            acceptances.append(walk.acceptance[0])
        tau = np.exp(replicate.record().draws.log_tau).reshape(BATCHES, ADAPTATION_BATCH)
        return cls(np.array(steps), np.array(acceptances), tau)


class TuningLesson(Lesson[dict[str, Tuning]]):
    label = "Tuning τ"
    title = "The step for τ tunes itself."
    watch = (
        Html("τ says how large an effect is expected to be. The sampler moves log τ by random steps."),
        markup(
            "Two runs begin with steps that are {} and {}. Short steps are accepted but go nowhere. "
            "Long ones "
            "are refused.",
            key(_COLOURS["small"], "too short"),
            key(_COLOURS["large"], "too long"),
        ),
        markup(
            "Every {} sweeps, a run shortens its steps if it accepted under {} of them, and lengthens them "
            "otherwise.",
            ADAPTATION_BATCH,
            percent(TARGET_ACCEPTANCE),
        ),
        Html("<b>Watch</b> both paths of τ come to life. Tuning changes the speed, and not the answer."),
    )
    change = Buttons(
        "Tuning", "What if the steps stay as they began?", {"On": _LARGEST_ADAPTATION, "Off": 0}, "On"
    )

    def __init__(self, choice: str) -> None:
        super().__init__(choice)
        sweeps = BATCHES * ADAPTATION_BATCH
        shared = {"x_range": (0, 1.08 * sweeps), "x_axis_label": "Sweep"}
        step = big_figure(y_axis_type="log", y_range=(0.02, 130), **shared)
        acceptance = big_figure(y_range=(-0.05, 1.04), **shared)
        path = big_figure(y_axis_type="log", y_range=(4, 2_000), x_range=(1, ADAPTATION_BATCH))
        path.xaxis.visible, path.yaxis.ticker = False, [10, 100, 1_000]
        step.yaxis.ticker, acceptance.yaxis.ticker = [0.1, 1, 10, 100], [0, TARGET_ACCEPTANCE, 1]
        acceptance.yaxis.formatter = NumeralTickFormatter(format="0%")
        step.xaxis.ticker = acceptance.xaxis.ticker = [0, sweeps // 2, sweeps]
        self._tunings = {name: self.reel(f"{name}-step", "sweep", "step", "acceptance") for name in _COLOURS}
        self._paths = ColumnDataSource({name: [] for name in ("sweep", *_COLOURS)}, name="tau-paths")
        for name, reel in self._tunings.items():
            step.line("sweep", "step", color=_COLOURS[name], width=THICK, source=reel.source)
            acceptance.line("sweep", "acceptance", color=_COLOURS[name], width=THICK, source=reel.source)
            path.line("sweep", name, color=_COLOURS[name], width=THICK - 1, source=self._paths)
        acceptance.hspan([TARGET_ACCEPTANCE], **REFERENCE)
        plots = tiles(
            captioned(Html("<b>Length of the steps</b>: their SD, in log τ"), step),
            captioned(Html("<b>Share of steps accepted</b>, and its target"), acceptance),
            columns=(1, 1),
        )
        caption = markup("<b>The path of τ</b> in the latest {} sweeps", ADAPTATION_BATCH)
        self.view = tiles(plots, captioned(caption, path), rows=(3, 2))

    @staticmethod
    def run(choice: float, seed: int) -> dict[str, Tuning]:
        return {name: Tuning.of(step, choice, seed) for name, step in FIRST_STEPS.items()}

    def draw(self, outcome: dict[str, Tuning], choice: float) -> Html:
        self._runs, self.times = outcome, np.arange(1, BATCHES + 1) * ADAPTATION_BATCH
        for name, run in outcome.items():
            self._tunings[name].load(self.times, sweep=self.times, step=run.step, acceptance=run.acceptance)
        return conclude(*outcome.values())

    def show(self, frame: int) -> None:
        super().show(frame)
        paths = {name: run.tau[frame] for name, run in self._runs.items()}
        self._paths.data = {"sweep": np.arange(1, ADAPTATION_BATCH + 1), **paths}


def conclude(*runs: Tuning) -> Html:
    rates = np.array([run.acceptance[-SETTLED:].mean() for run in runs])
    is_tuned = np.abs(rates - TARGET_ACCEPTANCE).max() < _NEAR_TARGET
    return markup(
        "<b>{}</b> They ended at {} and {} accepted, with steps of {} and {}. In a sweep, log τ "
        "then moved by {} "
        "and {} on average.",
        "Both runs found a good length of step."
        if is_tuned
        else "These runs did not find a good length of step.",
        *map(percent, rates),
        *(number(run.step[-SETTLED:].mean(), 2) for run in runs),
        *(number(np.abs(np.diff(np.log(run.tau[-SETTLED:]))).mean(), 2) for run in runs),
    )
