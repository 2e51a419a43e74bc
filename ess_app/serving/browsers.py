"""A BrowserState for each browser, found again by a cookie and freed when it is abandoned."""

import gc
import math
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from http.cookies import SimpleCookie

from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.web import OutputTransform

from ess_app.session.state import BrowserState
from ess_core.support.machine import give_back_memory

COOKIE = "ess_browser"
# Long enough for a reload or a dropped connection, short enough not to keep others waiting.
STOP_WORK_AFTER_SECONDS = 120.0
_SECONDS_TO_KEEP_THE_REST = 20.0  # A stalled disk must not hold up Ctrl-C for good.


class BrowserCookie(OutputTransform):
    """Names a new browser on its first request, in time for the page that this request builds."""

    def __init__(self, request: HTTPServerRequest) -> None:
        self._name = None
        if request.path == "/" and COOKIE not in request.cookies:
            self._name = secrets.token_urlsafe(24)
            request.cookies.update(SimpleCookie({COOKIE: self._name}))

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        if self._name is not None:
            headers.add("Set-Cookie", f"{COOKIE}={self._name}; Path=/; HttpOnly; SameSite=Lax")
        return status_code, headers, chunk


@dataclass
class _Browser:
    state: BrowserState
    pages: int = 0
    left_at: float = 0.0


class Browsers:
    def __init__(
        self,
        new_state: Callable[[], BrowserState],
        keep_seconds: float = math.inf,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._new_state = new_state
        self._keep_seconds = keep_seconds
        self._clock = clock
        self._known: dict[str, _Browser] = {}

    def open_page(self, name: str) -> BrowserState:
        if name not in self._known:
            self._known[name] = _Browser(self._new_state())
        self._known[name].pages += 1
        return self._known[name].state

    def close_page(self, name: str) -> None:
        self._known[name].pages -= 1
        self._known[name].left_at = self._clock()

    def tend(self) -> None:
        """Keep runs going that no page is watching, and free what has been abandoned."""
        kept = {name: browser for name, browser in self._known.items() if self._tend(browser)}
        if len(kept) < len(self._known):
            self._known = kept
            gc.collect()  # a state holds cycles, and an idle server would never get round to them
            give_back_memory()

    def _tend(self, browser: _Browser) -> bool:
        """Whether to keep it."""
        browser.state.poll()
        if browser.pages or math.isinf(self._keep_seconds):
            return True
        away = self._clock() - browser.left_at
        if away > min(STOP_WORK_AFTER_SECONDS, self._keep_seconds):
            browser.state.close()
        return away <= self._keep_seconds

    def close(self) -> None:
        for browser in self._known.values():
            browser.state.close()
        for browser in self._known.values():
            browser.state.keep_the_rest(_SECONDS_TO_KEEP_THE_REST)
