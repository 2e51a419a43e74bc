"""Shares of the deviance that the covariates leave: the counterpart of the variance explained."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from ess_core.model.priors.prior import Coefficients
from ess_core.model.target import Target
from ess_core.posterior.binary.distinct_draws import DistinctDraws, logistic_of
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.estimates import INTERVAL
from ess_core.support.arrays import Floats, Ints, Ints32

_MOST_FITS = 128  # for each group
_SCORES = np.array([NormalDist().inv_cdf((step + 0.5) / 100) for step in range(100)])


def deviance_lost(
    target: Target, coefficients: Coefficients, draws: PooledDraws, groups: Sequence[Ints]
) -> Floats:
    """Return the share of the deviance that the model loses without each group, as `variance_lost` does.

    The root of a fall in deviance has a standard error of about one, which gives the interval.
    """
    result, whole = np.full((len(groups), 1, 3), np.nan), -2 * logistic_of(target).null.log_fit
    if not len(groups):
        return result
    full = DistinctDraws.of(target, coefficients, draws, _MOST_FITS)
    with_all = _log_fits(full)
    for (summary,), group in zip(result, groups, strict=True):
        inside = np.isin(full.members, group)
        if len(rows := np.flatnonzero(inside.any(axis=1))):
            without = replace(full, members=np.where(inside, -1, full.members)[rows], tau=full.tau[rows])
            falls, counts = np.maximum(2 * (with_all[rows] - _log_fits(without)), 0), full.counts[rows]
            shares = np.minimum(np.maximum(np.sqrt(falls)[:, None] + _SCORES, 0) ** 2 / whole, 1).ravel()
            summary[0] = falls @ counts / counts.sum() / whole
            summary[1:] = np.quantile(
                shares, INTERVAL, weights=counts.repeat(len(_SCORES)), method="inverted_cdf"
            )
    return result


def deviance_explained(target: Target, coefficients: Coefficients, models: Ints32) -> Floats:
    """Return McFadden's R² of each model, by maximum likelihood."""
    likelihood, shares = logistic_of(target), np.empty(len(models))
    for rows, alike in likelihood.in_batches(models, "g"):
        shares[rows] = 1 - alike.most_likely().log_fit / likelihood.null.log_fit
    return np.maximum(shares, 0)


def _log_fits(distinct: DistinctDraws) -> Floats:
    values = np.empty(len(distinct.members))
    for rows, _, fit in distinct.fits():
        values[rows] = fit.log_fit
    return values
