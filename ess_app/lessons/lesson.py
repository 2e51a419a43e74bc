"""What every lesson is: a few sentences, one thing to change, an experiment, and a picture of its outcome."""

import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from bokeh.models import Plot
from panel.viewable import Viewable

from ess_app.lessons.look import Words
from ess_app.lessons.reels import Labels, Reel
from ess_app.text.markup import Html

Outcome = TypeVar("Outcome")

# A replay has this many frames, but a slow browser or a busy server skips some rather than take longer.
_FRAMES, _LONGEST_SECONDS = 15, 5.0


@dataclass(frozen=True)
class Change:
    """The one thing to change. The options' labels also name them in a URL."""

    label: str
    hint: str
    options: dict[str, float]
    default: str
    slider: bool = False  # a slider only picks from an outcome that covers every option, so it never waits


class Lesson(ABC, Generic[Outcome]):
    """The experiment takes a blink, so its outcome is replayed at a pace that the eye can follow."""

    label: ClassVar[str]
    title: ClassVar[str]
    watch: ClassVar[tuple[Html, ...]]  # paragraphs
    change: ClassVar[Change]
    view: Viewable

    def __init__(self) -> None:
        self.conclusion = Words(css_classes=["conclusion"])
        self._reels: list[Reel | Labels] = []
        self._frame, self._began, self._concluded = _FRAMES, 0.0, Html("")

    @staticmethod
    @abstractmethod
    def run(choice: float, seed: int) -> Outcome:
        """The experiment. It is called on a thread."""

    @abstractmethod
    def draw(self, outcome: Outcome, choice: float) -> Html:
        """Load the reels, and return the conclusion."""

    def reel(self, name: str, *columns: str) -> Reel:
        self._reels.append(reel := Reel(name, *columns))
        return reel

    def labels(self, plot: Plot, name: str, count: int, **placing: Any) -> Labels:
        self._reels.append(labels := Labels(plot, name, count, **placing))
        return labels

    def begin(self, outcome: Outcome, choice: float, replay: bool = True) -> None:
        self._concluded = self.draw(outcome, choice)
        self._frame, self._began = 0 if replay else _FRAMES - 1, time.monotonic()
        self.advance()

    def halt(self) -> None:
        """Another run is on its way, so this one's conclusion no longer stands."""
        self._frame = _FRAMES
        self.conclusion.show("")

    def advance(self) -> bool:
        """Show the next frame, if there is one."""
        if self._frame == _FRAMES:
            return False
        due = int(_FRAMES * (time.monotonic() - self._began) / _LONGEST_SECONDS)
        self._frame = min(_FRAMES, max(self._frame + 1, due))
        for reel in self._reels:
            reel.show(self._frame / _FRAMES)
        if self._frame == _FRAMES:
            self.conclusion.show(self._concluded)
        return True
