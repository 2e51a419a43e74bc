"""The prior over models: a prior on the size, and weights that share each size out among its models.

    p(model) = p(k) × (the product of its members' weights) / e_k

where e_k is the sum of that product over all models of size k. So the weights never change the prior on k.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ess_core.model.priors.size import SizePrior
from ess_core.support.arrays import Floats

_NEGLIGIBLE = 1e-7  # the prior probability of the sizes that `inclusion` leaves out
_LARGEST_SIZE = 1000  # that `inclusion` goes up to


@dataclass(frozen=True, eq=False)
class ModelPrior:
    size: SizePrior
    log_weights: Floats  # by predictor, scaled to a mean weight of one; empty if all are equal

    @classmethod
    def of(cls, size: SizePrior, weights: Floats | None) -> "ModelPrior":
        if weights is None or np.ptp(weights) == 0:
            return cls(size, np.empty(0))
        logs = np.log(weights)
        return cls(size, logs - np.logaddexp.reduce(logs) + np.log(len(logs)))

    def by_size(self, max_size: int) -> Floats:
        """The log probability of a model whose members have weight one, for each size up to `max_size`."""
        equal = self.size.log_model_prior(max_size)
        if not len(self.log_weights):
            return equal
        return equal + self.size.log_model_counts(max_size) - self._log_sums(max_size)

    def log_probabilities(self, models: np.ndarray) -> Floats:
        """Return the log prior of each row of members, which may be padded with -1."""
        size = (models >= 0).sum(axis=-1)
        result = self.by_size(int(size.max(initial=0)))[size]
        return (
            result + np.append(self.log_weights, 0)[models].sum(axis=-1) if len(self.log_weights) else result
        )

    @cached_property
    def inclusion(self) -> Floats:
        """The prior probability of each predictor.

        At size k it is r (1 - what it is at size k - 1), where r = weight × e_(k-1) / e_k. Rounding errors
        grow wherever r is above one, so there the recurrence is run downwards.
        """
        p = self.size.p
        if not len(self.log_weights):
            return np.full(p, self.size.inclusion)
        largest = min(p, _LARGEST_SIZE, self.size.quantile(1 - _NEGLIGIBLE) + 1)
        chances, ratios = self.size.probabilities(largest), -np.diff(self._log_sums(largest), prepend=0)
        log_weights, place = np.unique(self.log_weights, return_inverse=True)
        total, at_size = np.zeros(len(log_weights)), np.zeros(len(log_weights))
        for k in range(1, largest + 1):
            log_r = log_weights + ratios[k]
            at_size = np.exp(np.minimum(log_r, 0)) * (1 - at_size)
            total += chances[k] * at_size * (log_r <= 0)
        at_size = np.ones(len(log_weights)) if largest == p else np.exp(-np.logaddexp(0, -log_r))
        for k in range(largest, 0, -1):
            log_r = log_weights + ratios[k]
            total += chances[k] * at_size * (log_r > 0)
            at_size = 1 - at_size * np.exp(-np.maximum(log_r, 0))
        return np.minimum(total[place] * (self.size.mean / total[place].sum()), 1 - np.finfo(float).eps)

    def _log_sums(self, max_size: int) -> Floats:
        """log e_k for each size. `partial` holds it for the predictors before each one."""
        sums, partial = np.zeros(max_size + 1), np.zeros(self.size.p)
        for k in range(1, max_size + 1):
            running = np.logaddexp.accumulate(partial + self.log_weights)
            sums[k], partial = running[-1], np.append(-np.inf, running[:-1])
        return sums
