"""What a scan keeps of one trait. The fields make a line of the journal, so they are a file format."""

from dataclasses import dataclass, fields
from typing import Any

FAILED = "failed"
UNCHECKED = "not checked"  # the concerns of a trait that was stored before there were checks
_ADDED_LATER = (
    "caution",
    "concerns",
    "background_share",
    "code_version",
    "model",
    "interval_start",
    "interval_end",
    "raising_allele",
    "scale",
    "effect_of",
)


@dataclass(frozen=True)
class TraitSignal:
    """A locus that probably has an effect on a trait."""

    strength: str  # "credible", or "weak" if it falls short of the coverage
    probability: float
    lead: str
    lead_pip: float
    effect_if_included: float | None  # of the locus, per unit of the lead
    chromosome: str | None
    position: float | None
    region: str
    min_abs_correlation: float
    members: tuple[str, ...]
    caution: str = ""  # why not to rely on it
    interval_start: float | None = None
    interval_end: float | None = None
    raising_allele: str = ""
    scale: str = ""  # of the effect, unless that is the trait's own units
    effect_of: str = ""  # the column that the effect is per unit of, unless that is the lead


@dataclass(frozen=True)
class Outcome:
    """What came of one trait. Of a failure, only the name and the reason are known."""

    name: str
    verdict: str = FAILED
    reason: str = ""  # for any verdict but "converged"; then any warnings
    p_any_signal: float | None = None
    mean_model_size: float | None = None
    top_predictor: str | None = None
    top_pip: float | None = None
    n: int | None = None
    p: int | None = None
    seed: int | None = None
    burn_in: int | None = None
    sweeps: int | None = None
    stop_reason: str | None = None
    largest_mcse: float | None = None
    signals: tuple[TraitSignal, ...] = ()
    cpu_seconds: float = 0.0
    concerns: str = ""  # their kinds, or UNCHECKED
    background_share: float | None = None  # None without kinship
    code_version: str = "0.1.0"  # of what worked it out; that release did not say
    model: str = ""  # what was chosen for the trait, and why

    @property
    def failed(self) -> bool:
        return self.verdict == FAILED

    @classmethod
    def from_json(cls, described: dict[str, Any]) -> "Outcome":
        signals = tuple(
            TraitSignal(**{**_known(TraitSignal, signal), "members": tuple(signal["members"])})
            for signal in described["signals"]
        )
        return cls(**{"concerns": UNCHECKED, **_known(cls, described), "signals": signals})


def _known(kind: type, described: dict[str, Any]) -> dict[str, Any]:
    """A later version may add fields without changing the format's number, and an earlier one lacks some."""
    names = (field.name for field in fields(kind))
    return {name: described[name] for name in names if name in described or name not in _ADDED_LATER}
