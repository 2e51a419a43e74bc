"""The one thing that a class can change in a lesson, and the control for it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import panel_material_ui as pmui

from ess_app.lessons.look import BIG_BUTTONS, TYPE_SIZE


@dataclass(frozen=True)
class Change(ABC):
    """What a class can change. A choice is text, which is the control's value and also stands in a URL."""

    label: str
    hint: str
    needs_a_run: ClassVar[bool] = True  # False if one outcome covers every choice
    is_in_the_picture: ClassVar[bool] = False  # True if the lesson places the control itself

    @abstractmethod
    def control(self, wanted: str) -> Any:
        """Make the control, set to this choice if it is one, and otherwise to the default."""

    @abstractmethod
    def meaning(self, choice: str) -> Any:
        """What the lesson's experiment is given for this choice."""


@dataclass(frozen=True)
class Buttons(Change):
    options: dict[str, float]
    default: str

    def control(self, wanted: str) -> Any:
        return pmui.RadioButtonGroup(**self._shared(wanted), margin=0, sx=BIG_BUTTONS)

    def meaning(self, choice: str) -> float:
        return self.options[choice]

    def _shared(self, wanted: str) -> dict[str, Any]:
        value = wanted if wanted in self.options else self.default
        return {"options": list(self.options), "value": value, "sizing_mode": "stretch_width"}


class Slider(Buttons):
    """A change that only picks from an outcome that covers every option, and so never waits."""

    needs_a_run = False

    def control(self, wanted: str) -> Any:
        return pmui.DiscreteSlider(
            **self._shared(wanted),
            marks=[{"value": place, "label": label} for place, label in enumerate(self.options)][::2],
            show_value=False,
            tooltips=False,
            margin=(0, 14, 10, 0),
            sx={"& .MuiSlider-markLabel": {"fontSize": TYPE_SIZE}},
        )
