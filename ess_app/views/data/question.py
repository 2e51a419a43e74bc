"""A button for each answer to the question that the data have raised."""

from functools import partial

from ess_app.views.context import Context
from ess_app.views.parts import wrapping_row
from ess_app.views.widgets import button


class AnswerButtons:
    """A button for each answer. They look alike, since the data favour none of them."""

    def __init__(self, context: Context) -> None:
        self._state = context.state
        self.view = wrapping_row(visible=False, css_classes=["answers"])
        context.watch(self._show, "answers")

    def _show(self) -> None:
        state = self._state
        buttons = [
            button(one.label, partial(state.answer, one), variant="contained") for one in state.answers
        ]
        self.view.param.update(objects=buttons, visible=bool(buttons))
