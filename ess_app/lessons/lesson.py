"""What every lesson is: a few sentences, one thing to change, an experiment, and a picture of its outcome."""

import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

import numpy as np
from bokeh.models import ColumnDataSource
from numpy.typing import ArrayLike
from panel.viewable import Viewable

from ess_app.lessons.look import Words
from ess_app.text import Html

Outcome = TypeVar("Outcome")

# A replay has this many frames, but a slow browser or a busy server skips some rather than take longer.
FRAMES, LONGEST_SECONDS = 15, 5.0


@dataclass(frozen=True)
class Change:
    """The one thing to change. The options' labels also name them in a URL."""

    label: str
    hint: str
    options: dict[str, float]
    default: str
    slider: bool = False  # a slider only picks from an outcome that covers every option, so it never waits


class Reel:
    """A plot's data, let out a part at a time. Each row is sent once."""

    def __init__(self, name: str, *columns: str) -> None:
        self.source = ColumnDataSource({column: [] for column in columns}, name=name)
        self.load(due=[], **dict.fromkeys(columns, ()))

    def load(self, due: ArrayLike, **columns: ArrayLike) -> None:
        """`due` is the share of the replay at which each row appears. A single value stands for every row."""
        times, *values = np.broadcast_arrays(*map(np.atleast_1d, (due, *columns.values())))
        order = np.argsort(times, kind="stable")
        self._due, self._shown = times[order], 0
        self._columns = {name: column[order].tolist() for name, column in zip(columns, values, strict=True)}
        self._is_stale = True

    def show(self, share: float) -> None:
        end = int(np.searchsorted(self._due, share, side="right"))
        rows = {name: column[self._shown : end] for name, column in self._columns.items()}
        if self._is_stale:
            self.source.data = dict(rows)
        elif end > self._shown:
            self.source.stream(dict(rows))
        self._shown, self._is_stale = end, False


class Lesson(ABC, Generic[Outcome]):
    """The experiment takes a blink, so its outcome is replayed at a pace that the eye can follow."""

    label: ClassVar[str]
    title: ClassVar[str]
    watch: ClassVar[tuple[Html, ...]]  # paragraphs
    change: ClassVar[Change]
    view: Viewable

    def __init__(self) -> None:
        self.conclusion = Words(css_classes=["conclusion"])
        self._reels: list[Reel] = []
        self._frame, self._began, self._concluded = FRAMES, 0.0, Html("")

    @staticmethod
    @abstractmethod
    def run(choice: float, seed: int) -> Outcome:
        """The experiment. It is called on a thread."""

    @abstractmethod
    def draw(self, outcome: Outcome, choice: float) -> Html:
        """Load the reels, and return the conclusion."""

    def reel(self, name: str, *columns: str) -> Reel:
        self._reels.append(Reel(name, *columns))
        return self._reels[-1]

    def begin(self, outcome: Outcome, choice: float, replay: bool = True) -> None:
        self._concluded = self.draw(outcome, choice)
        self._frame, self._began = 0 if replay else FRAMES - 1, time.monotonic()
        self.advance()

    def halt(self) -> None:
        """Another run is on its way, so this one's conclusion no longer stands."""
        self._frame = FRAMES
        self.conclusion.show("")

    def advance(self) -> bool:
        """Show the next frame, if there is one."""
        if self._frame == FRAMES:
            return False
        due = int(FRAMES * (time.monotonic() - self._began) / LONGEST_SECONDS)
        self._frame = min(FRAMES, max(self._frame + 1, due))
        for reel in self._reels:
            reel.show(self._frame / FRAMES)
        if self._frame == FRAMES:
            self.conclusion.show(self._concluded)
        return True
