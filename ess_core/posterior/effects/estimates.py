"""Effects in the user's units: of the response, per unit of the predictor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ess_core.model.priors.prior import Coefficients
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.conditionals import affordable, conditionals
from ess_core.posterior.effects.mixtures import mixture_quantiles, mixture_shares_below_zero
from ess_core.support.arrays import Floats, Ints

INTERVAL = (0.025, 0.975)
NORMAL_END = 1.96  # of that interval, in standard deviations


@dataclass(frozen=True, eq=False)
class Effects:
    """A Student t for each member of each draw, sorted by predictor. No coefficient is ever sampled."""

    units: Floats  # by predictor: what turns a standardised effect into the user's units
    dof: float
    draws: int
    drawn: Ints  # the predictors that are in any draw
    starts: Ints  # where each one's components begin
    location: Floats
    scale: Floats
    estimate: Floats  # of each component. It is the location, unless that stands for a lopsided posterior.

    @classmethod
    def by_response(
        cls, target: Target, coefficients: Coefficients, draws: PooledDraws
    ) -> tuple["Effects", ...]:
        """Work out the effects on each of a target's normal responses."""
        dataset = target.data
        draws = draws.take(affordable(draws, target))
        members = [np.empty(0, np.int64)]
        locations = [np.empty((0, dataset.q))]
        scales = [np.empty((0, dataset.q))]
        for part in conditionals(target, coefficients, draws):
            members.append(part.members.ravel())
            locations.append(part.location.reshape(-1, dataset.q))
            scales.append(part.scale.reshape(-1, dataset.q))
        order = np.argsort(np.concatenate(members), kind="stable")
        drawn, starts = np.unique(np.concatenate(members)[order], return_index=True)
        location, scale = np.concatenate(locations)[order].T, np.concatenate(scales)[order].T
        dof = target.normal.student_dof
        return tuple(
            cls(length / dataset.predictors.length, dof, len(draws), drawn, starts, mean, spread, mean)
            for length, mean, spread in zip(dataset.response_lengths, location, scale, strict=True)
        )

    def amended(self, other: "Effects", predictors: Sequence[int]) -> "Effects":
        """Return these effects, with those of some predictors taken from `other`."""
        ours, theirs = self._owners, other._owners
        owners = np.concatenate([ours, theirs])
        kept = np.flatnonzero(np.concatenate([~np.isin(ours, predictors), np.isin(theirs, predictors)]))
        kept = kept[np.argsort(owners[kept], kind="stable")]
        drawn, starts = np.unique(owners[kept], return_index=True)
        components: dict[str, Any] = {
            name: np.concatenate([getattr(self, name), getattr(other, name)])[kept]
            for name in ("location", "scale", "estimate")
        }
        return replace(self, drawn=drawn, starts=starts, **components)

    @property
    def _owners(self) -> Ints:
        """The predictor of each component."""
        return np.repeat(self.drawn, np.diff(self.starts, append=len(self.location)))

    @cached_property
    def averaged(self) -> Floats:
        """The posterior mean, to which a model without the predictor adds a zero. NaN without draws."""
        sums = np.add.reduceat(self.estimate, self.starts)
        return self._for_all(sums / max(self.draws, 1), 0.0 if self.draws else np.nan)

    @cached_property
    def if_included(self) -> Floats:
        """The posterior mean given inclusion; NaN for a predictor that is in no draw."""
        counts = np.diff(self.starts, append=len(self.location))
        return self._for_all(np.add.reduceat(self.estimate, self.starts) / counts, np.nan)

    @cached_property
    def interval(self) -> tuple[Floats, Floats]:
        """The two ends, given inclusion."""
        low, high = mixture_quantiles(self.starts, self.location, self.scale, self.dof, INTERVAL)
        return self._for_all(low, np.nan), self._for_all(high, np.nan)

    @cached_property
    def wrong_sign(self) -> Floats:
        """The chance, given inclusion, that an effect has the opposite sign to `if_included`."""
        negative = mixture_shares_below_zero(self.starts, self.location, self.scale, self.dof)
        chances = np.full(len(self.units), np.nan)
        chances[self.drawn] = np.where(self.if_included[self.drawn] < 0, 1 - negative, negative)
        return chances

    def _for_all(self, standardised: Floats, otherwise: float) -> Floats:
        values = np.full(len(self.units), otherwise)
        values[self.drawn] = standardised * self.units[self.drawn]
        return values
