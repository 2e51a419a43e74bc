"""Draws as few distinct fits, since each takes Newton's method."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ess_core.model.likelihoods.logistic import LogisticLikelihood, LogisticModels
from ess_core.model.likelihoods.newton import LogisticFit
from ess_core.model.priors.prior import Coefficients
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws, model_keys
from ess_core.support.arrays import Floats, Ints, Ints32

_TAU_STEP = 1.0  # log tau is rounded to this, around its median
_WORK_BUDGET = 6e8  # multiplications for one step of each fit: about a second in all
_FEWEST_DRAWS = 128


def logistic_of(target: Target) -> LogisticLikelihood:
    assert isinstance(target.likelihood, LogisticLikelihood)
    return target.likelihood


@dataclass(frozen=True, eq=False)
class DistinctDraws:
    """Pairs of a model and a tau, each with the number of draws that it stands for."""

    target: Target
    coefficients: Coefficients
    members: Ints32
    tau: Floats
    counts: Ints

    @classmethod
    def of(
        cls, target: Target, coefficients: Coefficients, draws: PooledDraws, most: float = math.inf
    ) -> "DistinctDraws":
        """Take evenly spaced draws: all of them, unless that makes over `most` fits or too much work."""
        centre = np.median(draws.log_tau) if len(draws) else 0.0
        steps = np.rint((draws.log_tau - centre) / _TAU_STEP).astype(np.int32)
        keys, fixed = model_keys(np.column_stack([draws.members, steps])), len(logistic_of(target).fixed)
        work = target.data.n * ((draws.size + fixed) ** 2 + 100.0 * (draws.size + 1))
        rows = np.arange(len(draws))
        while True:
            _, first, counts = np.unique(keys[rows], return_index=True, return_counts=True)
            first = rows[first]
            if len(rows) <= _FEWEST_DRAWS or (len(first) <= most and work[first].sum() <= _WORK_BUDGET):
                tau = np.exp(centre + _TAU_STEP * steps[first])
                return cls(target, coefficients, draws.members[first], tau, counts)
            rows = np.linspace(0, len(draws) - 1, max(_FEWEST_DRAWS, len(rows) // 2)).round().astype(np.int64)

    def fits(self) -> Iterator[tuple[Ints, LogisticModels, LogisticFit]]:
        """Yield some of the rows, with their models and fits."""
        for rows, models in logistic_of(self.target).in_batches(self.members, self.coefficients):
            yield rows, models, models.fit(self.tau[rows])
