"""Effects in the user's units: of the response, per unit of the predictor."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ess_core.data.scaling import unit_rows
from ess_core.model.priors.prior import Coefficients
from ess_core.model.products.regression import Regression
from ess_core.posterior.effects.conditionals import affordable, conditionals
from ess_core.posterior.effects.mixtures import mixture_quantiles
from ess_core.posterior.sample import Sample
from ess_core.support.arrays import Floats, Ints

INTERVAL = (0.025, 0.975)


@dataclass(frozen=True, eq=False)
class Effects:
    """A Student t for each member of each draw, sorted by predictor. No coefficient is ever sampled."""

    regression: Regression
    draws: int
    drawn: Ints  # the predictors that are in any draw
    starts: Ints  # where each one's components begin
    location: Floats
    scale: Floats

    @classmethod
    def of(cls, regression: Regression, coefficients: Coefficients, sample: Sample) -> "Effects":
        sample = sample.take(affordable(sample, regression.dataset.n))
        parts = list(conditionals(regression, coefficients, sample))
        members, location, scale = (
            np.concatenate([np.empty(0), *(getattr(part, name).ravel() for part in parts)])
            for name in ("members", "location", "scale")
        )
        order = np.argsort(members, kind="stable")
        drawn, starts = np.unique(members[order].astype(np.int64), return_index=True)
        return cls(regression, len(sample), drawn, starts, location[order], scale[order])

    @cached_property
    def averaged(self) -> Floats:
        """The posterior mean, to which a model without the predictor adds a zero. NaN without draws."""
        sums = np.add.reduceat(self.location, self.starts)
        return self._for_all(sums / max(self.draws, 1), 0.0 if self.draws else np.nan)

    @cached_property
    def if_included(self) -> Floats:
        """The posterior mean given inclusion; NaN for a predictor that is in no draw."""
        counts = np.diff(self.starts, append=len(self.location))
        return self._for_all(np.add.reduceat(self.location, self.starts) / counts, np.nan)

    @cached_property
    def interval(self) -> tuple[Floats, Floats]:
        """The two ends, given inclusion."""
        dof = 2 * self.regression.exponent
        low, high = mixture_quantiles(self.starts, self.location, self.scale, dof, INTERVAL)
        return self._for_all(low, np.nan), self._for_all(high, np.nan)

    def _for_all(self, standardised: Floats, otherwise: float) -> Floats:
        dataset = self.regression.dataset
        values = np.full(dataset.p, otherwise)
        units = unit_rows(dataset.response[None, :])[2] / dataset.predictors.length[self.drawn]
        values[self.drawn] = standardised * units
        return values
