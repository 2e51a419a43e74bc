"""Set one part of a run against another."""

from dataclasses import dataclass

import numpy as np

from ess_core.diagnostics.monte_carlo_error import batch_error
from ess_core.sampling.records import RunRecord
from ess_core.support.arrays import Bools, Floats

_FEWEST_BATCHES = 4  # in each part
# Two parts are apart if they differ by this much in a probability, and by this many of their own errors.
_APART = 0.2
_APART_IN_ERRORS = 7


@dataclass(frozen=True)
class Rivals:
    """Two estimates of the inclusion probabilities, and the error of their difference if both mix well."""

    labels: tuple[str, str]
    first: Floats
    second: Floats
    error: Floats

    @property
    def disputed(self) -> Bools:
        """The predictors on which each is sure of a different answer. Mere noise disputes nothing."""
        return np.abs(self.first - self.second) > np.maximum(_APART, _APART_IN_ERRORS * self.error)

    @property
    def most_disputed(self) -> int | None:
        gaps = np.abs(self.first - self.second) * self.disputed
        return int(gaps.argmax()) if gaps.any() else None


def rivals(record: RunRecord) -> Rivals | None:
    """The two replicates that differ most, or the halves of a lone one. None if the run is too short."""
    replicates = record.replicates
    if len(replicates) > 1:
        estimates = np.array([replicate.inclusion for replicate in replicates])
        order = estimates[:, np.ptp(estimates, axis=0).argmax()].argsort(kind="stable")
        one, other = sorted((order[0], order[-1]))
        labels = (f"Replicate {one + 1}", f"Replicate {other + 1}")
        parts = [replicates[one].batch_inclusion, replicates[other].batch_inclusion]
    else:
        labels, parts = ("First half", "Second half"), np.array_split(replicates[0].batch_inclusion, 2)
    if len(parts[1]) < _FEWEST_BATCHES:
        return None
    length = replicates[0].batch_length
    first, second = (part.mean(axis=0, dtype=float) for part in parts)
    return Rivals(
        labels, first, second, np.hypot(*(batch_error([p], length, length * len(p)) for p in parts))
    )
