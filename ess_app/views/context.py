"""What a view is given: the browser's state, and safe ways to follow it from one page.

The state outlives the page and may serve several at once. So a view never watches it directly: callbacks
registered here run under their own page's lock, only while the view is visible, and end with the page.
"""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import panel as pn
import param
from bokeh.document import Document
from bokeh.events import DocumentReady

from ess_app.background import Task, explain
from ess_app.gate import Ticket
from ess_app.state import State
from ess_app.views.ticker import FRAME_MS, FULL_SPEED_FRAME_MS, Ticker
from ess_app.watched import watched

T = TypeVar("T")
log = logging.getLogger(__name__)


class Page(param.Parameterized):
    """One open page. Without a document, as in a test, `tick()` is called by hand."""

    query: dict[str, str] = watched(doc="The URL's parameters, such as the tab and the lesson.")
    failure: str = watched("", doc="The last error that no view dealt with.")

    def __init__(self, state: State, document: Document | None = None, query: dict[str, str] | None = None):
        super().__init__(query=query or {})
        self.state = state
        self.ticker = Ticker(self._draw)
        self.contexts: list[Context] = []
        self._document = document
        self._waiting: list[Callable[[], object]] = []
        self._closed = False
        self._watcher = state.param.watch(self._state_changed, [n for n in state.param if n != "name"])
        if document is not None:
            # Panel drops what is drawn before the browser has the page.
            document.on_event(DocumentReady, lambda _: self.soon(self._beat))
            document.on_session_destroyed(lambda _: self.close())

    def tick(self) -> None:
        with self.guard():
            self.state.poll()
        while self._waiting:
            self._call(self._waiting.pop(0))
        self.ticker.tick()

    def soon(self, callback: Callable[[], object]) -> None:
        """Call this on the event loop, with the page locked. Safe from any thread.

        A button's callback does not hold the lock, so one that changes a Bokeh model must go through here.
        """
        document = self._document
        if document is not None:
            document.add_next_tick_callback(partial(self._call, callback))
        elif not self._closed:
            self._waiting.append(callback)

    def after_edits(self, callback: Callable[[], object]) -> None:
        """Panel passes a click on at once but an edit 50 ms late, so a click can overtake an edit."""
        if self._document is None:
            self.soon(callback)
        else:
            self._document.add_timeout_callback(partial(self._call, callback), 80)

    def close(self) -> None:
        if not self._closed:
            self._closed, self._document = True, None
            self.state.param.unwatch(self._watcher)
            self.contexts.clear()

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Show an error on the page, where it would otherwise only reach the terminal."""
        try:
            yield
        except Exception as error:
            self.failure = explain(error)

    def _beat(self) -> None:
        if self._document is not None:
            run = self.state.run
            flat_out = run is not None and run.pace is None and self.state.status == "running"
            self._document.add_timeout_callback(self._beat, FULL_SPEED_FRAME_MS if flat_out else FRAME_MS)
            self.tick()

    def _call(self, callback: Callable[[], object]) -> None:
        if not self._closed:
            with self.guard():
                callback()

    def _state_changed(self, *events: param.parameterized.Event) -> None:
        for context in self.contexts:
            context.notice({event.name for event in events if event.old is not event.new})

    def _draw(self) -> bool:
        with pn.io.hold(self._document):
            return any([context.draw() for context in self.contexts if context.visible])  # noqa: C419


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
            if key in self._latest:
                self._latest[key].cancel()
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
