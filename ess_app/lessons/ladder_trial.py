"""One run of a ladder on the two-modes problem, and its picture. Lessons 4 and 4b share them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ess_app.lessons import two_modes
from ess_app.lessons.lesson import Lesson
from ess_app.lessons.strips import Strips
from ess_app.text.formats import number
from ess_core.diagnostics.tempering import Tempering
from ess_core.support.arrays import Floats, Ints
from ess_core.support.wording import percent

CHAINS, BURN_IN = 5, 1_000
STRIDE = 20  # sweeps between looks at the ladder in burn-in
BLOCK = 500  # sweeps in each of the estimates whose error is the score


@dataclass(frozen=True)
class Trial:
    temperatures: Floats  # every STRIDE sweeps of burn-in, by rung
    opening: Ints  # what each chain held in the first sweeps after burn-in
    path: Ints  # the rungs of the state that was then the cold one
    swap_rates: Floats
    round_trips: int
    crossings: int  # between the cold chain's draws
    error: float  # the root mean square over blocks, of the probability of B

    @classmethod
    def of(cls, seed: int, ladder: Floats, sweeps: int, filmed: int, adapts: bool = False) -> "Trial":
        sampler = two_modes.start_in_a(
            seed, chains=CHAINS, burn_in=BURN_IN, ladder="per-pair" if adapts else "fixed"
        )
        betas = sampler.replicates[0].population.betas
        betas[:] = 1 / ladder
        temperatures = [ladder]
        for _ in range(BURN_IN // STRIDE):
            sampler.advance(STRIDE)
            temperatures.append(1 / betas)
        models, walkers = two_modes.film(sampler, filmed)
        sampler.advance(sweeps - sampler.kept)
        tempering, history = Tempering.of(sampler.record()), two_modes.cold_history(sampler)
        estimates = [np.mean(block == two_modes.B) for block in np.array_split(history, sweeps // BLOCK)]
        return cls(
            np.array(temperatures),
            two_modes.holds(models),
            np.argmax(walkers == walkers[0, 0], axis=1),
            tempering.swap_rates[0],
            tempering.round_trips,
            two_modes.crossings(history),
            float(np.sqrt(np.mean(np.subtract(estimates, two_modes.exact_chance_of_b()) ** 2))),
        )


class LadderStrips:
    """A trial's chains after burn-in, with the path of one state, and each gap's swap rate on the right."""

    def __init__(self, lesson: Lesson[Any], name: str) -> None:
        self._strips = Strips(lesson, name)
        self.figure = self._strips.figure
        self._rates = lesson.labels(self.figure, f"{name}-swaps", CHAINS - 1, x_offset=6)

    def load(self, trial: Trial, due: Ints, margin: float) -> None:
        """Take a run to replay.

        `due` is the time of each filmed sweep, and `margin` the share of the width left for the rates.
        """
        names = list(map(temperature_name, trial.temperatures[-1]))
        self._strips.load(trial.opening, names, due, margin=margin)
        self._strips.follow(trial.path)
        self._rates.load(due[0], len(due), np.arange(CHAINS - 1) + 0.5, list(map(percent, trial.swap_rates)))
        self.figure.xaxis.ticker = [0, len(due) // 2, len(due)]


def geometric(ratio: float) -> Floats:
    """A ladder on which each rung is this many times as hot as the one below."""
    return np.array([ratio**rung for rung in range(CHAINS)], dtype=float)


def temperature_name(temperature: float) -> str:
    return f"{temperature / 1000:.0f}k" if temperature > 999 else number(temperature, 2 + (temperature < 2))
