"""The race that one browser has started. It runs on a thread, and outlives the page as a run does."""

import threading
import time
from dataclasses import dataclass, replace
from typing import Any

from ess_app.session.background import Task, explain
from ess_app.session.data_state import Loaded
from ess_app.session.gate import Job
from ess_app.session.history.entry import new_key
from ess_app.session.history.runs import PastRun
from ess_app.session.state import BrowserState
from ess_core.choosing.choose import Model, choose_model
from ess_core.running.race import ENTRANTS, Entrant, Race, Standing
from ess_core.running.yardstick import Yardstick, make_yardstick
from ess_core.sampling.settings import MAX_SEED, Settings

OWN = "own"  # in place of a key of ENTRANTS: the settings of the sidebar
LAP_SECONDS = 0.15  # at least, on the clock, so that the start can be followed


@dataclass(frozen=True)
class RaceProgress:
    """What the page shows of a race. The thread replaces it whole."""

    model: Model | None = None  # the data and the prior as Run would search them
    yardstick: Yardstick | None = None
    yardstick_sweeps: int = 0  # while a long run is being made
    standings: tuple[Standing, ...] = ()
    seconds: float = 0.0
    length: float = 1.0
    runs: tuple[PastRun, ...] = ()  # once it has ended, if both have left burn-in
    has_ended: bool = False
    problem: str = ""


def _of_target(settings: Settings) -> dict[str, Any]:
    """Return the settings that shape the posterior and not the search, which both entrants must share."""
    return {"model": settings.model, "dominance": settings.dominance, "max_size": settings.max_size}


class RaceSession:
    """One race, on the data and the prior that the sidebar held when it began.

    It takes the yardstick of the race `before` it if that was for the same posterior, and the next seed.
    """

    def __init__(self, state: BrowserState, keys: tuple[str, ...], before: "RaceSession | None") -> None:
        self.request: Loaded = state.request()
        self.keys, own = keys, state.settings
        chosen = (Entrant("your sampler", own) if key == OWN else ENTRANTS[key] for key in keys)
        self.entrants = [Entrant(name, replace(each, **_of_target(own))) for name, each in chosen]
        known = before if before is not None and before.is_of(state) else None
        self.seed: int = (own.seed if known is None else known.seed + 1) % MAX_SEED
        self.progress: RaceProgress = RaceProgress()
        if known is not None:
            self.progress = RaceProgress(known.progress.model, known.progress.yardstick)
        self._stopping, self._task = threading.Event(), Task(self._work)
        self.ticket = state.submit(Job(self._task.start, self._stopping.set, self._task.future.running))

    def is_of(self, state: BrowserState) -> bool:
        """Say whether the sidebar still holds the posterior that this race is on."""
        asked = self.request.analysis
        is_same = (asked.prior, _of_target(asked.settings)) == (state.prior, _of_target(state.settings))
        return is_same and self.request.dataset is state.dataset

    def stop(self) -> None:
        """End the race after this lap, or take it out of the queue."""
        if self.ticket.position:
            self.progress = replace(self.progress, has_ended=True)
        self.ticket.cancel()

    def _work(self) -> None:
        try:
            self._race()
        except Exception as error:
            self.progress = replace(self.progress, problem=explain(error))
        self.progress = replace(self.progress, has_ended=True)

    def _race(self) -> None:
        dataset, analysis = self.request.dataset, self.request.analysis
        assert dataset is not None
        model = self.progress.model or choose_model(dataset, analysis.prior, analysis.settings)
        cap = analysis.settings.max_size
        yardstick = self.progress.yardstick or make_yardstick(*model, cap, self._note_sweeps)
        if yardstick is None:
            return
        race = Race(*model, self.entrants, yardstick, self.seed)
        while not race.is_over and not self._stopping.is_set():
            due = time.monotonic() + LAP_SECONDS
            self.progress = RaceProgress(model, yardstick, 0, race.lap(), race.seconds, race.length)
            self._stopping.wait(due - time.monotonic())
        asked = (self.request._replace(analysis=replace(analysis, settings=own)) for _, own in self.entrants)
        runs = (PastRun(new_key("run"), *pair) for pair in zip(race.results(), asked, strict=False))
        self.progress = replace(self.progress, runs=tuple(runs))

    def _note_sweeps(self, sweeps: int) -> bool:
        self.progress = RaceProgress(yardstick_sweeps=sweeps)
        return not self._stopping.is_set()
