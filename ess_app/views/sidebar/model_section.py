"""The one control for the model, and behind it the choices that overrule the automatic one."""

import panel_material_ui as pmui

from ess_app.views.context import Context
from ess_app.views.form import Form
from ess_app.views.parts import stack
from ess_app.views.sidebar.kinship_switch import KinshipSwitch


class ModelSection:
    def __init__(self, context: Context, form: Form) -> None:
        self._state, self._was_overruled = context.state, False
        self._kinship = kinship = KinshipSwitch(context)
        self._choices = stack(
            form.row(form.select("dominance")), kinship.view, kinship.leave_out, visible=False
        )
        self._toggle = pmui.Button(
            label="Options",
            end_icon="expand_more",
            variant="text",
            size="small",
            margin=0,
            align="center",
            on_click=lambda _: context.page.soon(lambda: self._open(not self._choices.visible)),
        )
        self.view = stack(form.row(form.select("model"), self._toggle), self._choices)
        form.on_refresh(self._open_if_overruled)

    def _open_if_overruled(self) -> None:
        """Show a choice that was made elsewhere, as by a remedy, a kinship file or a saved run."""
        is_overruled = self._kinship.is_set or self._state.draft.entry("dominance") is not None
        if is_overruled and not self._was_overruled:
            self._open(True)
        self._was_overruled = is_overruled

    def _open(self, is_open: bool) -> None:
        self._choices.visible = is_open
        self._toggle.end_icon = "expand_less" if is_open else "expand_more"
