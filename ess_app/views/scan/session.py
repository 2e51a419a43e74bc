"""One browser's scan. It outlives the page, and so refers to none."""

from __future__ import annotations

import shutil
import tempfile
import threading
import weakref
from pathlib import Path
from typing import TYPE_CHECKING

from ess_app.session.background import Task, explain
from ess_app.session.gate import Job, Ticket
from ess_app.session.history.history import History
from ess_app.session.history.scans import list_scan, reserve_scan
from ess_app.views.scan.survey import WatchedFolder
from ess_core.data.study import Study
from ess_core.scan.plan import ScanPlan, Workers
from ess_core.scan.progress import ScanProgress
from ess_core.scan.scan import run_scan
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_app.session.state import BrowserState


class ScanSession:
    def __init__(self, history: History) -> None:
        self._history = history
        self.watched: WatchedFolder | None = None
        self.progress: ScanProgress | None = None
        self.ticket: Ticket | None = None
        self.problem = self.warning = ""
        self._task: Task[None] | None = None
        self._scratch: Path | None = None

    @classmethod
    def of(cls, state: BrowserState) -> ScanSession:
        return state.kept.setdefault("scan", cls(state.history))

    @property
    def is_busy(self) -> bool:
        """Queued or running."""
        task, ticket = self._task, self.ticket
        return bool(ticket and ticket.position) or (task is not None and task.future.running())

    @property
    def is_temporary(self) -> bool:
        return self.watched is not None and self.watched.folder.parent == self._scratch

    @property
    def is_in_users_folder(self) -> bool:
        ours = (self._scratch, self._history.folder and self._history.folder.path)
        return self.watched is not None and self.watched.folder.parent not in ours

    def start(
        self, state: BrowserState, study: Study, plan: ScanPlan, traits: list[str] | None, folder: Path | None
    ) -> None:
        """Without a folder, the scan gets a new one."""
        stopping, history = threading.Event(), self._history
        # A shared server's gate counts one core for each place.
        workers = Workers() if state.local_files else Workers(count=1)

        def scan_into(where: Path) -> None:
            def list_it() -> None:
                if self.watched is not None and self.progress is not None and not self.is_temporary:
                    list_scan(history, where, study, plan, self.progress)

            def show(progress: ScanProgress) -> None:
                is_first, self.progress = self.progress is None, progress
                if is_first:
                    self.watch(WatchedFolder(where, study))
                    list_it()

            try:
                run_scan(
                    study, where, plan, traits=traits, workers=workers, show=show, should_stop=stopping.is_set
                )
            finally:
                list_it()
                if self.progress is None and folder is None:  # It never began, but may hold the data.
                    shutil.rmtree(where, ignore_errors=True)

        def scan() -> None:
            try:
                scan_into(folder or self._new_folder(study))
            except Exception as error:
                self.problem = explain(error)

        task = self._task = Task(scan)
        self.progress, self.problem, self.warning = None, "", ""
        self.ticket = state.submit(Job(task.start, stopping.set, task.future.running))

    def stop(self) -> None:
        if self.ticket is not None:
            self.ticket.cancel()

    def watch(self, watched: WatchedFolder) -> None:
        """A temporary scan that this replaces is deleted."""
        replaced = self.watched if self.is_temporary else None
        self.watched, self.problem = watched, ""
        if replaced is not None and replaced.folder != watched.folder:
            shutil.rmtree(replaced.folder, ignore_errors=True)

    def _new_folder(self, study: Study) -> Path:
        """In the history if there is one with room, and otherwise one that lasts as long as this session."""
        try:
            if (folder := reserve_scan(self._history, study)) is not None:
                return folder
        except InputError as error:
            self.warning = f"This scan is not kept when the app stops, so download its tables. {error}"
        return Path(tempfile.mkdtemp(dir=self._scratch_folder()))

    def _scratch_folder(self) -> Path:
        if self._scratch is None:
            self._scratch = Path(tempfile.mkdtemp(prefix="ess-scan-"))
            weakref.finalize(self, shutil.rmtree, self._scratch, ignore_errors=True)
        return self._scratch
