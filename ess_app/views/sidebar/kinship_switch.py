"""The switches for relatedness. They appear only for data that have markers or a kinship matrix."""

from typing import Any

import panel_material_ui as pmui

from ess_app.views.context import Context
from ess_app.views.form import labelled
from ess_app.views.widgets import FIELD
from ess_core.data.dataset import Dataset
from ess_core.data.kinship.leaving_out import can_leave_out
from ess_core.data.kinship.relatedness import FEWEST_MARKERS, has_markers
from ess_core.data.options import FROM_MARKERS


class KinshipSwitch:
    def __init__(self, context: Context) -> None:
        self._state = context.state
        self.view = pmui.Switch(**labelled("kinship"), **FIELD, css_classes=["kinship-switch"])
        self.leave_out = pmui.Switch(**labelled("kinship:loco"), **FIELD, css_classes=["loco-switch"])
        self._showing = False
        self.leave_out.param.watch(self._switched_leaving_out, "value")
        context.watch(self._show, "study", "draft", "dataset", "status")
        self.view.param.watch(self._switched, "value")

    @property
    def is_set(self) -> bool:
        """Whether a file or a choice settles kinship, which is then not left to the pilot."""
        return self._has_matrix or self._state.draft.entry("kinship") is not None

    @property
    def _has_matrix(self) -> bool:
        return self._state.study is not None and self._state.study.kinship is not None

    @property
    def _has_markers(self) -> bool:
        """Whether the study has enough markers. Kinship is made from them all, whatever the region."""
        study, dataset = self._state.study, self._state.dataset
        if dataset is not None and not isinstance(dataset, Dataset):
            return False
        if study is not None and (self._state.options.region or (dataset and dataset.options.region)):
            return len(study.predictor_names) >= FEWEST_MARKERS
        return dataset is not None and has_markers(dataset)

    @property
    def _was_chosen(self) -> bool:
        """Whether the pilot has chosen kinship for the very analysis that the form holds."""
        state = self._state
        if state.run is None or state.run.dataset is not state.dataset or state.settings.model == "plain":
            return False
        return any("kinship" in choice.changes for choice in state.run.searched.data.choices)

    def _show(self) -> None:
        choice = self._state.options.kinship
        is_on = choice in FROM_MARKERS or (choice is None and (self._has_matrix or self._was_chosen))
        applies = is_on or self._has_matrix or self._has_markers
        self._showing = True
        self.view.param.update(value=is_on, visible=applies)
        dataset = self._state.dataset
        is_offered = choice == "loco" or (is_on and dataset is not None and can_leave_out(dataset.marker_map))
        self.leave_out.param.update(value=choice == "loco", visible=is_offered)
        self._showing = False

    def _switched_leaving_out(self, event: Any) -> None:
        if not self._showing:
            self._state.edit(kinship="loco" if event.new else None if self._has_matrix else "markers")

    def _switched(self, event: Any) -> None:
        if not self._showing:
            on = None if self._has_matrix else "markers"
            self._state.edit(kinship=on if event.new else "none")
