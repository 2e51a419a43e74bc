"""What to change after a run that cannot be trusted."""

import math
from dataclasses import dataclass
from typing import Any

from ess_core.diagnostics.tempering import Tempering
from ess_core.sampling.settings import EXCHANGES, MAX_CHAINS, MAX_SWEEPS, Settings

_ENOUGH_CHAINS = 6  # to begin with, on a problem known to be hard


@dataclass(frozen=True)
class Remedy:
    """What to try next. `changes` are fields of Settings."""

    label: str
    changes: dict[str, Any]

    @property
    def continues_to(self) -> int | None:
        """The sweeps to reach, if the same run need only go on."""
        return self.changes["sweeps"] if set(self.changes) == {"sweeps"} else None


def run_longer(sweeps: float, settings: Settings) -> Remedy:
    """Go on to this many sweeps, rounded up to two digits, or to those planned if they are more."""
    unit = 10 ** max(0, math.floor(math.log10(sweeps)) - 1)
    total = min(MAX_SWEEPS, max(math.ceil(sweeps / unit) * unit, settings.sweeps or 0))
    return Remedy(f"Run on to {total:,} sweeps", {"sweeps": total})


def better_tempering(settings: Settings, tempering: Tempering) -> tuple[str, Remedy | None]:
    """Why the ladder did not free the cold chain, and the change most likely to help."""
    scheme = settings.scheme
    chains = min(MAX_CHAINS, max(_ENOUGH_CHAINS, 2 * settings.chains))
    tuned: dict[str, Any] = {"ladder": "per-pair", "burn_in": None, "sweeps": None}
    alone = "A single chain seldom crosses between distant models. Tempering needs several."
    if not set(scheme.moves) & set(EXCHANGES):
        chains = max(settings.chains, _ENOUGH_CHAINS)
        changes = tuned | {"moves": (*scheme.moves, "even-odd"), "chains": chains}
        cause = alone if settings.chains == 1 else "No exchange move is on, so the hot chains cannot help."
        more = "" if chains == settings.chains else f"{chains} chains and "
        return cause, Remedy(f"Run with {more}exchanges", changes)
    if settings.chains == 1:
        return alone, Remedy(f"Run with {chains} chains", tuned | {"chains": chains})
    if tempering.gap is not None:
        cause = f"Chains {tempering.gap + 1} and {tempering.gap + 2} hardly ever swap, which cuts the ladder."
        changes = tuned | {"chains": chains, "ladder_ratio": None if settings.sampler == "tuned" else 1.5}
        return cause, Remedy(f"Run with {chains} chains, tuned closer", changes)
    cause = (
        f"The chains swap freely, but the hottest, at temperature {tempering.hottest:.3g}, may be too cold."
    )
    if chains == settings.chains and scheme.ladder == "per-pair":
        return cause, None
    return cause, Remedy(f"Run a hotter ladder of {chains} chains", tuned | {"chains": chains})
