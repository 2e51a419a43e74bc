"""What a check can find, as plain data that the page, the report and the terminal each show in their way."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ess_core.support.arrays import Bools, Floats


@dataclass(frozen=True)
class Rerun:
    """A remedy for a concern: what to change for the next run.

    The keys of `changes` are fields of Options, Prior or Settings. A tuple of names is added to those in use.
    The key "response" holds the names of all the responses that are to be run.
    """

    label: str
    changes: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Sketch:
    """The evidence for a concern, as the numbers of a small plot of dots or of bars."""

    x_label: str
    y_label: str
    x: Floats
    y: Floats
    marked: Bools | None = None  # the dots or bars that the concern is about
    names: list[str] | None = None  # of each dot, for its tooltip
    expected: tuple[Floats, Floats] | None = None  # a line that sound data would follow
    ticks: tuple[str, ...] = ()  # labels for x = 0, 1, 2 and so on
    bars: bool = False


@dataclass(frozen=True)
class Concern:
    """One way in which the data break the model. Its words are plain text, with the user's names in them."""

    kind: str
    title: str
    message: str
    sketch: Sketch | None = None
    remedies: tuple[Rerun, ...] = ()  # the best first
    cautions: dict[int, str] = field(default_factory=dict)  # for signals that it casts doubt on, by lead

    def to_json(self) -> dict[str, Any]:
        remedies = [{"label": remedy.label, "changes": _listed(remedy.changes)} for remedy in self.remedies]
        return {"kind": self.kind, "message": self.message, "remedies": remedies}


class Recheck(NamedTuple):
    """What is left of a signal when the data are looked at in a more sceptical way."""

    kind: str  # of the concern that a failure raises
    explained: float  # the share that the lead now explains of what the other leads leave
    caution: str  # what to say if that is too little
    without: tuple[int, ...] = ()  # the samples that were left out


def _listed(changes: dict[str, Any]) -> dict[str, Any]:
    return {name: list(value) if isinstance(value, tuple) else value for name, value in changes.items()}
