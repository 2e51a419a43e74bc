"""The beta-binomial prior on the number of predictors in the model."""

import math
from dataclasses import dataclass

import numpy as np

from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError

DEFAULT_MEAN = 4.0
# The default variance is this multiple of the binomial's, which lets the data overrule the mean.
DEFAULT_OVERDISPERSION = 2.0


@dataclass(frozen=True)
class SizePrior:
    """The prior on the size.

    `variance` is the one in force. `notice` is set where that is clearly not the one asked for.
    """

    p: int
    mean: float
    variance: float
    notice: str | None = None

    @classmethod
    def from_moments(cls, p: int, mean: float | None, variance: float | None) -> "SizePrior":
        if mean is None:
            mean = min(DEFAULT_MEAN, p / 4)
        if not 0 < mean < p:
            raise InputError(
                f"The expected model size must be above 0 and below the {p:,} predictors, not {mean:g}.",
                "size_mean",
            )
        binomial, limit = mean * (1 - mean / p), mean * (p - mean)
        if p == 1:  # one predictor is in or out, so the mean fixes the variance
            return cls(p, mean, binomial)
        if variance is None:
            variance = min(DEFAULT_OVERDISPERSION * binomial, (binomial + limit) / 2)
        if not 0 < variance < limit:
            raise InputError(
                f"With {p:,} predictors and an expected size of {mean:g}, the variance of the model size "
                f"must be above 0 and below {limit:,.6g}, not {variance:g}.",
                "size_variance",
            )
        notice = None
        if variance < 0.95 * binomial:
            notice = (
                f"No beta-binomial prior with mean {mean:g} has a variance as low as {variance:g}. "
                f"The binomial is used, with variance {binomial:.3g}."
            )
        return cls(p, mean, max(variance, binomial), notice)

    @property
    def inclusion(self) -> float:
        """The prior probability of any one predictor, if all have the same weight."""
        return self.mean / self.p

    def log_model_prior(self, max_size: int) -> Floats:
        """The log probability of one particular model, for each size from 0 to `max_size`."""
        p, w = self.p, self.inclusion
        rho = max(0.0, self.variance / (self.mean * (1 - w)) - 1) / max(p - 1, 1)
        spread = rho / (1 - rho)  # 1 / (a + b): zero for the binomial, where beta functions would overflow
        every, k = np.arange(p), np.arange(max_size)
        empty = np.log1p(-w / (1 + spread * every)).sum()
        steps = np.log(w + spread * k) - np.log(1 - w + spread * (p - 1 - k))
        return empty + np.concatenate([[0.0], np.cumsum(steps)])

    def log_model_counts(self, max_size: int) -> Floats:
        """The log of the number of models, for each size from 0 to `max_size`."""
        k = np.arange(max_size)
        return np.concatenate([[0.0], np.cumsum(np.log(self.p - k) - np.log(k + 1))])

    def probabilities(self, max_size: int) -> Floats:
        """The prior probability of each size from 0 to `max_size`."""
        return np.exp(self.log_model_counts(max_size) + self.log_model_prior(max_size))

    def quantile(self, probability: float) -> int:
        """The smallest size with at least this much prior probability at or below it."""
        # Cantelli's inequality bounds the search.
        bound = min(self.p, math.ceil(self.mean + math.sqrt(self.variance / (1 - probability))))
        return min(bound, int(np.searchsorted(np.cumsum(self.probabilities(bound)), probability)))
