"""A button that takes files, by a click or a drop."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from ess_core.data.files import InputFile
from ess_core.data.limits import MAX_UPLOAD_BYTES


def upload_button(
    label: str, receive: Callable[[list[InputFile]], object], limit: int = MAX_UPLOAD_BYTES, **params: Any
) -> pmui.FileInput:
    button = pmui.FileInput(
        label=label,
        uploaded_label=label,
        multiple=True,
        max_file_size=limit,
        max_total_file_size=limit,
        **{"variant": "outlined", "sizing_mode": "stretch_width", "margin": 0, **params},
    )

    def uploaded(event: Any) -> None:
        if event.new:
            files = [InputFile(*pair) for pair in zip(button.filename, event.new, strict=True)]
            button.clear()  # frees the bytes, and lets the same files be sent again
            receive(files)

    button.param.watch(uploaded, "value")
    return button
