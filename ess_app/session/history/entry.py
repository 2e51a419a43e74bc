"""What the history says of a run or scan, without having to open it."""

from __future__ import annotations

import json
import secrets
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal

from ess_core.data.files import InputFile
from ess_core.results.analysis import Analysis

Kind = Literal["run", "scan"]
KEY_PATTERN = r"(run|scan)-\d{8}-\d{6}-[0-9a-f]{6}"

_NOT_IN_THE_DESCRIPTION = ("key", "name", "is_kept")
_LATEST_TIME = 2.0**32  # seconds since 1970 that every system can show as a date


def new_key(kind: Kind) -> str:
    """A name for an entry and its folder. The random end keeps two servers apart."""
    return f"{kind}-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}"


def plain_fields(*parts: Any) -> dict[str, Any]:
    """Return every field of these dataclasses as JSON holds it, so that a new setting needs no code here."""
    return plain({name: value for part in parts for name, value in asdict(part).items()})


def plain(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return these values as JSON would hold them."""
    return dict(json.loads(json.dumps(dict(values), default=str)))


@dataclass(frozen=True)
class Entry:
    """One line of the history.

    Attributes:
        subject: The response of a run, or the number of traits of a scan in words.
        source: The files of predictors, or the title of an example.
        choices: The choices of its analysis by name, and its other files by role. One that is absent had its
            default.
        outcomes: What its automatic choices came to.
        digest: Equal for two runs that saw the same numbers.
        outcome: The verdict on a run's search, or how far a scan got.
        concerns: How many the checks on a run's model raised.
        recipe: What it takes to load the rest of a run's data again.
        folder: Where a scan is, if the user chose its folder.
        name: What the user renamed it to.
        is_kept: Whether it is on disk, and so outlasts the server.
    """

    key: str
    time: float = 0.0
    subject: str = ""
    source: str = ""
    samples: int = 0
    predictors: int = 0
    sweeps: int = 0
    choices: dict[str, Any] = field(default_factory=dict)
    digest: str = ""
    outcome: str = ""
    concerns: int = 0
    recipe: dict[str, Any] = field(default_factory=dict)
    folder: str = ""
    name: str = ""
    is_kept: bool = False
    outcomes: dict[str, Any] = field(default_factory=dict)

    @property
    def is_run(self) -> bool:
        return self.key.startswith("run")

    @cached_property
    def analysis(self) -> Analysis:
        """What was chosen, but for the responses. A choice that this version cannot read is passed over."""
        analysis = Analysis(files=(InputFile(self.source, role="predictors"),))
        for name, value in self.choices.items():
            with suppress(ValueError, TypeError, KeyError):
                if name.endswith("_file"):
                    role: Any = name.removesuffix("_file")
                    analysis = analysis.edited(files=(*analysis.files, InputFile(value, role=role)))
                else:
                    analysis = analysis.edited(**{name: value})
        return replace(
            analysis, outcomes={k: tuple(v) if type(v) is list else v for k, v in self.outcomes.items()}
        )

    def description(self) -> bytes:
        described = {k: v for k, v in asdict(self).items() if k not in _NOT_IN_THE_DESCRIPTION}
        return json.dumps(described, indent=1).encode() + b"\n"

    @classmethod
    def from_description(cls, key: str, description: bytes) -> Entry:
        """Read an entry. Whatever is damaged or unknown is left out, since the run itself may still open."""
        try:
            found = dict(json.loads(description))
        except (ValueError, TypeError, RecursionError):
            found = {}
        blank = cls(key)
        names = (each.name for each in fields(cls) if each.name not in _NOT_IN_THE_DESCRIPTION)
        sound = {name: found[name] for name in names if type(found.get(name)) is type(getattr(blank, name))}
        if not 0 < sound.get("time", 0) < _LATEST_TIME:
            sound.pop("time", None)
        return cls(key, **sound)
