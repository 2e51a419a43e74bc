"""The analysis of one trait, which is all that a worker needs to know."""

import logging
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ess_core.choosing.choose import choose_model
from ess_core.data.dataset import Dataset
from ess_core.data.study import Study
from ess_core.running.driver import RunDriver
from ess_core.running.starting import Driver, start
from ess_core.running.stopping import next_check
from ess_core.scan.code_version import CODE_VERSION
from ess_core.scan.outcome import Outcome
from ess_core.scan.plan import ScanPlan
from ess_core.scan.study_storage import pack_study, unpack_study
from ess_core.scan.summarising import outcome_of
from ess_core.support.errors import InputError

POLL_SECONDS = 0.1
_MARGIN = 4  # on a forecast of the sweeps needed, which is noisy
_FOR_EVER = sys.float_info.max

_log = logging.getLogger(__name__)


class Cancelled(Exception):
    """Nobody wants the answer any more."""


class Supervisor(NamedTuple):
    """How the workers' caller hears from them. All three are called on the caller's own thread."""

    receive: Callable[[Outcome], object]
    report: Callable[[str], object]  # what is going on, in a few words
    should_stop: Callable[[], bool]


@dataclass(frozen=True)
class Work(ABC):
    """The analysis of some named data under one plan. A subclass says which data a name stands for."""

    plan: ScanPlan

    @abstractmethod
    def dataset(self, name: str) -> Dataset: ...

    def attempt(self, name: str, cancelled: Callable[[], bool]) -> Outcome:
        """Analyse the data of this name. A failure is an outcome too."""
        started = time.thread_time()
        try:
            outcome = outcome_of(name, self.sample(name, cancelled).result(resumable=False))
        except Cancelled:
            raise
        except InputError as error:
            outcome = Outcome(name, reason=str(error))
        except Exception as error:
            _log.exception("The analysis of %r failed.", name)
            outcome = Outcome(name, reason=f"{type(error).__name__}: {error}")
        return replace(outcome, cpu_seconds=round(time.thread_time() - started, 3), code_version=CODE_VERSION)

    def sample(self, name: str, cancelled: Callable[[], bool], threads: int | None = 1) -> Driver:
        """Sample the data of this name, and return the driver at the end of its run."""
        plan = self.plan
        settings = replace(plan.settings, seed=plan.seed_for(name), time_limit=plan.time_limit or _FOR_EVER)
        driver = start(choose_model(self.dataset(name), plan.prior, settings), settings, threads)
        while not driver.stop_reason:
            _finish_current(driver, settings.sweeps or plan.max_sweeps, cancelled)
        if not driver.current.sampler.kept:
            raise InputError("The time limit ran out during burn-in.", "time_limit")
        return driver


def _finish_current(driver: Driver, limit: int, cancelled: Callable[[], bool]) -> None:
    """Take the search in progress to its end, or to `limit` kept sweeps."""
    current, sampler = driver.current, driver.current.sampler
    while not current.stop_reason:
        if cancelled():
            raise Cancelled
        if sampler.kept == limit:
            current.aim_at(limit)
        check = next_check(sampler.kept)
        driver.step(most=sampler.burn_in + limit - sampler.sweep)
        if sampler.kept == check and _is_hopeless(current, limit):
            limit = check


def _is_hopeless(driver: RunDriver, limit: int) -> bool:
    """Whether the error, which falls as the root of the sweeps, is far too high for the limit to suffice."""
    kept, error = driver.sampler.kept, driver.largest_error
    if error is None or kept < limit / _MARGIN:
        return False
    return kept * (error / driver.sampler.settings.tolerance) ** 2 > _MARGIN * limit


@dataclass(frozen=True)
class TraitWork(Work):
    study: Study

    def dataset(self, name: str) -> Dataset:
        options = self.plan.options
        try:
            return self.study.dataset(name, options)
        except InputError as error:
            if options.case is None or error.setting not in ("family", "case", "transform"):
                raise
        # The label of the cases is for the traits that have it.
        return self.study.dataset(name, replace(options, case=None))

    def __reduce__(self) -> tuple[Any, ...]:
        # Only the tables travel, and not a Study's uploads, parsed cells and cleaned matrix.
        return _unpacked, (self.plan, *pack_study(self.study))


def _unpacked(plan: ScanPlan, described: dict[str, Any], arrays: dict[str, Any]) -> TraitWork:
    return TraitWork(plan, unpack_study(described, arrays))
