"""One browser's list of runs and scans: those in its memory, and those that the server keeps on disk."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import TYPE_CHECKING

from ess_app.session.background import Task, explain
from ess_app.session.history.entry import Entry
from ess_app.session.history.folder import HistoryFolder
from ess_app.session.history.runs import PastRun, describe_run, read_result, with_outcome
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_core.annotation.genes import Annotation
    from ess_core.results.result import Result

MAX_RUNS_IN_MEMORY = 9
MAX_NAME_LENGTH = 80


class History:
    """No method waits for the disk unless it says so. Chores run on threads, one after another.

    Attributes:
        started: When this browser first came. Older entries are from before.
        held: The runs in memory, the newest first.
        entries: The whole list, the newest first, as of the last chore.
        trouble: Why something could not be kept, renamed or deleted.
    """

    def __init__(self, folder: HistoryFolder | None = None) -> None:
        self.folder, self.started = folder, time.time()
        self.held: tuple[PastRun, ...] = ()
        self.entries: tuple[Entry, ...] = ()
        self.trouble = ""
        self._of_held: dict[str, Entry] = {}  # Only chores touch this.
        self._chores: list[Future[None]] = []
        self._queueing = threading.Lock()  # A scan reports from its own thread.
        self.refresh()

    def entry(self, key: str) -> Entry | None:
        return next((entry for entry in self.entries if entry.key == key), None)

    def in_memory(self, key: str) -> PastRun | None:
        return next((run for run in self.held if run.key == key), None)

    def result(self, key: str) -> Result:
        """A run's result. This waits for the disk if the run is not in memory."""
        if (run := self.in_memory(key)) is not None:
            return run.result
        if self.folder is None:
            raise InputError("That run is no longer in memory.")
        return read_result(self.folder.path / key)

    def add_run(self, run: PastRun, is_new: bool = True) -> None:
        """It replaces an earlier stage of itself. One that was only opened is not written again."""
        self.held = (run, *(other for other in self.held if other.key != run.key))[:MAX_RUNS_IN_MEMORY]

        def add() -> None:
            before = self.entry(run.key)
            if before is not None and not is_new:
                self._of_held[run.key] = replace(before, is_kept=False)
                return
            entry, uploads = describe_run(run)
            self._of_held[run.key] = entry = replace(entry, name=before.name if before else "")
            folder = self.folder if is_new else None
            try:
                if folder is not None:
                    folder.keep_run(entry, run.result, uploads)
                    if entry.name:
                        folder.rename(entry.key, entry.name)
                    self.trouble = ""
            finally:
                self._of_held[run.key] = entry = with_outcome(entry, run.result)
            if folder is not None:
                folder.describe(entry)

        self._queue(add, "The run could not be kept, so download it from Results if you need it.")

    def add_scan(self, entry: Entry) -> None:
        """List a scan, or say how far it got. Without a folder to keep things in, none is listed."""
        folder = self.folder

        def add() -> None:
            assert folder is not None
            folder.reserve(entry.key, 0)
            folder.describe(entry)
            folder.make_room(entry.key)

        if folder is not None:
            self._queue(add, "The scan could not be listed in the history.")

    def keep_genes(self, key: str, annotation: Annotation | None) -> None:
        """Have an entry that is on disk come back with these genes."""
        folder, file = self.folder, annotation.file if annotation else None
        if folder is not None and file is not None and key:
            self._queue(lambda: folder.keep_genes(key, file), "The genes could not be kept.")

    def rename(self, key: str, name: str) -> None:
        """An empty name brings back the automatic one."""
        name = " ".join(name.split())[:MAX_NAME_LENGTH]

        def rename() -> None:
            if self.folder is not None:
                self.folder.rename(key, name)
            if key in self._of_held:
                self._of_held[key] = replace(self._of_held[key], name=name)

        self._queue(rename, "It could not be renamed.")

    def delete(self, key: str) -> None:
        """The current run stays on show, but leaves the list."""
        self.held = tuple(run for run in self.held if run.key != key)

        def delete() -> None:
            if self.folder is not None:
                self.folder.delete(key)

        self._queue(delete, "It could not be deleted.")

    def refresh(self) -> None:
        """Look for what other browsers and servers have changed."""
        if self.folder is not None and self.wait(0):
            self._queue(lambda: None, "")

    def wait(self, seconds: float | None = None) -> bool:
        """Until every chore is done. False if the time ran out first."""
        return not wait(self._chores, seconds).not_done

    def _queue(self, chore: Callable[[], object], failure: str) -> None:
        def work() -> None:
            wait(ahead)
            try:
                chore()
            except Exception as error:
                self.trouble = f"{failure} {explain(error)}"
            self._list()

        task = Task(work)
        with self._queueing:
            ahead = [future for future in self._chores if not future.done()]
            self._chores = [*ahead, task.future]
        task.start()

    def _list(self) -> None:
        self._of_held = {key: entry for key, entry in self._of_held.items() if self.in_memory(key)}
        kept = {entry.key: entry for entry in self.folder.entries()} if self.folder else {}
        entries = tuple(sorted((self._of_held | kept).values(), key=lambda entry: -entry.time))
        if entries != self.entries:
            self.entries = entries
