"""A line of buttons that download one figure for a paper."""

from functools import partial

import panel_material_ui as pmui

from ess_app.figures.catalogue import Drawing
from ess_app.figures.formats import DEFAULT_WIDTH, FORMATS, WIDTHS_MM, Format
from ess_app.text.file_names import for_trait
from ess_app.text.fragments import hint, notice
from ess_app.views.context import Context
from ess_app.views.download import DownloadButton
from ess_app.views.parts import Text, stack, wrapping_row

_SMALL = {"& .MuiToggleButton-root": {"padding": "1px 8px", "fontSize": 12.5, "whiteSpace": "nowrap"}}


def width_choice(context: Context) -> pmui.RadioButtonGroup:
    """A new one starts at the width that this browser last chose."""
    kept = context.state.kept
    choice = pmui.RadioButtonGroup(
        options={f"{mm} mm": width for width, mm in WIDTHS_MM.items()},
        value=kept.get("figure_width", DEFAULT_WIDTH),
        size="small",
        margin=(0, 6),
        align=("start", "center"),
        sx=_SMALL,
    )
    choice.param.watch(lambda event: kept.update(figure_width=event.new), "value")
    return choice


class FigureButtons:
    """The buttons of one figure, with a choice of width unless they are given one that several share."""

    def __init__(
        self, context: Context, label: str = "Figure for a paper", width: pmui.RadioButtonGroup | None = None
    ) -> None:
        self._width, problem = width_choice(context) if width is None else width, Text()
        self._buttons = {
            kind: DownloadButton(
                context,
                partial(self._make, kind),
                lambda text: problem.show(notice(text, "error")),
                label=kind.upper(),
            )
            for kind in FORMATS
        }
        title = Text(hint(label), sizing_mode="fixed", width=110, align="center")
        own_width = [self._width] if width is None else []
        self.view = stack(
            wrapping_row(title, *self._buttons.values(), *own_width), problem, styles={"gap": "4px"}
        )

    def offer(self, drawing: Drawing) -> "FigureButtons":
        self._drawing = drawing
        for kind, button in self._buttons.items():
            button.filename = for_trait(drawing.subject, f"{drawing.name}.{kind}")
        return self

    def _make(self, kind: Format) -> bytes:
        return self._drawing.content(kind, self._width.value)
