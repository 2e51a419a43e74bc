"""Lesson 2: the exact distribution over the models flattens as it is heated, until a chain can cross."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from bokeh.models import ColumnDataSource, Range1d

from ess_app.lessons import two_modes
from ess_app.lessons.changes import Slider
from ess_app.lessons.lesson import Lesson
from ess_app.lessons.look import Words, big_figure, captioned, tiles
from ess_app.lessons.strips import COLOURS, KEY_A, KEY_B, KEYS, RING, Strips
from ess_app.lessons.two_modes import MODEL_A, MODEL_B, NEITHER, A, B
from ess_app.text.formats import number
from ess_app.text.markup import Html, markup
from ess_core.support.arrays import Floats, Ints
from ess_core.support.wording import count, percent

SWEEPS = 600
_RATIO = 2**0.5
TEMPERATURES = (_RATIO ** np.arange(15)).tolist()
_WIDE = 9  # a bar that holds a whole group, against one of the many that do not
_TOO_HOT = 0.25  # of the probability, on models that explain little


@dataclass(frozen=True)
class Landscape:
    """The ways to choose among the predictors of A and B, from left to right. The others are summed out."""

    models: Ints
    probability: Floats  # temperature × model

    def position(self, model: int) -> int:
        return self.models.tolist().index(model)


@cache
def landscape() -> Landscape:
    """The road from A to B, a predictor at a time, between flanks of ever poorer fits."""
    enumeration = two_modes.enumeration()
    models, which = np.unique(np.arange(len(enumeration.size)) & (MODEL_A | MODEL_B), return_inverse=True)
    probability = np.array([np.bincount(which, enumeration.posterior(t).probability) for t in TEMPERATURES])
    lean = np.bitwise_count(models & MODEL_B).astype(int) - np.bitwise_count(models & MODEL_A)
    side = np.where(lean == 0, np.arange(len(models)) % 2 * 2 - 1, np.sign(lean))
    flank = side * (10 - np.log(probability[-1]))
    order = np.argsort(np.where(two_modes.holds(models) == NEITHER, flank, lean), kind="stable")
    return Landscape(models[order], probability[:, order].astype(float))


@dataclass(frozen=True)
class Heating:
    landscape: Landscape
    models: Ints  # sweep × temperature: the number of the model that a lone chain held


class TemperatureLesson(Lesson[Heating]):
    label = "Temperature"
    title = "Heat flattens the landscape."
    watch = (
        markup(
            "Each bar is one of the 256 ways to choose among the eight predictors of {} and {}.",
            KEY_A,
            KEY_B,
        ),
        Html(
            "A chain moves one predictor at a time. To get from A to B it must cross the valley, where a "
            "model pays for predictors that it does not need."
        ),
        Html(
            "At temperature T, each model’s probability is raised to the power 1/T, and all are rescaled to "
            "sum to 1."
        ),
        Html("<b>Watch</b> the valley fill as you raise T, and the real chain below begin to cross."),
    )
    change = Slider(
        "Temperature",
        "Drag it up. Where does the chain first cross? When is it too hot?",
        {number(temperature, 2): rung for rung, temperature in enumerate(TEMPERATURES)},
        default="1",
    )

    def __init__(self, choice: str) -> None:
        super().__init__(choice)
        self._bars = self.reel("landscape", "x", "width", "height", "probability", "model", "colour")
        self._x = Range1d(0, 1)
        self._plot = plot = big_figure(x_range=self._x, y_range=(-0.06, 1.22))
        plot.yaxis.visible = plot.ygrid.visible = False
        plot.vbar("x", "width", "height", color="colour", source=self._bars.source)
        self._here = ColumnDataSource({"x": []}, name="here")
        plot.scatter("x", 0, source=self._here, **RING)
        self._labels = self.labels(plot, "chance", 3, text_align="center")
        self._caption, self._strip = Words(), Strips(self, "heated")
        self._strip.figure.yaxis.visible = False
        self.view = tiles(
            captioned(self._caption, plot),
            captioned(
                Html("<b>One real chain</b> at this temperature, from A. The ring above is where it is now."),
                self._strip.figure,
            ),
            rows=(3, 1),
        )

    @staticmethod
    def run(choice: float, seed: int) -> Heating:
        """Sample at each temperature. With no exchanges, the rungs of a ladder are lone chains."""
        sampler = two_modes.start_in_a(
            seed, chains=len(TEMPERATURES), ladder_ratio=_RATIO, moves=("fast-scan",)
        )
        return Heating(landscape(), two_modes.film(sampler, SWEEPS)[0])

    def draw(self, outcome: Heating, choice: float) -> Html:
        land, rung = outcome.landscape, int(choice)
        probability, held = land.probability[rung], two_modes.holds(land.models)
        width = np.where(held == NEITHER, 1, _WIDE)
        x, height = width.cumsum() - width / 2, probability / probability.max()
        self._x.end = int(width.sum())
        self._bars.load(
            0,
            x=x,
            width=np.maximum(width - 2, 1),
            height=height,
            probability=probability,
            model=land.models,
            colour=COLOURS[held],
        )
        marked = [land.position(model) for model in (MODEL_A, MODEL_A | MODEL_B, MODEL_B)]
        self._labels.load(
            0,
            x=x[marked],
            y=height[marked] + np.array([0.07, 0.16, 0.07]),
            text=[_chance(value) for value in probability[marked]],
        )
        places = np.round([x[marked[0]] / 2, *x[marked], (x[marked[2]] + x[-1]) / 2]).astype(int).tolist()
        names = ("poor fits", "A", "the valley: too many predictors", "B", "poor fits")
        self._plot.xaxis.ticker = places
        self._plot.xaxis.major_label_overrides = dict(zip(places, names, strict=True))
        self._caption.show(
            markup("{}<b>Exact probabilities at T = {}</b>, scaled to the tallest", KEYS, _named(rung))
        )
        self.times, models = np.arange(1, SWEEPS + 1), outcome.models[:, [rung]]
        self._strip.load(two_modes.holds(models), [""], self.times)
        self._places = x[np.argmax(land.models == models & (MODEL_A | MODEL_B), axis=1)]
        return conclude(outcome, rung)

    def show(self, frame: int) -> None:
        super().show(frame)
        self._here.data = {"x": [self._places[frame]]}


def conclude(heating: Heating, rung: int) -> Html:
    land, history = heating.landscape, two_modes.holds(heating.models[:, rung])
    probability = land.probability[rung]
    depth = probability[land.position(MODEL_A)] / probability[land.position(MODEL_A | MODEL_B)]
    crossings = two_modes.crossings(np.append(A, history))
    if np.mean(history == NEITHER) > _TOO_HOT:
        verdict = "Too hot: the chain roams freely, but wastes its time on poor fits."
    elif B in history:
        verdict = "Warm enough to cross, but this is no longer the posterior: only T = 1 is."
    else:
        verdict = (
            "Too cold to cross." if rung else "This is the posterior itself, and it is too cold to cross."
        )
    return markup(
        "<b>{}</b> At T = {}, A is {} times as probable as the valley floor, and poor fits hold {} of the "
        "probability. The chain {} in {} sweeps.",
        verdict,
        _named(rung),
        _large(depth),
        percent(probability[two_modes.holds(land.models) == NEITHER].sum()),
        f"crossed {count(crossings, 'time')}" if crossings else "did not cross",
        len(history),
    )


def _named(rung: int) -> str:
    return number(TEMPERATURES[rung], 2)


def _chance(probability: float) -> str:
    return percent(probability) if probability >= 0.001 else f"1 in {_large(1 / probability)}"


def _large(value: float) -> str:
    for unit, name in ((1e9, "billion"), (1e6, "million")):
        if value >= unit:
            return f"{number(value / unit, 2)} {name}"
    return number(float(f"{value:.2g}"), 2)
