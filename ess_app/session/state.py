"""All that one browser has loaded, chosen and run. It outlives the page, so a reload finds it again.

`DataState` holds the data, `RunState` adds the current run, and this adds the history.
Views read the parameters and call the methods; they assign only `pace`, `dark`, `compared` and `wanted_scan`.
Everything here happens on the event loop.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import param

from ess_app.session.data_state import Loaded
from ess_app.session.gate import Gate
from ess_app.session.history.entry import Entry, new_key
from ess_app.session.history.folder import HistoryFolder
from ess_app.session.history.history import History
from ess_app.session.history.runs import PastRun, read_kept_run
from ess_app.session.run_state import RunState
from ess_app.session.saved import read_all_saved
from ess_app.session.watched import watched
from ess_core.data.files import InputFile, ReportProgress
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_core.results.result import Result


class BrowserState(RunState):
    entries: tuple[Entry, ...] = watched((), doc="The history: every run and scan that can be reopened.")
    history_trouble: str = watched("", doc="Why something could not be kept, opened, renamed or deleted.")
    compared: tuple[str, ...] = watched((), doc="The keys of the one or two runs chosen for comparison.")
    wanted_scan: Entry | None = watched(doc="A scan of the history that the Scan tab is to open.")

    dark: bool = watched(False, doc="Whether the theme is dark.")

    def __init__(
        self, gate: Gate | None = None, *, local_files: bool = True, keep_in: HistoryFolder | None = None
    ) -> None:
        super().__init__(gate, local_files)
        self.history = History(keep_in)
        self.kept: dict[str, Any] = {}  # what a tab wants to find again after a reload, under its own key

    def reopen(self, key: str, opened: Callable[[], object] = lambda: None) -> None:
        """Go back to a run of the history, with the data and the choices that it had, and call `opened`.

        If it cannot be read, all stays as it is, and the history's `trouble` says why.
        """

        def show(result: Result, request: Loaded, genes: InputFile | None = None) -> None:
            self.open_result(result, request, key)
            self.go_back_to(request)
            self.use_kept_genes(genes)
            opened()

        def read(progress: ReportProgress) -> Callable[[], None]:
            assert folder is not None and entry is not None
            try:
                found = read_kept_run(folder.path / key, entry, progress, study)
            except InputError as error:
                return partial(setattr, self.history, "trouble", f"That run could not be opened. {error}")
            return partial(show, *found, folder.genes(key))

        folder, entry, study = self.history.folder, self.history.entry(key), self.own and self.own.study
        if key == self.run_key and self._asked is not None:  # It may have gone on since it was listed.
            self.go_back_to(self._asked)
            opened()
        elif (held := self.history.in_memory(key)) is not None:
            show(held.result, held.request)
        elif folder is not None and entry is not None:
            self._begin(read, lambda finish: finish())

    def open_results(self, results: Sequence[Result]) -> None:
        """List all of these finished runs, however many they are, and make the last the current one."""
        self.history.room = max(self.history.room, len(results))
        for result in results:
            self.open_result(result)

    def open_saved(self, *files: InputFile, opened: Callable[[], object] = lambda: None) -> None:
        """Open .ess files, given by path or uploaded, and call `opened` unless none could be read."""

        def finish(found: tuple[list[Result], list[str]]) -> None:
            results, faults = found
            self.open_results(results)
            self.refuse_data(" ".join(faults))
            if results:
                opened()

        if self._allows(files):
            self._begin(lambda _: read_all_saved(files), finish)

    def use_kept_genes(self, file: InputFile | None) -> None:
        """Load the annotation that a run or scan was kept with, unless it is loaded."""
        if file is not None and (self.annotation is None or self.annotation.file != file):
            self._read_genes(file)

    def poll(self) -> None:
        history = self.history
        if history.entries is not self.entries or history.trouble != self.history_trouble:
            self.param.update(entries=history.entries, history_trouble=history.trouble)
        super().poll()

    @property
    def is_at_rest(self) -> bool:
        """Whether no run, scan or chore of the history is going on."""
        return not any(ticket.job.is_busy() for ticket in self._tickets) and self.history.wait(0)

    def keep_the_rest(self, seconds: float) -> None:
        """Wait until the run so far is on disk, or the time is up.

        It follows `close`, as the server stops.
        """
        if self.history.folder is not None:
            if self.run is not None and self.run.progress().sweep and self.run.wait(seconds):
                self.poll()
            self.history.wait(seconds)

    def _remember(self, result: Result, is_new: bool = True) -> None:
        assert self._asked is not None
        if result.record.kept:
            if is_new and self.history.is_named(self.run_key):  # The named stage stays as it is.
                self.run_key = new_key("run")
            is_listed = self.history.entry(self.run_key) is not None
            self.history.add_run(PastRun(self.run_key, result, self._asked), is_new)
            if is_new or not is_listed:
                self._keep_genes()

    @param.depends("annotation", watch=True)
    def _keep_genes(self) -> None:
        if self._asked is not None and self._asked.study is self.study:
            self.history.keep_genes(self.run_key, self.annotation)

    def _replace_run(self, *arguments: Any, **options: Any) -> None:
        self.compared = ()
        super()._replace_run(*arguments, **options)
