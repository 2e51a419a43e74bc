"""Take a sampler to the end that its settings ask for, in short steps."""

import math
import time
from dataclasses import replace

from ess_core.diagnostics.verdict import Diagnosis
from ess_core.results.result import Result
from ess_core.running import stopping
from ess_core.sampling.records import RunProgress, Snapshot, StopReason
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings

# Long enough to hide the cost of a step, and short enough for a pause or Ctrl-C to feel instant.
STEP_SECONDS = 0.1


class RunDriver:
    def __init__(self, sampler: Sampler) -> None:
        self.sampler = sampler
        self.stop_reason: StopReason | None = None
        self.largest_error: float | None = None
        self.sweeps_per_second = 0.0
        self._diagnosis: Diagnosis | None = None  # that ended the run
        self._step_length, self._growth = 16, 8.0
        self._deadline = sampler.seconds + sampler.settings.time_limit

    @property
    def current(self) -> "RunDriver":
        """The driver of the search in progress, which here is the only one."""
        return self

    @property
    def settings(self) -> Settings:
        return self.sampler.settings

    def aim_at(self, sweeps: int | None) -> None:
        """Aim at a new number of sweeps to keep. None is until precise, with a fresh time limit."""
        self.sampler.settings = replace(self.sampler.settings, sweeps=sweeps)
        self.stop_reason = self._diagnosis = None
        self._deadline = self.sampler.seconds + self.sampler.settings.time_limit

    def step(self, most: int | None = None) -> None:
        """Advance by one short step, of at `most` so many sweeps, and set `stop_reason` on arrival."""
        sampler, goal = self.sampler, self.sampler.settings.sweeps
        milestone = stopping.next_check(sampler.kept) if goal is None else goal
        sweeps = min(
            sampler.burn_in + milestone - sampler.sweep, self._step_length, most or self._step_length
        )
        if sweeps > 0:
            started = time.perf_counter()
            sampler.advance(sweeps)
            self._adjust_step(sweeps, time.perf_counter() - started)
        if goal is not None:
            self.stop_reason = "sweeps" if sampler.kept >= goal else None
            return
        if sampler.kept == milestone:
            self.stop_reason, self.largest_error, self._diagnosis = stopping.check(sampler)
        if self.stop_reason is None and sampler.seconds >= self._deadline:
            self.stop_reason = "time-limit"

    def _adjust_step(self, sweeps: int, seconds: float) -> None:
        rate = sweeps / max(seconds, 1e-9)
        if seconds > 2 * STEP_SECONDS:  # a full scan of huge data: do not stride over several of them
            self._growth = 1.5
        self._step_length = math.ceil(min(self._growth * self._step_length, rate * STEP_SECONDS))
        self.sweeps_per_second += (rate - self.sweeps_per_second) * (0.3 if self.sweeps_per_second else 1)

    def expected_sweeps(self) -> int | None:
        """Burn-in included. While running until precise, a guess from the last error."""
        sampler, settings = self.sampler, self.sampler.settings
        if self.stop_reason:
            return sampler.sweep
        if settings.sweeps is not None:
            return sampler.burn_in + settings.sweeps
        if self.largest_error is None or not math.isfinite(self.largest_error):
            return None
        needed = max(
            stopping.next_check(sampler.kept), sampler.kept * (self.largest_error / settings.tolerance) ** 2
        )
        in_time = sampler.kept + self.sweeps_per_second * (self._deadline - sampler.seconds)
        return sampler.burn_in + int(min(needed, in_time))

    def snapshot(self, pace: float | None) -> Snapshot:
        """Give what a live page draws. `pace` is the most sweeps a second that the run is allowed."""
        sampler, total, first = self.sampler, self.expected_sweeps(), self.sampler.replicates[0]
        rate = min(self.sweeps_per_second, pace or self.sweeps_per_second)
        left = (total - sampler.sweep) / rate if total is not None and rate else None
        progress = RunProgress(
            "running", sampler.sweep, sampler.burn_in, total, rate, left, self.largest_error, self.stop_reason
        )
        trace = first.recorder.trace(sampler.sweep)
        return Snapshot(progress, trace, first.tally(), sampler.inclusion(), first.models())

    def result(self, *, resumable: bool = True) -> Result:
        """Return the result so far.

        One that will only be read can do without a copy of the sampler's state.
        """
        sampler = self.sampler
        reason = self.stop_reason or "stopped"
        known = self._diagnosis
        record = known.record if known else sampler.record()
        state = sampler.state() if resumable else {}
        return Result(sampler.dataset, sampler.prior, sampler.settings, record, reason, state, known)
