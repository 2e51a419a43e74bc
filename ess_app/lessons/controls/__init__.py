"""The lessons' own controls. A browser knows only those that were defined before its page was made."""

from importlib.resources import files
from typing import Any, ClassVar

import param
from panel.custom import JSComponent


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


class Transport(JSComponent):
    """Play, pause, step and scrub. It only asks, through `request`, and then displays what is `shown`.

    Panel's Player keeps the time in the browser, and so would ask for frames faster than they can be drawn.
    """

    shown = param.Dict({}, doc="The frame, the last frame, the moment, and the state of each button.")

    _esm = _read("transport.js")
    _stylesheets: ClassVar = [_read("transport.css")]

    def __init__(self, request: Any, **params: Any) -> None:
        super().__init__(**params)
        self._request = request

    def _handle_msg(self, data: Any) -> None:
        self._request(**data)


class Rungs(JSComponent):
    """A ladder of temperatures on a log scale, whose rungs move by pointer or by arrow key."""

    value = param.String(doc="The temperatures above the cold one, with spaces between them.")
    hottest = param.Number(doc="The top of the scale.")
    least_ratio = param.Number(doc="How close two neighbours may come.")

    _esm = _read("rungs.js")
    _stylesheets: ClassVar = [_read("rungs.css")]
