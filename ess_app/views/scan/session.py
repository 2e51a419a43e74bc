"""One browser's scan. It outlives the page, and so refers to none."""

from __future__ import annotations

import shutil
import tempfile
import threading
import weakref
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ess_app.session.background import Task, explain
from ess_app.session.gate import Job, Ticket
from ess_core.data.study import Study
from ess_core.sampling.settings import Settings
from ess_core.scan.folder import JOURNAL, MANIFEST
from ess_core.scan.outcome import Outcome
from ess_core.scan.plan import ScanPlan, Workers
from ess_core.scan.progress import ScanProgress
from ess_core.scan.results import ScanResults
from ess_core.scan.scan import run_scan
from ess_core.scan.tables import signal_table

if TYPE_CHECKING:
    from ess_app.session.state import BrowserState


@dataclass(frozen=True, eq=False)
class Survey:
    """The folder at one moment, in the shapes that the tab draws."""

    results: ScanResults
    outcomes: list[Outcome]
    signals: pd.DataFrame
    tally: pd.DataFrame


class WatchedFolder:
    """A scan's folder, whoever is writing to it."""

    def __init__(self, folder: Path, study: Study | None = None) -> None:
        self.folder = folder
        self._manifest_time = self.stamp()[0]
        self._results = ScanResults.open(folder, study)
        self._reading = threading.Lock()

    def stamp(self) -> tuple[int, ...]:
        """Changes when there is something new."""
        paths = (self.folder / MANIFEST, self.folder / JOURNAL)
        manifest, journal = (path.stat() if path.is_file() else None for path in paths)
        return manifest.st_mtime_ns if manifest else 0, journal.st_size if journal else 0

    def survey(self) -> Survey:
        """Slow for a large scan, and safe on any thread."""
        with self._reading:
            if (changed := self.stamp()[0]) != self._manifest_time:
                self._results, self._manifest_time = ScanResults.open(self.folder), changed
            results = self._results
            results.journal.catch_up()
            outcomes = results.outcomes
        signals = signal_table(outcomes)
        return Survey(results, outcomes, signals, results.windows.tally(signals))


class ScanSession:
    def __init__(self) -> None:
        self.watched: WatchedFolder | None = None
        self.progress: ScanProgress | None = None
        self.ticket: Ticket | None = None
        self.problem = ""
        self._task: Task[None] | None = None
        self._scratch: Path | None = None
        self._swapped: tuple[Settings, Settings] | None = None

    @classmethod
    def of(cls, state: BrowserState) -> ScanSession:
        return state.kept.setdefault("scan", cls())

    @property
    def is_busy(self) -> bool:
        """Queued or running."""
        task, ticket = self._task, self.ticket
        return bool(ticket and ticket.position) or (task is not None and task.future.running())

    @property
    def is_temporary(self) -> bool:
        return self.watched is not None and self.watched.folder.parent == self._scratch

    def start(
        self, state: BrowserState, study: Study, plan: ScanPlan, traits: list[str] | None, folder: Path | None
    ) -> None:
        """Without a folder, the scan goes to a temporary one that lasts as long as this session."""
        where, stopping = folder or Path(tempfile.mkdtemp(dir=self._scratch_folder())), threading.Event()
        # A shared server's gate counts one core for each place.
        workers = Workers() if state.local_files else Workers(count=1)

        def show(progress: ScanProgress) -> None:
            if self.progress is None:
                self.watch(WatchedFolder(where, study))
            self.progress = progress

        def scan() -> None:
            try:
                run_scan(
                    study, where, plan, traits=traits, workers=workers, show=show, should_stop=stopping.is_set
                )
            except Exception as error:
                self.problem = explain(error)

        task = self._task = Task(scan)
        self.progress, self.problem = None, ""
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

    def note_opened(self, of_trait: Settings, of_scan: Settings) -> None:
        self._swapped = (of_trait, of_scan)

    def settings_from(self, chosen: Settings) -> Settings:
        """Opening a trait puts its own seed and sweeps in the sidebar. No scan is to inherit them."""
        if self._swapped is None or chosen.seed != self._swapped[0].seed:
            return chosen
        of_trait, of_scan = self._swapped
        sweeps = of_scan.sweeps if chosen.sweeps == of_trait.sweeps else chosen.sweeps
        return replace(chosen, seed=of_scan.seed, sweeps=sweeps)

    def _scratch_folder(self) -> Path:
        if self._scratch is None:
            self._scratch = Path(tempfile.mkdtemp(prefix="ess-scan-"))
            weakref.finalize(self, shutil.rmtree, self._scratch, ignore_errors=True)
        return self._scratch
