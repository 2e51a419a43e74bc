"""The run that one browser is making, and its choices for the next."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import param

from ess_app.session.choices import Choices
from ess_app.session.data_state import DataState, Loaded
from ess_app.session.gate import Gate, Job, Ticket
from ess_app.session.history.entry import new_key
from ess_app.session.history.runs import Request
from ess_app.session.pace import DEFAULT_PACE, Pacer
from ess_app.session.remedied import Remedied, remedy_implied_by
from ess_app.session.watched import watched
from ess_core.data.files import InputFile
from ess_core.data.options import Options
from ess_core.model.priors.prior import Prior
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_core.examples.catalogue import Example
    from ess_core.posterior.checks.concern import Rerun
    from ess_core.results.result import Result
    from ess_core.running.run import Run
    from ess_core.sampling.settings import Settings

BUSY = ("compiling", "running")
AT_REST = ("paused", "finished", "stopped")


class RunState(DataState):
    choices: Choices = watched(doc="The prior and settings of the next run.")
    refusal: InputError | None = watched(doc="Why the last attempt to run did not start.")

    run: Run | None = watched(doc="The current run, with its own dataset, prior and settings.")
    run_number: int = watched(0, doc="Counts this browser's runs from 1.")
    status: str = watched("idle", doc="The run's status, or 'idle' or 'queued'.")
    result: Result | None = watched(doc="The current run when it last paused, stopped or finished.")
    remedy: Remedied | None = watched(doc="Set if the current run is the remedy for a concern.")

    pace: str = watched(DEFAULT_PACE, doc="A key of PACES.")

    def __init__(self, gate: Gate | None, local_files: bool) -> None:
        super().__init__(choices=Choices(), local_files=local_files)
        self.gate = gate or Gate()
        self.run_key = ""  # of the current run's entry in the history
        self._tickets: list[Ticket] = []
        self._ticket: Ticket | None = None
        self._pacer = Pacer()
        self._result_sweep = 0
        self._start_when_loaded = False
        self._asked: Request | None = None
        self._next_remedy: Remedied | None = None  # while its data are being cut

    @property
    def prior(self) -> Prior:
        return self.choices.prior

    @property
    def settings(self) -> Settings:
        return self.choices.settings

    @property
    def problems(self) -> dict[str, str]:
        """A message for each field of the prior or settings that keeps a run from starting."""
        return self.choices.problems(None if self.dataset is None else self.dataset.p)

    @property
    def choices_changed(self) -> bool:
        """Whether the prior or settings differ from those that the current run began with."""
        return self._asked is not None and self.choices != self._asked.choices

    @property
    def queue_position(self) -> int:
        return self._ticket.position if self._ticket else 0

    @property
    def gave_way(self) -> bool:
        """Whether the current run was stopped to give others a turn."""
        return self._ticket is not None and self._ticket.gave_way

    def edit(self, **changes: Any) -> None:
        """Change fields of the prior or settings. A bad value shows up in `problems`."""
        self.param.update(choices=self.choices.edited(**changes), refusal=None)

    def load_files(self, files: Sequence[InputFile], response: str | None = None) -> None:
        self.refusal = None  # it was about the files before
        super().load_files(files, response)

    def start(self) -> None:
        """Start a run on the chosen data, or set `refusal`."""
        from ess_core.running.run import Run

        self._start_when_loaded = self.loading is not None
        if self._start_when_loaded:
            return
        remedy, self._next_remedy = self._next_remedy or self._implied_remedy(), None
        try:
            if self.dataset is None:
                raise InputError(self.data_error or "Choose an example, or load your own files.")
            for setting, message in self.problems.items():
                raise InputError(message, setting)
            run = Run(self.dataset, self.prior, self.settings)
        except InputError as error:
            self.refusal = error.with_traceback(None)
            return
        self._replace_run(run, None, self._request(), remedy=remedy)
        self._pacer.restart(run, self.pace)
        self._drive(run.start)

    def run_again(self, **changes: Any) -> None:
        """Start afresh with the current run's data, prior and settings, but for these fields."""
        if self._asked is not None:
            self.use(self._asked.data, self._asked.example)
            self.choices = self._asked.choices
        self.run_with(**changes)

    def run_with(self, **changes: Any) -> None:
        """Change the response, or fields of the data's options, the prior or the settings, and start."""
        of_data = {field.name: changes.pop(field.name) for field in fields(Options) if field.name in changes}
        if responses := changes.pop("response", ()):
            self._recut(responses[0], self.options.amended(**of_data).joined_by(responses[1:]))
        elif of_data:
            self.set_options(self.options.amended(**of_data))
        self.edit(**changes)
        self.start()

    def apply_remedy(self, remedy: Rerun) -> None:
        """Run again with its changes, and keep the present result to show beside the new one."""
        if self.result is not None:
            self._next_remedy = Remedied(remedy.label, self.result)
            self.run_again(**remedy.changes)

    def open_result(self, result: Result, request: Request | None = None, key: str | None = None) -> None:
        """Make a finished run the current one. It can be extended.

        Without a `request`, its own data, prior and settings are put in use. With one, the request's data
        are, and the choices for the next run stay as they are. `key` is its place in the history, if any.
        """
        from ess_core.running.run import Run

        run = Run.from_result(result)
        with param.parameterized.batch_call_watchers(self):
            if request is not None:
                self.use(request.data, request.example)
            else:
                if run.dataset is not self.dataset:
                    self.use_dataset(run.dataset)
                self.choices = Choices(run.prior, run.settings)
            self._replace_run(run, result, request or self._request(), key)
            self._result_sweep = run.progress().sweep
            self._remember(result, is_new=False)
        self.poll()  # In the batch, it would set `result` again, and so hide that change from the pages.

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
            self._next_remedy = None
        self.gate.advance()
        if self.run is None:
            return
        resting, progress = self.run.wait(0), self.run.progress()
        self._pacer.steer(self.run, self.pace)
        status = "queued" if self.queue_position else progress.status
        result = self.result
        if status in AT_REST and resting and progress.sweep > self._result_sweep:
            result, self._result_sweep = self.run.result(), progress.sweep
            self._remember(result)
        if status != self.status or result is not self.result:
            self.param.update(status=status, result=result)

    def close(self) -> None:
        """Stop all of this browser's work."""
        for ticket in self._tickets:
            ticket.cancel()
        if self.run is not None:
            self.run.stop()

    def use(self, data: Loaded, example: Example | None = None) -> None:
        """An example brings its prior, and takes it away again unless the user has changed it."""
        choices = self.choices
        if example is not None and example is not self.example:
            choices = choices.with_prior(example.prior)
        elif example is None and self.example is not None and self.prior == self.example.prior:
            choices = choices.with_prior(Prior())
        with param.parameterized.batch_call_watchers(self):
            super().use(data, example)
            self.param.update(choices=choices, refusal=None)

    def _implied_remedy(self) -> Remedied | None:
        if self.result is None or self._asked is None or self.dataset is None:
            return None
        return remedy_implied_by(self.dataset, self.result) if self._asked.data.study is self.study else None

    def _drive(self, action: Callable[[], object]) -> None:
        run = self.run
        assert run is not None
        self._ticket = self.submit(Job(action, run.stop, lambda: not run.wait(0)))
        self.poll()

    def _request(self) -> Request:
        assert self.study is not None
        return Request(
            Loaded(self.study, self.response, self.options, self.dataset), self.example, self.choices
        )

    def _remember(self, result: Result, is_new: bool = True) -> None:
        """Called with each result of the current run. `BrowserState` keeps them."""

    def _replace_run(
        self,
        run: Run,
        result: Result | None,
        request: Request,
        key: str | None = None,
        remedy: Remedied | None = None,
    ) -> None:
        if self.run is not None:
            self.stop()
            progress = self.run.progress()
            if progress.status != "failed" and progress.sweep > max(progress.burn_in, self._result_sweep):
                self._remember(self.run.result())
        self._ticket, self._result_sweep, self._asked, self.run_key = None, 0, request, key or new_key("run")
        self.param.update(run=run, run_number=self.run_number + 1, result=result, refusal=None, remedy=remedy)
