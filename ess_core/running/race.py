"""Two samplers on the same data, for the same processor time, each with several seeds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ess_core.data.base import Data
from ess_core.model.priors.prior import Prior
from ess_core.results.result import Result
from ess_core.running.driver import RunDriver
from ess_core.running.yardstick import Yardstick
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Floats, Ints

SEEDS = 5  # With equal samplers, all of one's beat all of the other's in 1 race of 126.

# Every time here is in seconds of processor time for one seed.
_SHORTEST, _LONGEST, _TIME_LIMIT = 0.6, 3.0, 12.0
_YARDSTICK_OVER_RACE = 10  # so that the yardstick's own error is small beside the racers'
_FIRST_LAP, _LONGEST_LAP, _GROWTH = 0.002, 0.025, 1.12
_LEAST_KEPT = 100
_EVEN = 1.25  # Errors within this factor are a draw.


class Entrant(NamedTuple):
    """A sampler with its name, as that would stand in the middle of a sentence."""

    name: str
    settings: Settings


ENTRANTS = {
    "one-chain": Entrant("one chain", Settings(chains=1)),
    "tempering": Entrant("tempering", Settings()),
    "fast-scan": Entrant("fast scan", Settings(moves=("fast-scan", "even-odd"))),
    "mc3": Entrant("MC³", Settings(moves=("mc3", "even-odd"))),
    "paper": Entrant("the paper’s sampler", Settings(sampler="paper")),
    "tuned": Entrant("the tuned sampler", Settings()),
}


@dataclass(frozen=True)
class Standing:
    """How one entrant has done so far. The last four are of its first seed."""

    seconds: Floats  # at the end of each lap after burn-in
    errors: Floats  # laps × seeds: the largest error of any inclusion probability
    kept: int
    temperatures: Floats
    islands: Ints  # by rung, on the yardstick's map
    shares: Floats  # of its draws, by island
    crossings: int  # at least, since a long run's draws are thinned


class Judgement(NamedTuple):
    """Who won a race.

    `winner` is a place among the entrants, or None for a draw. If `is_safe`, it won on every seed.
    """

    winner: int | None
    is_safe: bool


class _Lane:
    def __init__(self, sampler: Sampler, yardstick: Yardstick) -> None:
        self.sampler, self._yardstick = sampler, yardstick
        self._seconds, self._errors = list[float](), list[list[float]]()
        self._crossings = 0

    def run_until(self, seconds: float) -> Standing:
        sampler, modes = self.sampler, self._yardstick.modes
        while (left := SEEDS * seconds - sampler.processor_seconds) > 0:
            # Half of what should fit, since the cost of a sweep changes.
            fitting = left * sampler.sweep / max(sampler.processor_seconds, 1e-9)
            sampler.advance(max(1, min(sampler.sweep, int(fitting / 2))))
        if sampler.kept:
            estimates = np.array([replicate.recorder.inclusion() for replicate in sampler.replicates])
            self._seconds.append(sampler.processor_seconds / SEEDS)
            self._errors.append(np.abs(estimates - self._yardstick.inclusion).max(axis=1).tolist())
        first = sampler.replicates[0]
        visits = modes.visits([first.recorder.draws().members[: None if sampler.kept else 0]])
        self._crossings = max(self._crossings, visits.crossings)
        return Standing(
            np.array(self._seconds),
            np.reshape(self._errors, (-1, SEEDS)),
            sampler.kept,
            1 / first.population.betas,
            modes.locate(first.models()),
            visits.shares,
            self._crossings,
        )


class Race:
    """A race of two samplers, which take turns on one thread. The seeds of each are its replicates.

    Attributes:
        seconds: The processor time that each seed has had. Burn-in counts, and making X'X does not.
        length: The time planned. The race goes beyond it while either entrant has hardly left burn-in.
    """

    def __init__(
        self, dataset: Data, prior: Prior, entrants: Sequence[Entrant], yardstick: Yardstick, seed: int
    ) -> None:
        self.yardstick, self.seconds = yardstick, 0.0
        self.length = float(np.clip(yardstick.seconds / _YARDSTICK_OVER_RACE, _SHORTEST, _LONGEST))
        settings = (replace(each.settings, replicates=SEEDS, seed=seed, sweeps=None) for each in entrants)
        self._lanes = [_Lane(Sampler(dataset, prior, own, threads=1), yardstick) for own in settings]

    @property
    def is_over(self) -> bool:
        are_under_way = all(lane.sampler.kept >= _LEAST_KEPT for lane in self._lanes)
        return self.seconds >= (self.length if are_under_way else _TIME_LIMIT)

    def lap(self) -> tuple[Standing, ...]:
        """Run both a little further. The laps grow, so that they are evenly spaced on a log scale."""
        ahead = max(_FIRST_LAP, min(self.seconds * _GROWTH, self.seconds + _LONGEST_LAP))
        self.seconds = min(ahead, self.length) if self.seconds < self.length else ahead
        return tuple(lane.run_until(self.seconds) for lane in self._lanes)

    def results(self) -> tuple[Result, ...]:
        """Return each entrant as a run that has met its time limit, or nothing if either is in burn-in."""
        if not all(lane.sampler.kept for lane in self._lanes):
            return ()
        limit = round(SEEDS * self.seconds, 2)
        drivers = [RunDriver(lane.sampler) for lane in self._lanes]
        for driver in drivers:
            driver.sampler.settings = replace(driver.sampler.settings, time_limit=limit)
            driver.stop_reason = "time-limit"
        return tuple(driver.result() for driver in drivers)


def judge(first: Floats, second: Floats, noise: float) -> Judgement:
    """Name the winner from each seed's last error. A lead within the yardstick's `noise` is none."""
    medians = np.median([first, second], axis=1)
    winner = int(medians.argmin())
    better, worse = (first, second) if winner == 0 else (second, first)
    if medians.max() <= max(_EVEN * medians.min(), medians.min() + noise):
        return Judgement(None, False)
    return Judgement(winner, bool(better.max() < worse.min()))
