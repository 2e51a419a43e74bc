"""How fast a run may go. The pace never changes the result."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ess_core.running.run import Run

PACES = {"slow": "Slow", "watch": "Watch", "full": "Full speed"}
DEFAULT_PACE = "watch"

SLOW_SWEEPS_PER_SECOND = 50.0
# "Watch" starts gently and accelerates until the brake is off. A small problem then takes a few seconds
# instead of a blink, and no run is delayed by more than WATCH_SECONDS.
WATCH_FIRST_SWEEPS_PER_SECOND = 80.0
WATCH_DOUBLING_SECONDS = 1.0
WATCH_SECONDS = 5.0


def sweeps_per_second(pace: str, seconds: float) -> float | None:
    """The limit after sampling for this long, or None for no limit."""
    if pace == "slow":
        return SLOW_SWEEPS_PER_SECOND
    if pace == "watch" and seconds < WATCH_SECONDS:
        return WATCH_FIRST_SWEEPS_PER_SECOND * 2 ** (seconds / WATCH_DOUBLING_SECONDS)
    return None


class Pacer:
    """Keeps a run at the chosen pace. Its clock runs only while the run does."""

    def __init__(self) -> None:
        self._seconds = 0.0
        self._last = time.monotonic()

    def restart(self, run: Run, pace: str) -> None:
        self._seconds, self._last = 0.0, time.monotonic()
        self.steer(run, pace)

    def steer(self, run: Run, pace: str) -> None:
        now = time.monotonic()
        if run.progress().status == "running":
            self._seconds += now - self._last
        self._last = now
        limit = sweeps_per_second(pace, self._seconds)
        if limit != run.pace:
            run.pace = limit
