"""What to change after a run that cannot be trusted."""

import math
from dataclasses import dataclass
from typing import Any

from ess_core.diagnostics.tempering import Tempering
from ess_core.sampling.settings import EXCHANGES, MAX_CHAINS, MAX_SWEEPS, Settings

_ENOUGH_CHAINS = 6  # to begin with, on a problem known to be hard


@dataclass(frozen=True)
class Remedy:
    """`changes` are fields of Settings."""

    label: str
    changes: dict[str, Any]

    @property
    def continues_to(self) -> int | None:
        """The sweeps to reach, if the same run need only go on."""
        return self.changes["sweeps"] if set(self.changes) == {"sweeps"} else None


def run_longer(sweeps: float) -> Remedy:
    """To at least this many sweeps, rounded up to two digits."""
    unit = 10 ** max(0, math.floor(math.log10(sweeps)) - 1)
    total = min(MAX_SWEEPS, math.ceil(sweeps / unit) * unit)
    return Remedy(f"Run on to {total:,} sweeps", {"sweeps": total})


def better_tempering(settings: Settings, tempering: Tempering) -> tuple[str, Remedy | None]:
    """Why the ladder did not free the cold chain, and the change most likely to help."""
    scheme = settings.scheme
    chains = min(MAX_CHAINS, max(_ENOUGH_CHAINS, 2 * settings.chains))
    tuned: dict[str, Any] = {"ladder": "per-pair", "burn_in": None, "sweeps": None}
    if not set(scheme.moves) & set(EXCHANGES):
        changes = tuned | {
            "moves": (*scheme.moves, "even-odd"),
            "chains": max(settings.chains, _ENOUGH_CHAINS),
        }
        return "No exchange move is on, so hot chains cannot help.", Remedy("Run with exchanges", changes)
    if settings.chains == 1:
        cause = "One chain has no hotter ones to carry it across."
        return cause, Remedy(f"Run with {chains} chains", tuned | {"chains": chains})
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
