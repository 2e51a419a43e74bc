"""The page's heartbeat, which never sends frames faster than the browser draws them."""

import time
from collections.abc import Callable

import param
from panel.custom import JSComponent

FRAME_MS = 200
# Drawing takes processor time from a run that wants all of it.
FULL_SPEED_FRAME_MS = 265
# An echo can be lost, and a browser tab in the background sends none.
ECHO_TIMEOUT_SECONDS = 5.0


class FrameEcho(JSComponent):
    """An invisible element that reports each frame's number back once the browser has painted it."""

    sent = param.Integer(0)
    drawn = param.Integer(0)

    _esm = """
    export function render({model}) {
      const echo = () => requestAnimationFrame(() => { model.drawn = model.sent })
      model.on("sent", echo)
      echo()
    }
    """


class Ticker:
    """Calls `draw` on each tick at which the browser has caught up. `draw` says whether it sent anything.

    A skipped frame is not queued: the next one shows the state as it is then, so the last is never lost.
    """

    def __init__(self, draw: Callable[[], bool], clock: Callable[[], float] = time.monotonic) -> None:
        self.echo = FrameEcho(width=0, height=0, margin=0)
        self._draw = draw
        self._clock = clock
        self._sent_at = clock()

    def tick(self) -> None:
        behind = self.echo.drawn < self.echo.sent
        if behind and self._clock() - self._sent_at < ECHO_TIMEOUT_SECONDS:
            return
        if self._draw():
            self.echo.sent += 1
            self._sent_at = self._clock()
