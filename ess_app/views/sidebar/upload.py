"""A button that takes files, by a click or a drop.

Material's FileInput would drop an empty file in silence, show no progress, and leave the cap to the browser.
"""

from collections.abc import Callable
from importlib.resources import files
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from ess_core.data.files import InputFile
from ess_core.support.errors import InputError
from ess_core.support.limits import size_in_words
from ess_core.support.wording import some


class Transfer:
    """Files on their way in, held to the sizes that were announced."""

    def __init__(self, names: list[str], sizes: list[int], limit: int, advice: str) -> None:
        if sum(sizes) > limit or min(sizes) < 0:
            raise InputError(
                f"{some(names, 3)}: {size_in_words(sum(sizes))} is too much to upload, as the limit is "
                f"{size_in_words(limit)}. {advice}"
            )
        self.names, self._left = names, list(sizes)
        self._chunks: list[list[bytes]] = [[] for _ in names]

    def add(self, index: int, data: bytes) -> None:
        self._left[index] -= len(data)
        if self._left[index] < 0:
            raise InputError(f"{self.names[index]} changed while it was being sent.")
        self._chunks[index].append(data)

    def files(self) -> list[InputFile]:
        return [
            InputFile(name, b"".join(parts)) for name, parts in zip(self.names, self._chunks, strict=True)
        ]


class UploadButton(JSComponent):
    """A button that takes files.

    `complain` is told why files are refused, or "" as new ones start. `advice` is for too large ones.
    """

    label = param.String()
    description = param.String()
    takes_any_drop = param.Boolean(doc="Whether files that are dropped anywhere on the page come here.")

    _esm = files(__package__).joinpath("upload.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar = [files(__package__).joinpath("upload.css").read_text(encoding="utf-8")]

    def __init__(
        self,
        receive: Callable[[list[InputFile]], object],
        complain: Callable[[str], object],
        limit: int,
        advice: str,
        **params: Any,
    ) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0, **params)
        self._receive, self._complain = receive, complain
        self._limit, self._advice = limit, advice
        self._transfer: Transfer | None = None

    def _handle_msg(self, data: Any) -> None:
        transfer, self._transfer, accepted = self._transfer, None, False
        try:
            match data["step"], transfer:
                case "begin", _:
                    self._transfer = Transfer(data["names"], data["sizes"], self._limit, self._advice)
                    self._complain("")
                case "chunk", Transfer() as going:
                    going.add(data["index"], bytes(data["data"]))
                    self._transfer = going
                case "unreadable", Transfer() as going:
                    raise InputError(f"The browser cannot read {going.names[data['index']]}. Is it a folder?")
                case "end", Transfer() as going:
                    self._receive(going.files())
            accepted = self._transfer is not None
        except InputError as error:
            self._complain(str(error))
        finally:
            self._send_msg({"ok": accepted})
