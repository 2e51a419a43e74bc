"""One open page: its heartbeat, and the one safe way to change it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Protocol

import panel as pn
import param
from bokeh.document import Document
from bokeh.events import DocumentReady
from tornado.ioloop import IOLoop

from ess_app.session.background import explain
from ess_app.session.state import BrowserState
from ess_app.session.watched import watched
from ess_app.views.stranded import send_stranded_messages
from ess_app.views.ticker import FRAME_MS, FULL_SPEED_FRAME_MS, Ticker
from ess_core.support.errors import InputError

# Panel passes a click on at once but an edit 50 ms late, so a click can overtake the edit before it.
_EDIT_DELAY_MS = 80
_DOUBLE_CLICK_SECONDS = 0.5


class Follower(Protocol):
    """What a page needs of a view's `Context`: to tell it of changes, and to have it draw a frame."""

    visible: bool

    def notice(self, changed: set[str]) -> None: ...

    def draw(self) -> bool: ...


class Page(param.Parameterized):
    """One open page. Until it is connected, as in a test, callbacks wait for `tick()`."""

    query: dict[str, str] = watched(doc="The URL's parameters, such as the tab and the lesson.")
    failure: str = watched("", doc="The last error that no view dealt with.")

    def __init__(self, state: BrowserState, query: dict[str, str] | None = None) -> None:
        super().__init__(query=query or {})
        self.state = state
        self.ticker = Ticker(self._draw)
        self.contexts: list[Follower] = []
        self.before_a_run: list[Callable[[], object]] = []  # Each enters what is left in a search box.
        self._pressed: tuple[float, object] = (0.0, None)
        self._link: tuple[Document, IOLoop] | None = None
        self._waiting: list[Callable[[], object]] = []
        self._closed = False
        self._watcher = state.param.watch(self._state_changed, [n for n in state.param if n != "name"])

    def connect(self, document: Document, loop: IOLoop) -> None:
        """Beat from when the browser has the page (Panel drops what is drawn sooner) until it is gone."""

        def ready(_event: object) -> None:
            if self._link is None and not self._closed:
                self._link = (document, loop)
                self.soon(self._beat)

        document.on_event(DocumentReady, ready)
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
        self._after(0, callback)

    def after_edits(self, callback: Callable[[], object]) -> None:
        """Call back as `soon` does, but only once what was typed before a click has reached the state."""
        self._after(_EDIT_DELAY_MS, callback)

    def press_run(self, start: Callable[[], object]) -> None:
        """Call `start` for a press of a button: once for a double click, and with all that is typed."""

        def press() -> None:
            when, draft = self._pressed
            if draft is self.state.draft and time.monotonic() - when < _DOUBLE_CLICK_SECONDS:
                return
            try:
                self.enter_typed()
            except InputError as error:
                self.state.refusal = error.with_traceback(None)
                return
            start()
            self._pressed = (time.monotonic(), self.state.draft)

        self.after_edits(press)

    def enter_typed(self) -> None:
        """Put names that are typed but not picked into the draft. Text that is no name is an InputError."""
        for enter in self.before_a_run:
            enter()

    def close(self) -> None:
        if not self._closed:
            self._closed, self._link = True, None
            self.state.param.unwatch(self._watcher)
            self.contexts.clear()
            self.before_a_run.clear()
            self._waiting.clear()

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Show an error on the page, where it would otherwise only reach the terminal."""
        try:
            yield
        except Exception as error:
            self.failure = explain(error)

    def _after(self, milliseconds: int, callback: Callable[[], object]) -> None:
        link = self._link
        if link is not None:
            link[1].add_callback(self._schedule, milliseconds, partial(self._call, callback))
        elif not self._closed:
            self._waiting.append(callback)

    def _schedule(self, milliseconds: int, call: Callable[[], None]) -> None:
        if self._link is None:
            return
        if milliseconds:
            self._link[0].add_timeout_callback(call, milliseconds)
        else:
            self._link[0].add_next_tick_callback(call)

    def _beat(self) -> None:
        run = self.state.run
        flat_out = run is not None and run.pace is None and self.state.status == "running"
        self._after(FULL_SPEED_FRAME_MS if flat_out else FRAME_MS, self._beat)
        if self._link is not None:
            send_stranded_messages(self._link[0])
        self.tick()

    def _call(self, callback: Callable[[], object]) -> None:
        # Under a hold, every change leaves through Panel's queue. Bokeh's own could overtake that one,
        # and so name a plot that the browser has not yet been sent.
        if not self._closed:
            with pn.io.hold(self._link[0] if self._link else None), self.guard():
                callback()

    def _state_changed(self, *events: param.parameterized.Event) -> None:
        for context in self.contexts:
            context.notice({event.name for event in events if event.old is not event.new})

    def _draw(self) -> bool:
        drawn = [context.draw() for context in self.contexts if context.visible]
        return any(drawn)
