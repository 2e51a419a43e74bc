"""Lesson 6: the step for tau tunes itself, and the priors decide what becomes of weak effects."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from bokeh.models import NumeralTickFormatter

from ess_app.lessons.lesson import Change, Lesson
from ess_app.lessons.look import REFERENCE, THICK, Words, big_figure, captioned, filling, key, tiles
from ess_app.plots.style import BLUE, ORANGE
from ess_app.text.formats import number, percent, probability
from ess_app.text.markup import Html, join, markup
from ess_core.data.dataset import Dataset
from ess_core.data.frames import dataset_from_frames
from ess_core.kernel.moves.tau import ADAPTATION_BATCH, TARGET_ACCEPTANCE
from ess_core.model.priors.prior import Prior
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Floats

EFFECTS = (1.0, 0.6, 0.4, 0.3, 0.2, 0.0, 0.0, 0.0)
TAU_PRIORS: dict[str, str | float] = {
    "τ fixed at 1": 1,
    "Hyper-g": "hyper-g",
    "Zellner–Siow": "zellner-siow",
    "τ fixed at 1,000,000": 1e6,
}
FIRST_STEPS = {"small": 0.03, "large": 60.0}  # the SD of the proposal for log tau
BATCHES, SETTLED = 100, 40  # of adaptation: in all, and at the end
_COLOURS = {"small": BLUE, "large": ORANGE}
_SAMPLES, _SWEEPS = 80, 20_000


@cache
def dataset() -> Dataset:
    """Uncorrelated predictors, and noise that favours none, so that the evidence falls with the effect."""
    rng = np.random.default_rng(1)
    columns = np.linalg.qr(
        np.column_stack([np.ones(_SAMPLES), rng.normal(size=(_SAMPLES, len(EFFECTS) + 1))])
    )
    X, noise = np.hsplit(columns.Q[:, 1:] * math.sqrt(_SAMPLES), [len(EFFECTS)])
    return dataset_from_frames(X, X @ EFFECTS + noise[:, 0])


def prior(tau: str | float, size_mean: float) -> Prior:
    """Binomial, so that the expected size is a firm belief."""
    return Prior(tau=tau, size_mean=size_mean, size_variance=size_mean * (1 - size_mean / len(EFFECTS)))


def _sampler(tau: str | float, size_mean: float, seed: int, burn_in: int) -> Sampler:
    settings = Settings(chains=1, replicates=1, moves=("fast-scan",), burn_in=burn_in, seed=seed)
    return Sampler(dataset(), prior(tau, size_mean), settings)


@dataclass(frozen=True)
class Tuning:
    """By batch of adaptation."""

    step: Floats
    acceptance: Floats

    @classmethod
    def of(cls, first_step: float, size_mean: float, seed: int) -> "Tuning":
        sampler = _sampler("zellner-siow", size_mean, seed, burn_in=BATCHES * ADAPTATION_BATCH // 2)
        walk = sampler.replicates[0].population.tau_walk
        walk.log_sd[0] = math.log(first_step)
        batches = []
        for _ in range(BATCHES):
            step = math.exp(walk.log_sd[0])
            sampler.advance(ADAPTATION_BATCH)
            batches.append((step, walk.acceptance[0]))
        return cls(*np.transpose(batches))


@dataclass(frozen=True)
class Comparison:
    tunings: dict[str, Tuning]
    inclusion: Floats  # prior on tau × predictor


class PriorsLesson(Lesson[Comparison]):
    label = "τ and the priors"
    title = "The step for τ tunes itself. The priors are up to you."
    watch = (
        Html("τ says how large an effect is expected to be. The sampler moves log τ by random steps."),
        markup(
            "<b>Watch</b> two runs, which begin with steps that are {} and {}. A run shortens its steps if "
            "it accepts under {} of them, and lengthens them otherwise.",
            key(_COLOURS["small"], "too short"),
            key(_COLOURS["large"], "too long"),
            percent(TARGET_ACCEPTANCE),
        ),
        Html(
            "Tuning changes only the speed. A prior changes the answer: in the table, read down the column "
            "of a weak effect."
        ),
    )
    change = Change(
        "Expected model size",
        f"How many of the {len(EFFECTS)} predictors do you expect to matter?",
        {f"{size:g}": size for size in (0.5, 2, 4, 6)},
        default="4",
    )

    def __init__(self) -> None:
        super().__init__()
        sweeps = BATCHES * ADAPTATION_BATCH
        shared = {"x_range": (0, 1.08 * sweeps), "x_axis_label": "Sweep"}
        step = big_figure(y_axis_type="log", y_range=(0.02, 130), **shared)
        acceptance = big_figure(y_range=(-0.05, 1.04), **shared)
        step.yaxis.ticker, acceptance.yaxis.ticker = [0.1, 1, 10, 100], [0, TARGET_ACCEPTANCE, 1]
        acceptance.yaxis.formatter = NumeralTickFormatter(format="0%")
        step.xaxis.ticker = acceptance.xaxis.ticker = [0, sweeps // 2, sweeps]
        self._tunings = {name: self.reel(f"{name}-step", "sweep", "step", "acceptance") for name in _COLOURS}
        for name, reel in self._tunings.items():
            step.line("sweep", "step", color=_COLOURS[name], width=THICK, source=reel.source)
            acceptance.line("sweep", "acceptance", color=_COLOURS[name], width=THICK, source=reel.source)
        acceptance.hspan([TARGET_ACCEPTANCE], **REFERENCE)
        self._table = Words(css_classes=["prior-table"])
        plots = tiles(
            captioned(Html("<b>Length of the steps</b>: their SD, in log τ"), step),
            captioned(Html("<b>Share of steps accepted</b>, and its target"), acceptance),
            columns=(1, 1),
        )
        self.view = filling(plots, self._table, gap="4px")

    @staticmethod
    def run(choice: float, seed: int) -> Comparison:
        inclusion = []
        for tau in TAU_PRIORS.values():
            sampler = _sampler(tau, choice, seed, burn_in=1_000)
            sampler.advance(_SWEEPS)
            inclusion.append(sampler.inclusion())
        tunings = {name: Tuning.of(step, choice, seed) for name, step in FIRST_STEPS.items()}
        return Comparison(tunings, np.array(inclusion))

    def draw(self, outcome: Comparison, choice: float) -> Html:
        batch = np.arange(1, BATCHES + 1)
        for name, tuning in outcome.tunings.items():
            self._tunings[name].load(
                batch / BATCHES,
                sweep=batch * ADAPTATION_BATCH,
                step=tuning.step,
                acceptance=tuning.acceptance,
            )
        self._table.show(_table(outcome.inclusion))
        return conclude(outcome)


def _table(inclusion: Floats) -> Html:
    cell = '<td style="--share: {}%">{}</td>'
    rows = (
        markup(
            "<tr><th>{}</th>{}<th>{}</th></tr>",
            name,
            join(markup(cell, round(60 * value), probability(value)) for value in row),
            f"{row.sum():.1f}",
        )
        for name, row in zip(TAU_PRIORS, inclusion, strict=True)
    )
    return markup(
        '<table class="shaded"><tr><th><b>Inclusion probability</b>, by true effect</th>{}'
        "<th>Sum</th></tr>{}</table>",
        join(markup("<th>{}</th>", f"{effect:g}") for effect in EFFECTS),
        join(rows),
    )


def conclude(comparison: Comparison) -> Html:
    small, large = comparison.tunings.values()
    spread = np.ptp(comparison.inclusion, axis=0)
    most, names = int(spread.argmax()), list(TAU_PRIORS)
    column = comparison.inclusion[:, most]
    return markup(
        "<b>The runs settled at {} and {} accepted</b>, with steps of {} and {}. <b>The prior on τ mattered "
        "most for the effect of {}:</b> its probability went from {} ({}) to {} ({}), while that of the "
        "strongest effect moved by {}.",
        *(percent(tuning.acceptance[-SETTLED:].mean()) for tuning in (small, large)),
        *(number(tuning.step[-SETTLED:].mean(), 2) for tuning in (small, large)),
        f"{EFFECTS[most]:g}",
        probability(column.min()),
        names[column.argmin()],
        probability(column.max()),
        names[column.argmax()],
        probability(spread[0]),
    )
