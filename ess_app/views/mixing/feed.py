"""Hand a view the diagnosis of the current run, worked out off the event loop."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from ess_app.session.run_state import AT_REST
from ess_app.views.context import Context

if TYPE_CHECKING:
    from ess_core.diagnostics.verdict import Diagnosis
    from ess_core.results.result import Result
    from ess_core.running.run import Run

_SHORTEST_WAIT = 0.6  # seconds between two looks at a live run
_WAIT_OVER_COST = 8  # so that looking takes a small share of the machine, however large the run


class Feed:
    """Calls `show(diagnosis, final)`, with None when there is nothing to judge.

    If `live`, a run that is still sampling is diagnosed now and then, and `final` is then false.
    `prepare` is given each diagnosis on a thread first, and its cost too spaces out the looks.
    """

    def __init__(
        self,
        context: Context,
        show: Callable[[Diagnosis | None, bool], None],
        live: bool,
        prepare: Callable[[Diagnosis], object] = lambda _: None,
    ) -> None:
        self._context, self._state, self._show, self._live = context, context.state, show, live
        self._prepare = prepare
        self._run: Run | None = None
        self._next_look = 0.0
        self._request = 0  # an answer to any request but the latest is out of date
        self._arrived: tuple[Diagnosis, bool] | None = None
        context.watch(self._follow, "run", "result", "status")
        context.on_frame(self._draw)

    def _follow(self) -> None:
        state = self._state
        result = state.result if state.status in AT_REST else None
        self._request, self._arrived, self._next_look = self._request + 1, None, 0.0
        if state.run is not self._run or state.status == "failed" or (result is None and not self._live):
            self._run = state.run
            self._show(None, False)
        if result is not None:
            self._ask(lambda: result, final=True)

    def _draw(self) -> bool:
        run, arrived, self._arrived = self._state.run, self._arrived, None
        if arrived is not None:
            self._show(*arrived)
        is_due = self._live and self._state.status == "running" and time.monotonic() >= self._next_look
        if is_due and run is not None and run.progress().sweep:
            self._ask(run.result, final=False)
        return arrived is not None

    def _ask(self, result: Callable[[], Result], final: bool) -> None:
        request, self._next_look = self._request, float("inf")

        def work() -> tuple[Diagnosis, float]:
            # By the clock: on a busy machine, this thread keeps the sampler from the GIL even as it waits.
            started = time.monotonic()
            self._prepare(diagnosis := diagnosed(result()))
            return diagnosis, time.monotonic() - started

        def done(answer: tuple[Diagnosis, float]) -> None:
            if request == self._request:
                diagnosis, cost = answer
                self._next_look = time.monotonic() + max(_SHORTEST_WAIT, _WAIT_OVER_COST * cost)
                self._arrived = (diagnosis, final)

        self._context.in_background(work, done)


def diagnosed(result: Result) -> Diagnosis:
    """Return the diagnosis with its costly parts worked out, so that it does not hold up the page."""
    diagnosis = result.diagnosis
    _ = diagnosis.verdict, diagnosis.errors, diagnosis.convergence, diagnosis.rivals, diagnosis.peaks
    return diagnosis
