"""What a view is given: the browser's state, and safe ways to follow it from one page.

The state outlives the page and may serve several at once. So a view never watches it directly: callbacks
registered here run under their own page's lock, only while the view is visible, and end with the page.
"""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, TypeVar

from ess_app.session.background import Task, explain
from ess_app.session.gate import Ticket
from ess_app.views.page import Page

T = TypeVar("T")


class Context:
    """One view's link to its page."""

    def __init__(self, page: Page, visible: bool = True) -> None:
        self.page = page
        self.state = page.state
        self.visible = visible
        self._watches: list[tuple[Callable[[], object], set[str]]] = []
        self._due: list[Callable[[], object]] = []
        self._frames: list[Callable[[], bool]] = []
        self._latest: dict[str, Future[Any]] = {}
        page.contexts.append(self)

    def watch(self, callback: Callable[[], object], *names: str) -> None:
        """Call `callback()` now, and after any of these parameters of the state has changed.

        Changes made together, or while the view is hidden, lead to one call.
        """
        self._watches.append((callback, set(names)))
        callback()

    def on_frame(self, draw: Callable[[], bool]) -> None:
        """Call `draw()` a few times a second. It returns whether it changed anything."""
        self._frames.append(draw)

    def in_background(
        self,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Callable[[str], object] | None = None,
        *,
        key: str | None = None,
        gated: bool = False,
    ) -> Ticket | None:
        """Call `work()` on a thread, then `done(value)` or `failed(message)` on the page.

        `work` must touch neither the state nor the page. Of calls with the same `key`, only the latest is
        answered. Work that samples is `gated`, and gets a ticket.
        """
        task = Task(work)
        if key is not None:
            self.forget(key)
            self._latest[key] = task.future

        def answer(future: Future[T]) -> None:
            if future.cancelled() or (key is not None and self._latest.get(key) is not future):
                return
            self._latest.pop(key or "", None)
            error = future.exception()
            if error is not None and failed is not None:
                failed(explain(error))
            else:
                done(future.result())

        task.future.add_done_callback(lambda future: self.page.soon(partial(answer, future)))
        if gated:
            return self.state.submit(task.as_job())
        task.start()
        return None

    def forget(self, key: str) -> None:
        """Leave the background work under this key unanswered."""
        if key in self._latest:
            self._latest.pop(key).cancel()

    def go_to(self, **query: str) -> None:
        """Change the page's URL: `go_to(tab="results")` also shows that tab."""
        self.page.query = {**self.page.query, **query}

    def set_visible(self, visible: bool) -> None:
        self.visible = visible
        self._catch_up()

    def notice(self, changed: set[str]) -> None:
        due = [call for call, names in self._watches if names & changed and call not in self._due]
        self._due += due
        if due and self.visible:
            self.page.soon(self._catch_up)

    def draw(self) -> bool:
        drew = False
        for draw in list(self._frames):
            with self.page.guard():
                drew = draw() or drew
        return drew

    def _catch_up(self) -> None:
        while self.visible and self._due:
            with self.page.guard():
                self._due.pop(0)()
