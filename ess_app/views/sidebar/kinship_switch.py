"""The switch for relatedness. It appears only for data that have markers or a kinship matrix."""

from typing import Any

import panel_material_ui as pmui

from ess_app.views.context import Context
from ess_app.views.form import labelled
from ess_app.views.widgets import FIELD
from ess_core.data.dataset import Dataset
from ess_core.data.relatedness import FEWEST_MARKERS, has_markers


class KinshipSwitch:
    def __init__(self, context: Context) -> None:
        self._state = context.state
        self.view = pmui.Switch(**labelled("kinship"), **FIELD, css_classes=["kinship-switch"])
        self._showing = False
        context.watch(self._show, "study", "draft", "dataset", "status")
        self.view.param.watch(self._switched, "value")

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
        is_on = choice == "markers" or (choice is None and (self._has_matrix or self._was_chosen))
        applies = is_on or self._has_matrix or self._has_markers
        self._showing = True
        self.view.param.update(value=is_on, visible=applies)
        self._showing = False

    def _switched(self, event: Any) -> None:
        if not self._showing:
            on = None if self._has_matrix else "markers"
            self._state.edit(kinship=on if event.new else "none")
