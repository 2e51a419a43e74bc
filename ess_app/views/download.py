"""A button that makes a file when it is pressed, and spins until the browser has it.

Material's FileDownload shows nothing meanwhile, or else a spinner that can stick and disable it for good.
"""

from collections.abc import Callable
from importlib.resources import files
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from ess_app.views.context import Context
from ess_core.support.spreadsheet import for_excel


class DownloadButton(JSComponent):
    """A button that makes a file.

    `make()` is called on a thread. `complain(message)` is told why it failed, or "" at each new try.
    """

    filename = param.String()
    label = param.String()
    variant = param.String("text", doc="As of a Material button: text, outlined or contained.")

    _esm = files(__package__).joinpath("download.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar = [files(__package__).joinpath("download.css").read_text(encoding="utf-8")]

    def __init__(
        self, context: Context, make: Callable[[], bytes], complain: Callable[[str], object], **params: Any
    ) -> None:
        super().__init__(margin=0, align="center", **params)
        self._view_context, self._make, self._complain = context, make, complain

    def _handle_msg(self, data: Any) -> None:
        self._complain("")
        self._view_context.in_background(self._make, self._deliver, self._give_up)

    def _deliver(self, content: bytes) -> None:
        self._send_msg({"content": for_excel(content) if self.filename.endswith(".csv") else content})

    def _give_up(self, problem: str) -> None:
        self._complain(problem)
        self._send_msg({"content": None})
