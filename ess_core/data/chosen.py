"""The record of what `--model auto` changed in some data before the search, and why."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from ess_core.support.arrays import Floats

_Given = TypeVar("_Given", covariant=True)


@dataclass(frozen=True)
class Choice:
    """One departure from the plain model. Its words are plain text, with the user's names in them.

    Attributes:
        kind: That of the concern which it forestalls.
        action: What is done, as a phrase that can follow "with": "kinship from the markers".
        reason: What was seen, as a phrase that can follow "because".
        samples: A sentence that names single samples, kept apart because a report may not show it.
        changes: What the choice comes to in the fields of Options and Prior, where they can say it.
    """

    kind: str
    action: str
    reason: str
    samples: str = ""
    changes: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Rescaling:
    """How one response was put on another scale.

    Attributes:
        scale: A key of `options.SCALES`.
        own_values: The response in its own units, with any value that stands far apart pulled in.
    """

    scale: str
    own_values: Floats


@dataclass(frozen=True, eq=False)
class ChosenModel(Generic[_Given]):
    """The data as the user gave them, and the choices that lead from those to the data that are searched."""

    given: _Given
    choices: tuple[Choice, ...] = ()
    rescalings: dict[str, Rescaling] = field(default_factory=dict)  # by response
