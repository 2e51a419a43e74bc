"""How far a scan has come."""

import time
from collections.abc import Callable


class ScanProgress:
    """How far a scan has come. `show` is called with this object at the start and after each change."""

    def __init__(
        self,
        total: int,
        done_before: int,
        show: Callable[["ScanProgress"], object],
        notes: tuple[str, ...] = (),
    ) -> None:
        self.notes = notes  # on what cleaning did to the data
        self.total, self.done_before, self.done = total, done_before, done_before
        self.activity = "Starting"
        self.has_result = False  # whether any trait of this call has finished without failing
        self._show = show
        self._first_done_at = 0.0
        show(self)

    @property
    def seconds_left(self) -> float | None:
        """The time left, from the pace since the first outcome, so without the workers' start."""
        timed = self.done - self.done_before - 1
        if timed < 3:
            return None
        return (time.monotonic() - self._first_done_at) / timed * (self.total - self.done)

    def count_one(self) -> None:
        if self.done == self.done_before:
            self._first_done_at = time.monotonic()
        self.done += 1
        self._show(self)

    def report(self, activity: str) -> None:
        if activity != self.activity:
            self.activity = activity
            self._show(self)
