"""What every lesson is: a few sentences, one thing to change, an experiment, and a picture of its outcome."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Generic, Literal, TypeVar

import numpy as np
from bokeh.models import Plot
from numpy.typing import NDArray
from panel.viewable import Viewable

from ess_app.lessons.changes import Change
from ess_app.lessons.look import Words
from ess_app.lessons.reels import Labels, Reel
from ess_app.text.markup import Html

Outcome = TypeVar("Outcome")


class Lesson(ABC, Generic[Outcome]):
    """One lesson. Its experiment takes a blink, so the outcome is replayed as frames, in any order.

    All of a lesson's plots follow one clock. `times` holds its reading at each frame.
    """

    label: ClassVar[str]
    title: ClassVar[str]
    watch: ClassVar[tuple[Html, ...]]  # paragraphs
    change: ClassVar[Change]
    opens: ClassVar[Literal["playing", "at the start", "at the end"]] = "playing"
    runs_kept: ClassVar[int] = 1
    view: Viewable

    def __init__(self, choice: str) -> None:
        self.control = self.change.control(choice)
        self.conclusion = Words(css_classes=["conclusion"])
        self.times: NDArray[Any] = np.zeros(1)
        self.jumps: dict[str, list[int]] = {}  # the frames at which each extra button stops, by its label
        self._reels: list[Reel | Labels] = []
        self._concluded = Html("")

    @staticmethod
    @abstractmethod
    def run(choice: Any, seed: int) -> Outcome:
        """Make the experiment. This is called on a thread."""

    @abstractmethod
    def draw(self, outcome: Outcome, choice: Any) -> Html:
        """Set `times`, load the reels, and return the conclusion."""

    def load(self, outcomes: Sequence[Outcome], choice: Any) -> None:
        """Get ready to show the last of the runs that were kept."""
        self._concluded = self.draw(outcomes[-1], choice)

    @property
    def seconds(self) -> float:
        """How long the whole replay takes."""
        return 8.0

    def moment(self, frame: int) -> str:
        """The clock's reading at this frame, in words."""
        return f"Sweep {self.times[frame]:,}"

    def show(self, frame: int) -> None:
        for reel in self._reels:
            reel.show(self.times[frame])
        self.conclusion.show(self._concluded if frame == len(self.times) - 1 else "")

    def reel(self, name: str, *columns: str) -> Reel:
        self._reels.append(reel := Reel(name, *columns))
        return reel

    def labels(self, plot: Plot, name: str, count: int, **placing: Any) -> Labels:
        self._reels.append(labels := Labels(plot, name, count, **placing))
        return labels
