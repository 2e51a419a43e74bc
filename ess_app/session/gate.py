"""The one way in to the processor: every run, lesson and scan waits its turn here.

A gate is used from the event loop alone, so it needs no lock.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

log = logging.getLogger(__name__)

# While others wait, a job that has had this long is stopped. It keeps its work, and can queue again.
TURN_SECONDS = 120.0


@dataclass(frozen=True)
class Job:
    """Work on a thread or process of its own. None of the three may block."""

    start: Callable[[], object]
    stop: Callable[[], object]
    is_busy: Callable[[], bool]


class Ticket:
    """A job's place at the gate."""

    def __init__(self, gate: "Gate", job: Job) -> None:
        self._gate = gate
        self.job = job
        self.stage: Literal["waiting", "admitted", "done"] = "waiting"
        self.admitted_at = 0.0
        self.gave_way = False

    @property
    def position(self) -> int:
        """The place in the queue, 1 for the next to start; 0 once the job has started or was cancelled."""
        return self._gate.waiting.index(self) + 1 if self.stage == "waiting" else 0

    def cancel(self) -> None:
        """Leave the queue, or stop the job if it has started."""
        if self.stage == "waiting":
            self._gate.waiting.remove(self)
            self.stage = "done"
        else:
            self.job.stop()


class Gate:
    """Starts jobs in the order of arrival, at most `limit` at a time. None means no limit."""

    def __init__(self, limit: int | None = None, clock: Callable[[], float] = time.monotonic) -> None:
        self.limit = limit
        self._clock = clock
        self.waiting: list[Ticket] = []
        self.admitted: list[Ticket] = []

    def submit(self, job: Job) -> Ticket:
        ticket = Ticket(self, job)
        self.waiting.append(ticket)
        self.advance()
        return ticket

    def advance(self) -> None:
        """Give the places of jobs that have come to rest to those next in line."""
        for ticket in [ticket for ticket in self.admitted if not ticket.job.is_busy()]:
            self.admitted.remove(ticket)
            ticket.stage = "done"
        while self.waiting and (self.limit is None or len(self.admitted) < self.limit):
            ticket = self.waiting.pop(0)
            ticket.stage, ticket.admitted_at = "admitted", self._clock()
            self.admitted.append(ticket)
            try:
                ticket.job.start()
            except Exception:  # the caller may be another user, who is not to blame
                log.exception("A job could not start")
        for ticket in self.admitted[: len(self.waiting)]:
            if not ticket.gave_way and self._clock() - ticket.admitted_at > TURN_SECONDS:
                ticket.gave_way = True
                ticket.job.stop()


def queue_message(position: int) -> str:
    """What to tell someone whose ticket is at this position."""
    ahead = {1: "yours is next", 2: "1 run is ahead of yours"}.get(
        position, f"{position - 1} runs are ahead of yours"
    )
    return f"Waiting for a free place on the server: {ahead}."
