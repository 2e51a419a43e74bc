"""What a .ess file holds."""

from dataclasses import dataclass, field

import numpy as np

from ess_core.data.base import Data
from ess_core.model.priors.prior import Prior
from ess_core.results.earlier import Earlier
from ess_core.sampling.records import RunRecord, StopReason
from ess_core.sampling.settings import Settings


@dataclass(frozen=True, eq=False)
class StoredRun:
    """All that a run was given and has recorded. Everything else is worked out from it."""

    dataset: Data = field(repr=False)
    prior: Prior
    settings: Settings
    record: RunRecord = field(repr=False)
    stop_reason: StopReason
    state: dict[str, np.ndarray] = field(repr=False)
    earlier: Earlier | None = field(default=None, repr=False, kw_only=True)
