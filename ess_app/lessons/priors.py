"""Lesson 6: the priors decide what becomes of weak effects."""

from dataclasses import dataclass

import numpy as np
from bokeh.models import FixedTicker

from ess_app.lessons.changes import Buttons
from ess_app.lessons.graded_effects import EFFECTS, dataset, prior, single_chain
from ess_app.lessons.lesson import Lesson
from ess_app.lessons.look import THICK, Words, big_figure, captioned, filling, key
from ess_app.plots.style import BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION
from ess_app.text.formats import probability
from ess_app.text.markup import Html, join, markup
from ess_core.model.exact.enumeration import Enumeration
from ess_core.support.arrays import Floats

TAU_PRIORS: dict[str, str | float] = {
    "τ fixed at 1": 1,
    "Hyper-g": "hyper-g",
    "Zellner–Siow": "zellner-siow",
    "τ fixed at 1,000,000": 1e6,
}
FIXED_TAUS = np.logspace(-1, 8, 37)
_COLOURS = (BLUE, GREEN, ORANGE, VERMILION, PURPLE, GREY)  # by effect; those of size 0 share a curve
_SWEEPS = 20_000


@dataclass(frozen=True)
class Comparison:
    inclusion: Floats  # sampled, with a row for each of TAU_PRIORS
    exact: Floats  # with a row for each of FIXED_TAUS


class PriorsLesson(Lesson[Comparison]):
    label = "The priors"
    title = "The priors decide the weak effects."
    watch = (
        Html("τ says how large an effect is expected to be. It can be fixed, or have a prior and be learnt."),
        Html(
            "With a tiny τ, an effect looks like none, and the data cannot overrule the prior. With "
            "a huge τ, "
            "the prior is spread over enormous effects, and a modest one is poor evidence for it."
        ),
        Html(
            "<b>Watch</b> the weak effects drop out first as τ grows. In the table, read down their columns."
        ),
    )
    change = Buttons(
        "Expected model size",
        f"How many of the {len(EFFECTS)} predictors do you expect to matter?",
        {f"{size:g}": size for size in (0.5, 2, 4, 6)},
        default="4",
    )

    def __init__(self, choice: str) -> None:
        super().__init__(choice)
        self._curves = self.reel("exact-curves", "tau", *map(str, range(len(_COLOURS))))
        plot = big_figure(x_axis_type="log", x_range=(FIXED_TAUS[0], FIXED_TAUS[-1]), y_range=(-0.03, 1.03))
        plot.xaxis.ticker = FixedTicker(ticks=[1, 100, 10_000, 1_000_000])
        plot.xaxis.axis_label, plot.yaxis.ticker = "τ, fixed", [0, 0.5, 1]
        for index, colour in enumerate(_COLOURS):
            plot.line("tau", str(index), color=colour, width=THICK, source=self._curves.source)
        keys = join(key(colour, f"{effect:g}") for colour, effect in zip(_COLOURS, EFFECTS, strict=False))
        caption = markup('<span class="keys">True effect:{}</span><b>Exact inclusion probability</b>', keys)
        self._table = Words(css_classes=["prior-table"])
        self.view = filling(captioned(caption, plot), self._table, gap="4px")

    @staticmethod
    def run(choice: float, seed: int) -> Comparison:
        inclusion = []
        for tau in TAU_PRIORS.values():
            sampler = single_chain(tau, choice, seed, burn_in=1_000)
            sampler.advance(_SWEEPS)
            inclusion.append(sampler.inclusion())
        exact = [
            Enumeration(dataset(), prior(tau, choice)).posterior().inclusion for tau in FIXED_TAUS.tolist()
        ]
        return Comparison(np.array(inclusion), np.array(exact))

    def draw(self, outcome: Comparison, choice: float) -> Html:
        curves = {str(index): outcome.exact[:, index] for index in range(len(_COLOURS))}
        self._curves.load(0, tau=FIXED_TAUS, **curves)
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
    spread = np.ptp(comparison.inclusion, axis=0)
    most, names = int(spread.argmax()), list(TAU_PRIORS)
    column = comparison.inclusion[:, most]
    return markup(
        "<b>The prior on τ mattered most for the effect of {}.</b> "
        "Its probability went from {} ({}) to {} ({}), while that of the "
        "strongest effect moved by {}.",
        f"{EFFECTS[most]:g}",
        probability(column.min()),
        names[column.argmin()],
        probability(column.max()),
        names[column.argmax()],
        probability(spread[0]),
    )
