"""One browser's list of runs and scans: those in its memory, and those that the server keeps on disk."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ess_app.session.background import Task, explain
from ess_app.session.history.entry import Entry
from ess_app.session.history.folder import HistoryFolder
from ess_app.session.history.runs import PastRun, describe_run, read_result, with_outcome
from ess_app.session.history.scan_extent import with_extent
from ess_app.session.history.scratch import ScratchFolder
from ess_core.data.files import InputFile
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_core.annotation.genes import Annotation
    from ess_core.results.result import Result

MAX_RUNS_IN_MEMORY = 9  # beside those that are named
MAX_NAMED_IN_MEMORY = 30
MAX_NAME_LENGTH = 80


class History:
    """The runs and scans of one browser.

    No method waits for the disk unless it says so. Chores run on threads, one after another.

    Attributes:
        started: When this browser first came. Older entries are from before.
        held: The runs in memory, the newest first.
        entries: The whole list, the newest first, as of the last chore.
        trouble: Why something could not be kept, opened, renamed or deleted.
        room: How many runs without a name are held.
    """

    def __init__(self, folder: HistoryFolder | None = None) -> None:
        self.folder, self.started = folder, time.time()
        self.held: tuple[PastRun, ...] = ()
        self.entries: tuple[Entry, ...] = ()
        self.trouble = ""
        self.room = MAX_RUNS_IN_MEMORY
        self._scratch: ScratchFolder | None = None
        self._named: set[str] = set()  # known at once, while the chore that renames may still be waiting
        self._genes: dict[str, InputFile] = {}  # of held runs, in case they are written later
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

    def is_named(self, key: str) -> bool:
        """Whether the user has named this entry, in any browser. This reads one small file."""
        return key in self._named or (self.folder is not None and self.folder.is_named(key))

    def scratch(self) -> HistoryFolder:
        """Return the folder for scans that last only as long as this browser's state, made if need be."""
        self._scratch = self._scratch or ScratchFolder()
        return self._scratch

    def owns(self, scan: Path) -> bool:
        """Whether a scan's folder is one that the history made, and not one that the user chose."""
        return any(home is not None and scan.parent == home.path for home in (self.folder, self._scratch))

    def home_of(self, key: str) -> HistoryFolder | None:
        """Return the folder in which this entry is, or would be, written."""
        is_temporary = self._scratch is not None and (self._scratch.path / key).is_dir()
        return self._scratch if is_temporary else self.folder

    def add_run(self, run: PastRun, is_new: bool = True) -> None:
        """List a run in place of any earlier stage of itself. One that was only opened is not written."""
        runs = (run, *(other for other in self.held if other.key != run.key))
        precious = self._named_in_memory_only()
        recent = [other.key for other in runs if other.key not in precious][: self.room]
        self.held = tuple(other for other in runs if other.key in precious or other.key in recent)

        def add() -> None:
            before = self.entry(run.key)
            if before is not None and not is_new:
                self._of_held[run.key] = replace(before, is_kept=False)
                return
            entry, uploads = describe_run(run)
            self._of_held[run.key] = entry
            folder = self.folder if is_new else None
            try:
                if folder is not None:
                    folder.keep_run(entry, run.result, uploads())
                    self.trouble = ""
            finally:
                self._of_held[run.key] = entry = with_outcome(entry, run.result)
            if folder is not None:
                folder.describe(entry)

        self._queue(add, "The run could not be kept, so download it from Results if you need it.")

    def add_scan(self, entry: Entry) -> None:
        """List a scan. One in a folder of the user's choice is listed only by a server that keeps things."""
        home = self.home_of(entry.key)

        def add() -> None:
            assert home is not None
            home.reserve(entry.key, 0)
            home.describe(entry)
            home.make_room(entry.key)

        if home is not None:
            self._queue(add, "The scan could not be listed in the history.")

    def keep_genes(self, key: str, annotation: Annotation | None) -> None:
        """Have an entry come back from the disk with these genes."""
        folder, file = self.folder, annotation.file if annotation else None

        def keep() -> None:
            assert folder is not None and file is not None
            self._genes[key] = file
            folder.keep_genes(key, file)

        if folder is not None and file is not None and key:
            self._queue(keep, "The genes could not be kept.")

    def rename(self, key: str, name: str) -> None:
        """Name an entry, which keeps it: a run that is only in memory is now written.

        An empty name brings back the automatic one.
        """
        name, run = " ".join(name.split())[:MAX_NAME_LENGTH], self.in_memory(key)
        if name and self.folder is None and len(self._named_in_memory_only() - {key}) >= MAX_NAMED_IN_MEMORY:
            self.trouble = f"This server holds {MAX_NAMED_IN_MEMORY} named runs at most. Delete one first."
            return
        self._named = self._named | {key} if name and run else self._named - {key}

        def rename() -> None:
            home = self.home_of(key)
            if key in self._of_held:
                self._of_held[key] = replace(self._of_held[key], name=name)
            if home is None:
                return
            if name and run is not None and not home.holds(key):
                self._write_late(home, run)
            home.rename(key, name)
            if name and self.folder not in (None, home):
                raise InputError("There was no room for this scan, so download its tables.")

        self._queue(rename, "It could not be kept under that name.")

    def delete(self, key: str) -> None:
        """Take an entry off the list and the disk. The current run stays on show."""
        self.held = tuple(run for run in self.held if run.key != key)
        self._named.discard(key)

        def delete() -> None:
            if (home := self.home_of(key)) is not None:
                home.delete(key)

        self._queue(delete, "It could not be deleted.")

    def remove_scratch(self) -> None:
        """Delete the temporary scans now, as this browser's state is given up."""
        if self._scratch is not None:
            self._scratch.remove()

    def refresh(self) -> None:
        """Look for what other browsers and servers have changed."""
        if (self.folder or self._scratch) and self.wait(0):
            self._queue(lambda: None, "")

    def wait(self, seconds: float | None = None) -> bool:
        """Wait until every chore is done. False if the time ran out first."""
        return not wait(self._chores, seconds).not_done

    def _named_in_memory_only(self) -> set[str]:
        return self._named - {entry.key for entry in self.entries if entry.is_kept}

    def _write_late(self, folder: HistoryFolder, run: PastRun) -> None:
        """Write a run that has been listed for some time, with the time and the verdict that it has there."""
        entry, uploads = describe_run(run)
        listed = self._of_held.get(run.key, entry)
        folder.keep_run(replace(listed, recipe=entry.recipe), run.result, uploads())
        if run.key in self._genes:
            folder.keep_genes(run.key, self._genes[run.key])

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
        self._genes = {key: file for key, file in self._genes.items() if self.in_memory(key)}
        kept = {}
        for home in filter(None, (self.folder, self._scratch)):
            for entry in home.entries():
                if not entry.is_run:
                    entry = with_extent(entry, Path(entry.folder or home.path / entry.key))
                kept[entry.key] = replace(entry, is_kept=home is self.folder)
        entries = tuple(sorted((self._of_held | kept).values(), key=lambda entry: -entry.time))
        if entries != self.entries:
            self.entries = entries
