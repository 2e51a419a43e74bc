"""A handle on sampling in a background thread."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ess_core.choosing.choose import Model, choose_model, given_model, rough_problem
from ess_core.data.base import Data
from ess_core.model.priors.prior import Prior
from ess_core.results.result import Result
from ess_core.running.driver import STEP_SECONDS
from ess_core.running.starting import Driver, start
from ess_core.sampling.records import RunProgress, RunStatus, Snapshot
from ess_core.sampling.saved_state import saved_models
from ess_core.sampling.settings import MAX_SWEEPS, Settings
from ess_core.sampling.tuning.burn_in import first_burn_in
from ess_core.sampling.warm_up import is_compiling
from ess_core.support.arrays import Ints
from ess_core.support.errors import InputError, whole_number

_log = logging.getLogger(__name__)


class Run:
    """A run in the background. Only `wait` and `result` block, and a thread exists only while it samples.

    `pace` is the most sweeps a second, or None for full speed. It may be set at any time, and never changes
    the result. `dataset` and `prior` are as the user gave them. `searched` has them as the sampler sees them,
    once the model is chosen, which is before the first snapshot.
    """

    def __init__(self, dataset: Data, prior: Prior, settings: Settings, pace: float | None = None) -> None:
        rough_problem(dataset, prior, settings)  # bad settings fail here, and not in the thread
        self.dataset, self.prior, self.settings, self.pace = dataset, prior, settings, pace
        self.searched = Model(dataset, prior)
        self._driver: Driver | None = None
        self._saved: Result | None = None  # stands in for the driver until the thread has restored it
        self._snapshot: Snapshot | None = None
        self._progress = RunProgress("paused", 0, first_burn_in(settings))
        self._status: RunStatus = "paused"
        self._error: str | None = None
        self._has_thread = self._is_choosing = False
        self._changed = threading.Condition()  # guards the status, the settings and the thread's life
        self._stepping, self._turnstile = threading.Lock(), threading.Lock()

    @classmethod
    def from_result(cls, result: Result) -> "Run":
        """Return a run at rest where the result left off. `resume` finishes it, and `extend` adds to it."""
        run, record = cls(*given_model(result.dataset, result.prior), result.settings), result.record
        run.searched = Model(result.dataset, result.prior)
        sweep, models = record.burn_in + record.kept, tuple[Ints, ...]()
        if record.chromosomes is None:  # Those keep no sampler.
            sweep, models = int(result.state["replicate0.population.sweep"]), saved_models(result.state)
        run._saved, run._status = result, "stopped" if result.stop_reason == "stopped" else "finished"
        total = (
            sweep if run._status == "finished" else record.burn_in + (result.settings.sweeps or record.kept)
        )
        run._progress = RunProgress(run._status, sweep, record.burn_in, total, stop_reason=result.stop_reason)
        first = record.replicates[0]
        run._snapshot = Snapshot(run._progress, first.trace, first.tally, record.inclusion, models)
        return run

    def start(self) -> "Run":
        self.resume()
        return self

    def resume(self) -> None:
        """Go on after a pause or a stop, to the end first asked for."""
        with self._changed:
            if self._status in ("paused", "stopped"):
                self._set_going()

    def extend(self, sweeps: int) -> None:
        """Add to the planned sweeps; or to those kept so far, if the run had no plan."""
        sweeps = whole_number(sweeps, "sweeps", 1, MAX_SWEEPS)
        with self._changed:
            if self._status != "failed":
                kept = max(0, self._progress.sweep - self._progress.burn_in)
                self.settings = replace(self.settings, sweeps=max(self.settings.sweeps or 0, kept) + sweeps)
                self._set_going()

    def pause(self) -> None:
        self._halt("paused", ("running",))

    def stop(self) -> None:
        """Stop sampling, and keep the result so far."""
        self._halt("stopped", ("running", "paused"))

    def wait(self, timeout: float | None = None) -> bool:
        """Wait until sampling has come to rest, for whatever reason. False if the time ran out first."""
        with self._changed:
            return self._changed.wait_for(lambda: not self._has_thread, timeout)

    def progress(self) -> RunProgress:
        progress, status = self._progress, self._status
        if status == "running":
            status = "choosing" if self._is_choosing else "compiling" if is_compiling() else status
            return replace(progress, status=status, stop_reason=None)
        reason = "stopped" if status == "stopped" else progress.stop_reason
        return replace(progress, status=status, seconds_left=None, stop_reason=reason, error=self._error)

    def snapshot(self) -> Snapshot | None:
        """Return what a live page draws, or None until the first sweep."""
        snapshot = self._snapshot
        return snapshot and replace(snapshot, progress=self.progress())

    def result(self) -> Result:
        """Return the result of the sweeps so far, once the current step has ended."""
        with self._between_steps():
            if self._driver is not None and self._driver.current.sampler.sweep:
                return self._driver.result()
            if self._saved is not None:
                return self._saved
        raise InputError(self._error or "The run has made no sweep yet, so it has no result.")

    @contextmanager
    def _between_steps(self) -> Iterator[None]:
        # Without the turnstile, the thread would take the lock straight back and starve everyone else.
        with self._turnstile:
            self._stepping.acquire()
        try:
            yield
        finally:
            self._stepping.release()

    def _set_going(self) -> None:
        self._status = "running"
        if not self._has_thread:
            self._has_thread = True
            threading.Thread(target=self._work, name="ess-run", daemon=True).start()

    def _halt(self, status: RunStatus, allowed_from: tuple[RunStatus, ...]) -> None:
        with self._changed:
            if self._status in allowed_from:
                self._status = status
                self._changed.notify_all()

    def _work(self) -> None:
        try:
            driver = self._driver or self._set_out()
            while self._goes_on(driver):
                self._step(driver)
        except Exception as error:
            if not isinstance(error, InputError):
                _log.exception("The sampler failed.")
            with self._changed:
                self._error = (
                    str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
                )
                self._status, self._has_thread = "failed", False
                self._changed.notify_all()

    def _set_out(self) -> Driver:
        if self._saved is None:
            self._is_choosing = True
            self.searched = choose_model(self.dataset, self.prior, self.settings)
            self._is_choosing = False
        driver = start(self.searched, self.settings, saved=self._saved)
        with self._between_steps():
            self._driver, self._saved = driver, None
        return driver

    def _goes_on(self, driver: Driver) -> bool:
        with self._changed:
            if self.settings.sweeps != driver.settings.sweeps:
                driver.aim_at(self.settings.sweeps)
            if driver.stop_reason:
                self._status = "finished"
            self._has_thread = self._status == "running"
            self._changed.notify_all()
            return self._has_thread

    def _step(self, driver: Driver) -> None:
        started, pace, before = time.monotonic(), self.pace, driver.current.sampler.sweep
        with self._between_steps():
            driver.step(max(1, round(pace * STEP_SECONDS / 2)) if pace else None)
            self._snapshot = driver.snapshot(pace)
            self._progress = self._snapshot.progress
        if pace and not driver.stop_reason:
            due = started + (driver.current.sampler.sweep - before) / pace
            with self._changed:
                while (
                    self._status == "running" and self.pace == pace and (left := due - time.monotonic()) > 0
                ):
                    self._changed.wait(min(left, STEP_SECONDS))
