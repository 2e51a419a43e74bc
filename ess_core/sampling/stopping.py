"""When a run without a set number of sweeps is precise enough to stop."""

import numpy as np

from ess_core.sampling.logbook import batch_length
from ess_core.sampling.records import StopReason
from ess_core.sampling.sampler import Sampler

FEWEST_SWEEPS = 1024
_BATCHES_BETWEEN_CHECKS = 4


def next_check(kept: int) -> int:
    """Checks fall on fixed sweeps, so that a seed always stops at the same one."""
    step = _BATCHES_BETWEEN_CHECKS * batch_length(kept)
    return max(FEWEST_SWEEPS, (kept // step + 1) * step)


def check(sampler: Sampler) -> tuple[StopReason | None, float]:
    """Why to stop now, if at all; and the largest Monte Carlo error of an inclusion probability."""
    batches = np.concatenate(
        [r.logbook.batch_means[: r.logbook.finished_batches()] for r in sampler.replicates]
    )
    error = float(batches.std(axis=0, ddof=1).max() / np.sqrt(len(batches)))
    return ("precise" if error < sampler.settings.tolerance else None), error
