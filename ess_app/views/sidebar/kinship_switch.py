"""The switch for relatedness. It appears only for data that have markers or a kinship matrix."""

from typing import Any

import panel_material_ui as pmui

from ess_app.views.context import Context
from ess_app.views.sidebar.fields import labelled
from ess_app.views.widgets import FIELD
from ess_core.data.relatedness import has_markers


class KinshipSwitch:
    def __init__(self, context: Context) -> None:
        self._state = context.state
        self.view = pmui.Switch(**labelled("kinship"), **FIELD, css_classes=["kinship-switch"])
        self._showing = False
        context.watch(self._show, "study", "options", "dataset")
        self.view.param.watch(self._switched, "value")

    @property
    def _has_matrix(self) -> bool:
        return self._state.study is not None and self._state.study.kinship is not None

    def _show(self) -> None:
        choice, dataset = self._state.options.kinship, self._state.dataset
        is_on = choice == "markers" or (choice is None and self._has_matrix)
        applies = is_on or self._has_matrix or (dataset is not None and has_markers(dataset))
        self._showing = True
        self.view.param.update(value=is_on, visible=applies)
        self._showing = False

    def _switched(self, event: Any) -> None:
        if not self._showing:
            on, off = (None, "none") if self._has_matrix else ("markers", None)
            self._state.set_options(self._state.options.amended(kinship=on if event.new else off))
