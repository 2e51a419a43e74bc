"""scan.json: what a folder's scan is of, and the rule that nothing else is mixed in."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ess_core.data.study import Study
from ess_core.scan.fingerprint import shared_digests, trait_digests
from ess_core.scan.plan import ScanPlan
from ess_core.support.differences import differences
from ess_core.support.errors import InputError
from ess_core.support.wording import some
from ess_core.version import __version__

FORMAT = "ess-explorer scan"
FORMAT_VERSION = 3


@dataclass(frozen=True)
class Manifest:
    plan: ScanPlan
    data: dict[str, str]  # the digests of what all traits share
    traits: dict[str, str]  # each trait's digest, in the order of the files
    holds_excluded: bool = False  # Before format 3, the digests and data.zip were of the files as they stood.

    @classmethod
    def of(cls, study: Study, plan: ScanPlan, traits: list[str]) -> "Manifest":
        return cls(plan, shared_digests(study, plan.options), trait_digests(study, traits))

    def check_continued_by(self, later: "Manifest", finished: list[str]) -> None:
        """Raise an InputError that lists the differences, if the later scan is not this one carried on."""
        changed = [
            name for name in finished if later.traits.get(name, self.traits[name]) != self.traits[name]
        ]
        gone = [name for name in finished if name not in later.traits]
        parts = later.data | self.data
        faults = [f"other {part}" for part in parts if later.data.get(part) != self.data.get(part)]
        faults += [f"other values of {some(changed, 3)}"] if changed else []
        faults += [f"traits that these files lack ({some(gone, 3)})"] if gone else []
        settings = differences(_flat(self.plan.to_json()), _flat(later.plan.to_json()))
        # Other exclusions change every digest, and are the whole cause.
        if self.plan.options.exclude_samples != later.plan.options.exclude_samples:
            faults = []
        if faults or settings:
            raise InputError("; ".join([*faults, *settings]))

    def content(self) -> bytes:
        heading = {"format": FORMAT, "format_version": FORMAT_VERSION, "version": __version__}
        described = {**heading, "plan": self.plan.to_json(), "data": self.data, "traits": self.traits}
        return json.dumps(described, indent=1).encode() + b"\n"

    @classmethod
    def read(cls, path: Path) -> "Manifest":
        try:
            described = json.loads(path.read_bytes())
            if described["format"] != FORMAT:
                raise ValueError(f"its format is {described['format']!r}")
            if described["format_version"] <= FORMAT_VERSION:
                plan, is_old = ScanPlan.from_json(described["plan"]), described["format_version"] < 3
                return cls(plan, dict(described["data"]), dict(described["traits"]), holds_excluded=is_old)
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(f"There is no scan in {path.parent}: it has no {path.name}.", "folder") from None
        except OSError as error:
            raise InputError(f"Cannot open {path}: {error.strerror}.", "folder") from None
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            raise InputError(f"{path} is damaged, or not from ESS Explorer ({error}).", "folder") from error
        raise InputError(
            f"The scan in {path.parent} was made by a newer ESS Explorer ({described.get('version')}, format "
            f"{described['format_version']}). This is {__version__}: upgrade to open it.",
            "folder",
        )


def _flat(described: dict[str, Any]) -> dict[str, Any]:
    parts = (value if isinstance(value, dict) else {name: value} for name, value in described.items())
    return {name: value for part in parts for name, value in part.items()}
