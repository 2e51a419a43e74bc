"""Slow work on a thread, so that the event loop stays free for every page."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from ess_app.session.gate import Job
from ess_core.support.errors import InputError

T = TypeVar("T")
log = logging.getLogger(__name__)


class Task(Generic[T]):
    """One call on a daemon thread. A pool's threads would be joined at exit, and so hold up Ctrl-C."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._work = work
        self.future: Future[T] = Future()

    def start(self) -> None:
        if self.future.set_running_or_notify_cancel():
            threading.Thread(target=self._call, name="ess-task", daemon=True).start()

    def as_job(self) -> Job:
        return Job(self.start, self.future.cancel, self.future.running)

    def _call(self) -> None:
        try:
            self.future.set_result(self._work())
        except Exception as error:
            self.future.set_exception(error)


def explain(error: BaseException) -> str:
    """A failure in words for the page. One that is not the input's fault is logged too."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this."
    log.error("Unexpected failure", exc_info=error)
    return f"Something went wrong ({type(error).__name__}: {error})."
