"""One browser's scan. It outlives the page, and so refers to none."""

from __future__ import annotations

import shutil
import threading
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

    @classmethod
    def of(cls, state: BrowserState) -> ScanSession:
        return state.kept.setdefault("scan", cls(state.history))

    @property
    def is_busy(self) -> bool:
        """Queued or running."""
        task, ticket = self._task, self.ticket
        return bool(ticket and ticket.position) or (task is not None and task.future.running())

    @property
    def is_in_users_folder(self) -> bool:
        return self.watched is not None and not self._history.owns(self.watched.folder)

    def start(
        self, state: BrowserState, study: Study, plan: ScanPlan, traits: list[str] | None, folder: Path | None
    ) -> None:
        """Start a scan. Without a folder, it gets a new one."""
        stopping, history = threading.Event(), self._history
        # A shared server's gate counts one core for each place.
        workers = Workers() if state.local_files else Workers(count=1)

        def scan_into(where: Path) -> None:
            def list_it() -> None:
                if self.progress is not None:
                    list_scan(history, where, study, plan)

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

    def watch(self, watched: WatchedFolder | None, problem: str = "") -> None:
        """Put this scan on show. With None, none is, and `problem` may say why."""
        self.watched, self.problem = watched, problem

    def _new_folder(self, study: Study) -> Path:
        """Make a folder in the history if there is one with room, and otherwise a temporary one."""
        try:
            if self._history.folder is not None:
                return reserve_scan(self._history.folder, study)
        except InputError as error:
            self.warning = f"This scan is not kept when the app stops, so download its tables. {error}"
        return reserve_scan(self._history.scratch(), study)
