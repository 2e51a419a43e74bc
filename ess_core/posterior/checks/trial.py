"""A signal's lead, set against what the leads of the other signals leave of the response."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ess_core.data.sufficient import CorrelatedColumns, SufficientData
from ess_core.model.exact.bayes_factors import log_bayes_factors
from ess_core.model.priors.prior import Prior
from ess_core.model.products.base import DEPENDENT
from ess_core.model.target import Target
from ess_core.posterior.checks.case import Case
from ess_core.posterior.loci.finding import Signal
from ess_core.support.arrays import Floats

_FEWEST_DOF = 3
_ONE_NAME = pd.RangeIndex(1)


class LeadsFit:
    """The least-squares fit of the response on the leads of some signals."""

    def __init__(self, case: Case, signals: Sequence[Signal]) -> None:
        self.case, self.signals = case, signals
        self.leads = [signal.lead for signal in signals]
        self.dof = case.regression.dof - len(signals)
        self._columns = case.regression.columns(self.leads)
        # Column j of this is, but for its length, the part of lead j that the other leads do not explain.
        self._own_parts = self._columns @ np.linalg.pinv(self._columns.T @ self._columns, DEPENDENT, True)
        self.residuals = self.left_of(case.regression.y)

    def left_of(self, adjusted: Floats) -> Floats:
        """What the leads leave of variables that are already free of the covariates."""
        return adjusted - self._columns @ (self._own_parts.T @ adjusted)

    def trials(self) -> Iterator["Trial"]:
        for signal, own in zip(self.signals, self._own_parts.T, strict=True):
            yield Trial(self, signal, own / np.linalg.norm(own))


@dataclass(frozen=True, eq=False)
class Trial:
    fit: LeadsFit
    signal: Signal
    x: Floats  # the part of the lead that the other leads do not explain, of length one

    @property
    def case(self) -> Case:
        return self.fit.case

    @cached_property
    def y(self) -> Floats:
        """What the other leads leave of the response."""
        return self.left_of(self.case.regression.y)

    def left_of(self, adjusted: Floats) -> Floats:
        """What the other leads leave of variables that are already free of the covariates."""
        return self.fit.left_of(adjusted) + np.multiply.outer(self.x, self.x @ adjusted)

    def explained(
        self, y: Floats | None = None, without: Sequence[int] = (), beside: Floats | None = None
    ) -> float:
        """The share of `y`, by default the trial's own, that the lead explains if these samples are left out.

        Giving a sample a covariate of its own is the same as leaving it out. `beside` takes the place of
        `without`, with other columns to allow for, already free of the covariates.
        """
        pair = np.column_stack([self.x, self.y if y is None else y])
        if len(without):
            indicators = np.zeros((len(pair), len(without)))
            indicators[list(without), np.arange(len(without))] = 1
            beside = self.case.regression.adjust(indicators)
        if beside is not None:
            own = self.left_of(beside)
            pair -= own @ (np.linalg.pinv(own.T @ own, DEPENDENT, True) @ (own.T @ pair))
        (xx, xy), (_, yy) = pair.T @ pair
        has_turned = xy * (self.x @ self.y) <= 0
        return 0.0 if has_turned or min(xx, yy) < DEPENDENT else min(1.0, xy**2 / (xx * yy))

    def log_bayes_factor(self, explained: float, samples_lost: int = 0) -> float:
        """Return the lead's log Bayes factor if it explains this share.

        The other leads count as covariates.
        """
        return _log_bayes_factor(explained, self.fit.dof + 1 - samples_lost, self.case.prior)

    @cached_property
    def log_odds_otherwise(self) -> float:
        """What turns the lead's Bayes factor into odds for the set: the prior, and any other responses."""
        case, lead = self.case, self.signal.lead
        chances = case.prior_inclusion
        # More signals than were expected make one more likelier, as they do under the prior on size.
        crowding = max(1.0, len(self.fit.leads) / float(chances.sum()))
        members = self.signal.probability / case.inclusion[lead]
        log_odds = math.log(chances[lead] / (1 - chances[lead]) * crowding * members)
        if case.joint is not None:
            models = [self.fit.leads, [other for other in self.fit.leads if other != lead]]
            with_lead, without = log_bayes_factors(Target.on(case.joint), case.prior, models, laplace=False)
            log_odds += with_lead - without - self.log_bayes_factor(self.explained())
        return log_odds


def _log_bayes_factor(explained: float, dof: int, prior: Prior) -> float:
    """The log Bayes factor of a predictor that explains this share of the variance of `dof` + 1 samples."""
    if dof < _FEWEST_DOF:
        return 0.0
    column = CorrelatedColumns(_ONE_NAME, np.ones((1, 1)), np.ones(1))
    data = SufficientData(column, np.sqrt([explained]), 1.0, "y", dof + 1)
    return float(log_bayes_factors(Target.of(data), prior, [[0]], laplace=False)[0])
