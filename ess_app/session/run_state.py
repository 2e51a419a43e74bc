"""The run that one browser is making."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import param

from ess_app.session.data_state import DataState, Loaded
from ess_app.session.draft import Draft
from ess_app.session.gate import Gate, Job, Ticket
from ess_app.session.history.entry import new_key
from ess_app.session.pace import DEFAULT_PACE, Pacer
from ess_app.session.watched import watched
from ess_core.model.priors.prior import Prior
from ess_core.results.analysis import Analysis
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_core.posterior.checks.concern import Rerun
    from ess_core.results.earlier import Earlier
    from ess_core.results.result import Result
    from ess_core.running.run import Run
    from ess_core.sampling.settings import Settings

BUSY = ("choosing", "compiling", "running")
AT_REST = ("paused", "finished", "stopped")
# To change one of these by hand and press Run is to ask what it does to the answer, as a remedy does.
_AS_A_REMEDY = {"kinship", "transform", "covariates", "exclude_samples", "impute"}


class RunState(DataState):
    refusal: InputError | None = watched(doc="Why the last attempt to run did not start.")

    run: Run | None = watched(doc="The current run, with its own dataset, prior and settings.")
    run_number: int = watched(0, doc="Counts this browser's runs from 1.")
    status: str = watched("idle", doc="The run's status, or 'idle' or 'queued'.")
    result: Result | None = watched(doc="The current run when it last paused, stopped or finished.")

    pace: str = watched(DEFAULT_PACE, doc="A key of PACES.")

    def __init__(self, gate: Gate | None, local_files: bool) -> None:
        super().__init__(local_files=local_files)
        self.gate = gate or Gate()
        self.run_key = ""  # of the current run's entry in the history
        self._tickets: list[Ticket] = []
        self._ticket: Ticket | None = None
        self._pacer = Pacer()
        self._result_sweep = 0
        self._start_when_loaded = False
        self._asked: Loaded | None = None  # Extending the run changes its own settings, but not these.
        self._earlier: Earlier | None = None  # which each result of the current run is set beside
        self._earlier_analysis: Analysis | None = None  # None if its changes are known, as in a saved run
        self._is_remedy = False  # of the run that is about to start

    @property
    def prior(self) -> Prior:
        return self.analysis.prior

    @property
    def settings(self) -> Settings:
        return self.analysis.settings

    @property
    def problems(self) -> dict[str, str]:
        """A message for each choice that keeps a run from starting."""
        return self.draft.problems(None if self.dataset is None else self.dataset.p)

    @property
    def choices_changed(self) -> bool:
        """Whether the form differs from what the current run began with."""
        return self._asked is not None and (
            self.analysis != self._asked.analysis or bool(self.draft.rejected)
        )

    @property
    def queue_position(self) -> int:
        return self._ticket.position if self._ticket else 0

    @property
    def gave_way(self) -> bool:
        """Whether the current run was stopped to give others a turn."""
        return self._ticket is not None and self._ticket.gave_way

    def request(self) -> Loaded:
        """Return the data in use with the form's analysis, or raise an InputError if they cannot be run."""
        if self.dataset is None or self._in_use is None:
            raise InputError(self.data_error or "Choose an example, or load your own files.")
        for setting, message in self.problems.items():
            raise InputError(message, setting)
        return self._in_use._replace(analysis=self.analysis)

    def start(self) -> None:
        """Start a run of the draft, or set `refusal`. Nothing happens if that very run is under way."""
        from ess_core.running.run import Run

        if self.loading is None and self._in_use and not self.analysis.has_data_of(self._in_use.analysis):
            self.recut()  # The last try failed, or gave way to files that did.
        self._start_when_loaded = self.loading is not None
        if self._start_when_loaded:
            return
        is_remedy, self._is_remedy = self._is_remedy, False
        is_same = self.run is not None and self.run.dataset is self.dataset and not self.choices_changed
        if is_same and self.status in (*BUSY, "queued"):
            return
        try:
            request = self.request()
            assert self.dataset is not None
            run = Run(self.dataset, self.prior, self.settings)
        except InputError as error:
            self.refusal = error.with_traceback(None)
            return
        earlier, analysis = self._to_set_beside(run, is_remedy)
        self._replace_run(run, None, request, earlier=earlier)
        self._earlier_analysis = analysis
        self._pacer.restart(run, self.pace)
        self._drive(run.start)

    def run_again(self, **changes: Any) -> None:
        """Go back to the current run's data if the form has left them, and `run_with` these changes."""
        if self._asked is not None and not self._is_on_same_trait():
            self.use(self._asked)
        self.run_with(**changes)

    def run_with(self, **changes: Any) -> None:
        """Make a remedy's changes to the draft, and start."""
        self._redraft(self.draft.remedied(**changes))
        self.start()

    def apply_remedy(self, remedy: Rerun) -> None:
        """Run again with its changes, and set the new result beside the present one."""
        if self.result is not None:
            self._is_remedy = True
            self.run_again(**remedy.changes)

    def open_result(self, result: Result, request: Loaded | None = None, key: str | None = None) -> None:
        """Make a finished run the current one. It can be extended.

        Without a `request`, its whole analysis is put in the form. With one, the request's data are put in
        use, and the other choices stay as they are. `key` is its place in the history, if any.
        """
        from ess_core.running.run import Run

        run = Run.from_result(result)
        with param.parameterized.batch_call_watchers(self):
            if request is None:
                in_use = self._in_use if run.dataset is self.dataset else None
                request = in_use or Loaded.wrapping(run.dataset, result.analysis)
                request = request._replace(analysis=result.analysis.of_data_of(request.analysis))
                self.go_back_to(request)
            else:
                self.use(request)
            self._replace_run(run, result, request, key, result.earlier)
            self._result_sweep = run.progress().sweep
            self._remember(result, is_new=False)
        self.poll()  # In the batch, it would set `result` again, and so hide that change from the pages.

    def go_back_to(self, request: Loaded) -> None:
        """Put a run's data in use, and the whole of its analysis in the form."""
        self._prior_for(request.example)
        self._show(request, draft=Draft(request.analysis, overruled=dict(request.overruled)))

    def pause(self) -> None:
        if self.run is not None:
            self.run.pause()
            self.poll()

    def resume(self) -> None:
        if self.run is not None and self.status in ("paused", "stopped"):
            self._drive(self.run.resume)

    def stop(self) -> None:
        if self._ticket is not None:
            self._ticket.cancel()
        if self.run is not None:
            self.run.stop()
        self.poll()

    def extend(self, sweeps: int | None = None) -> None:
        """Run longer: by default, for as many sweeps again."""
        run = self.run
        if run is not None and self.status in AT_REST:
            progress = run.progress()
            more = sweeps or max(progress.sweep - progress.burn_in, progress.burn_in, 1)
            self._pacer.restart(run, self.pace)
            self._drive(lambda: run.extend(more))

    def submit(self, job: Job) -> Ticket:
        """Start any heavy work through the gate. It is stopped if this browser is abandoned."""
        ticket = self.gate.submit(job)
        self._tickets = [*(other for other in self._tickets if other.stage != "done"), ticket]
        return ticket

    def poll(self) -> None:
        """Catch up with the threads."""
        super().poll()
        if self._start_when_loaded and self.loading is None:
            self._start_when_loaded = False
            if not self.data_error:
                self.start()
            self._is_remedy = False
        self.gate.advance()
        if self.run is None:
            return
        resting, progress = self.run.wait(0), self.run.progress()
        self._pacer.steer(self.run, self.pace)
        status = "queued" if self.queue_position else progress.status
        result = self.result
        if status in AT_REST and resting and progress.sweep > self._result_sweep:
            result, self._result_sweep = self._result_of(self.run), progress.sweep
            self._remember(result)
        if status != self.status or result is not self.result:
            self.param.update(status=status, result=result)

    def close(self) -> None:
        """Stop all of this browser's work."""
        for ticket in self._tickets:
            ticket.cancel()
        if self.run is not None:
            self.run.stop()

    @param.depends("draft", "refused", watch=True)
    def _withdraw_refusal(self) -> None:
        self.refusal = None

    def _is_on_same_trait(self) -> bool:
        """Whether the form still has the study and the responses of the current run."""
        asked = self._asked
        return bool(
            asked and asked.study is self.study and asked.analysis.responses == self.analysis.responses
        )

    def _to_set_beside(self, run: Run, is_remedy: bool) -> tuple[Earlier, Analysis] | tuple[None, None]:
        """Sum up the present result for the run that follows it, if that is to be shown beside it."""
        from ess_core.choosing.choose import given_model
        from ess_core.results.earlier import Earlier
        from ess_core.results.result import posterior_of

        before = self.result
        if before is None or not before.record.kept or not (is_remedy or self._is_on_same_trait()):
            return None, None
        assert self._asked is not None
        # The length that the run was asked for, since running longer is no change of analysis.
        old = replace(before.analysis, settings=self._asked.analysis.settings)
        # The new run has had no pilot yet, so the old one is taken as it was before its own.
        given = Analysis.of(*given_model(before.dataset, before.prior), old.settings)
        new = Analysis.of(run.dataset, run.prior, run.settings)
        changed = {change.field for change in given.differences(new)}
        if not (
            is_remedy
            or any(name in changed or given.choices[name] != new.choices[name] for name in _AS_A_REMEDY)
        ):
            return None, None
        return Earlier.of(posterior_of(before), before.verdict, ()), old

    def _result_of(self, run: Run) -> Result:
        result, earlier = run.result(), self._earlier
        if earlier is not None and self._earlier_analysis is not None and self._asked is not None:
            new = replace(result.analysis, settings=self._asked.analysis.settings)
            changes = tuple(self._earlier_analysis.differences(new))
            earlier = replace(earlier, changes=changes) if changes else None
        return result.beside(earlier)

    def _drive(self, action: Callable[[], object]) -> None:
        run = self.run
        assert run is not None
        self._ticket = self.submit(Job(action, run.stop, lambda: not run.wait(0)))
        self.poll()

    def _remember(self, result: Result, is_new: bool = True) -> None:
        """Take each result of the current run. Only `BrowserState` keeps them."""

    def _replace_run(
        self,
        run: Run,
        result: Result | None,
        request: Loaded,
        key: str | None = None,
        earlier: Earlier | None = None,
    ) -> None:
        if self.run is not None:
            self.stop()
            progress = self.run.progress()
            if progress.status != "failed" and progress.sweep > max(progress.burn_in, self._result_sweep):
                self._remember(self._result_of(self.run))
        self._ticket, self._result_sweep, self._asked, self.run_key = None, 0, request, key or new_key("run")
        self._earlier, self._earlier_analysis = earlier, None
        self.param.update(run=run, run_number=self.run_number + 1, result=result, refusal=None)
