"""How far residuals are from a normal sample, and which of them are far out."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ess_core.data.cleaning.response import normal_scores
from ess_core.posterior.checks.concern import Sketch
from ess_core.support.arrays import Floats, Ints

# Of finding any sample far out among normal residuals.
FAR_OUT_LEVEL = 0.01
# "A few samples" are this many, or this share if that is more.
FEW, FEW_SHARE = 3, 0.02
FEWEST_DOF = 8  # fewer say nothing about a shape
_LARGEST_TESTED = 5_000  # the end of the range of Royston's formula


@dataclass(frozen=True, eq=False)
class Residuals:
    values: Floats
    dof: int

    @cached_property
    def far_out(self) -> Ints:
        """The samples that are too far from the others for chance, the furthest first.

        Each is measured without those beyond it, so that two cannot hide each other (Rosner's test).
        """
        from scipy.special import stdtrit

        n = len(self.values)
        most = min(max(FEW, int(FEW_SHARE * n)), self.dof - FEWEST_DOF + 1)
        if most < 1:
            return np.empty(0, np.int64)
        centred = self.values - np.median(self.values)
        sizes, gone = np.abs(centred), np.arange(1, most + 1)
        furthest = np.flatnonzero(sizes >= np.partition(sizes, n - most)[n - most])
        order = furthest[np.argsort(-sizes[furthest], kind="stable")][:most]
        ranked, rest = centred[order], np.delete(centred, order)
        total, squares = (
            np.cumsum(np.append(ranked[1:] ** power, np.sum(rest**power))[::-1])[::-1] for power in (1, 2)
        )
        mean, dof = total / (n - gone), self.dof - gone
        sd = np.sqrt(np.maximum(squares - total * mean, 0) / dof * (1 + 1 / (n - gone)))
        limit = -stdtrit(dof, FAR_OUT_LEVEL / (2 * n))
        beyond = np.flatnonzero(np.abs(ranked - mean) > limit * sd)
        return order[: beyond[-1] + 1 if len(beyond) else 0]

    @cached_property
    def ordinary(self) -> "Residuals":
        """The residuals without those that are far out."""
        return Residuals(np.delete(self.values, self.far_out), self.dof - len(self.far_out))

    @cached_property
    def distances(self) -> Floats:
        """Each one's distance from the ordinary samples' mean, in their standard deviations."""
        rest = self.ordinary.values
        return (self.values - rest.mean()) / (rest.std() or self.values.std() or 1.0)

    @cached_property
    def skewness(self) -> float:
        centred = self.values - self.values.mean()
        return float(np.mean(centred**3) / (centred.std() ** 3 or 1.0))

    @cached_property
    def straightness(self) -> float:
        """The squared correlation in a normal quantile plot (Shapiro and Francia's W'). 1 is straight."""
        centred, quantiles = np.sort(self.values) - self.values.mean(), _quantiles(len(self.values))
        spread = (centred @ centred) * (quantiles @ quantiles)
        return float((centred @ quantiles) ** 2 / spread) if spread else 1.0

    @cached_property
    def chance_if_normal(self) -> float:
        """The chance of a plot as crooked as this one, by Royston's (1993) approximation."""
        if self.dof < FEWEST_DOF or self.straightness >= 1:
            return 1.0
        u = math.log(min(len(self.values), _LARGEST_TESTED))
        mean, sd = -1.2725 + 1.0521 * (math.log(u) - u), 1.0308 - 0.26758 * (math.log(u) + 2 / u)
        return math.erfc((math.log1p(-self.straightness) - mean) / (sd * math.sqrt(2))) / 2

    def scores(self) -> Floats:
        """The normal score of each one's rank. Differences that are only rounding count as ties."""
        return normal_scores((self.values / float(np.abs(self.values).max() or 1.0)).round(9))

    def quantile_plot(self, names: list[str], marked: Ints) -> Sketch:
        expected = _quantiles(len(self.values))[np.argsort(np.argsort(self.values, kind="stable"))]
        ends = np.array([expected.min(), expected.max()])
        is_marked = np.isin(np.arange(len(expected)), marked)
        return Sketch(
            "Expected if normal", "Observed, SD", expected, self.distances, is_marked, names, (ends, ends)
        )


def _quantiles(n: int) -> Floats:
    from scipy.special import ndtri

    return ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25))
