"""What every trait of a scan has in common, and where the work is done. Light to import."""

import hashlib
from dataclasses import asdict, dataclass, field, replace
from importlib.util import find_spec
from typing import Any

from ess_core.data.options import Options
from ess_core.model.priors.prior import Prior
from ess_core.sampling.settings import MAX_SWEEPS, Settings
from ess_core.support.errors import InputError, number_above, whole_number

MAX_WORKERS = 1024
MAX_PERMUTATIONS = 100_000
_SEEDS = 10**11  # a spreadsheet shows such numbers in full


@dataclass(frozen=True)
class ScanPlan:
    """All that decides a trait's result, but for the data and its name.

    Attributes:
        max_sweeps: A trait that is not yet precise ends after keeping this many sweeps, or sooner if they
            clearly will not do.
        time_limit: Seconds for each trait. It replaces that of the settings, and is off by default, because
            a trait that it ends has a result that depends on the machine.
    """

    prior: Prior = field(default_factory=Prior)
    settings: Settings = field(default_factory=Settings)
    options: Options = field(default_factory=Options)
    max_sweeps: int = 30_000
    time_limit: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "settings", replace(self.settings, time_limit=Settings.time_limit))
        object.__setattr__(self, "options", self.options.joined_by(()))  # Each trait is analysed alone.
        # It is one plan, however it is said.
        if self.settings.model == "plain" and self.options.transform == "none":
            object.__setattr__(self, "options", replace(self.options, transform=None))
        object.__setattr__(self, "max_sweeps", whole_number(self.max_sweeps, "max_sweeps", 1, MAX_SWEEPS))
        if self.time_limit is not None:
            object.__setattr__(self, "time_limit", number_above(self.time_limit, "time_limit", 0))

    def seed_for(self, name: str) -> int:
        digest = hashlib.sha256(f"{self.settings.seed}:{name}".encode(errors="surrogatepass")).digest()
        return int.from_bytes(digest[:8], "big") % _SEEDS

    def to_json(self) -> dict[str, Any]:
        described = asdict(self)
        del described["settings"]["time_limit"]
        return described

    @classmethod
    def from_json(cls, described: dict[str, Any]) -> "ScanPlan":
        # Format 1 knew only the mean, and a scan goes on as it began.
        described = {**described, "options": {"impute": "mean", **described["options"]}}
        described["settings"] = {"model": "plain", **described["settings"]}  # as formats 1 and 2 were
        parts = {"prior": Prior, "settings": Settings, "options": Options}
        return cls(**{**described, **{name: kind(**described[name]) for name, kind in parts.items()}})


@dataclass(frozen=True)
class Workers:
    """Where to work.

    Attributes:
        count: Traits at a time on this machine. By default one for each core, as far as memory allows.
        scheduler: The address of a Dask scheduler, whose workers are then used instead.
    """

    count: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.count is not None:
            object.__setattr__(self, "count", whole_number(self.count, "workers", 1, MAX_WORKERS))
            if self.scheduler is not None:
                raise InputError(
                    "Give a number of workers or a scheduler, not both: a cluster has its own workers.",
                    "workers",
                )
        if self.scheduler is not None and find_spec("distributed") is None:
            raise InputError('A scheduler needs Dask. Install it with: pip install ".[cluster]"', "scheduler")
