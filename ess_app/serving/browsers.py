"""A BrowserState for each browser, freed when it logs out or is abandoned."""

import gc
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from ess_app.session.state import BrowserState
from ess_core.support.machine import give_back_memory

# Long enough for a reload or a dropped connection, short enough not to keep others waiting.
STOP_WORK_AFTER_SECONDS = 120.0
_SECONDS_TO_KEEP_THE_REST = 20.0  # A stalled disk must not hold up Ctrl-C for good.

Disconnect = Callable[[], object]  # cuts one open page off from the server


@dataclass
class _Browser:
    state: BrowserState
    pages: list[Disconnect] = field(default_factory=list)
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
        self._leaving: list[BrowserState] = []  # forgotten, but a scan may still be writing

    def open_page(self, name: str, page: Disconnect) -> BrowserState:
        if name not in self._known:
            self._known[name] = _Browser(self._new_state())
        self._known[name].pages.append(page)
        return self._known[name].state

    def close_page(self, name: str, page: Disconnect) -> None:
        if (browser := self._known.get(name)) is not None and page in browser.pages:
            browser.pages.remove(page)
            browser.left_at = self._clock()

    def forget(self, name: str) -> None:
        """Cut off a browser's pages, and stop its work. `tend` then deletes all that it had."""
        if (browser := self._known.pop(name, None)) is not None:
            for disconnect in browser.pages:
                disconnect()
            browser.state.close()
            self._leaving.append(browser.state)

    def tend(self) -> None:
        """Keep runs going that no page is watching, and free what has been abandoned."""
        for name in [name for name, browser in self._known.items() if not self._tend(browser)]:
            self.forget(name)
        if self._let_go():
            gc.collect()  # a state holds cycles, and an idle server would never get round to them
            give_back_memory()

    def _let_go(self) -> bool:
        """Delete the temporary scans of the forgotten browsers that are at rest. Return whether any was."""
        resting = [state for state in self._leaving if state.is_at_rest]
        for state in resting:
            state.history.remove_scratch()
            state.gate.advance()  # or the gate would hold its last job, and so its data
            self._leaving.remove(state)
        return bool(resting)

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
        """Stop all work, write what is to be kept, and delete the temporary scans."""
        states = [*self._leaving, *(browser.state for browser in self._known.values())]
        for state in states:
            state.close()
        for state in states:
            state.keep_the_rest(_SECONDS_TO_KEEP_THE_REST)
        give_up = time.monotonic() + _SECONDS_TO_KEEP_THE_REST
        for state in states:
            while not state.is_at_rest and time.monotonic() < give_up:
                time.sleep(0.05)
            state.history.remove_scratch()
