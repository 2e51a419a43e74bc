"""Forward selection: a quick guess at the clear effects, which needs no random number."""

import math
from collections.abc import Sequence

import numpy as np

from ess_core.model.priors.size import DEFAULT_MEAN
from ess_core.model.products.base import DEPENDENT
from ess_core.model.products.regression import Regression
from ess_core.posterior.credible_sets import COVERAGE
from ess_core.support.arrays import Bools, Floats, Ints

MOST_LEADS = 100
_DOF_PER_LEAD = 4
# Each pass over the predictors screens a pool, from which as many leads are taken as pass the bar.
_POOL, _SMALLEST_POOL, _POOL_VALUES = 128, 16, 2 * 10**6
_SCREEN = 1 / 3  # of the bar. The screen ignores what the leads and the covariates explain of a predictor.
_LEAST_OWN = 0.01  # the share of a predictor's variance that they must leave
# Of a lead's variation, in one sample. A marker with two carriers would explain their typing errors away.
_MOST_LEVERAGE = 0.4
_CLIPPED = 2  # samples at each end of such a predictor, without which it must still show its effect


def bar(regression: Regression, leads: int = 0) -> float:
    """Return the chi-square at which one more predictor has about even odds, under the default prior."""
    return math.log(regression.dataset.n) + 2 * math.log(
        max(regression.dataset.p / max(DEFAULT_MEAN, leads), 1)
    )


def signal_bar(regression: Regression) -> float:
    """Return the chi-square at which a predictor alone makes a signal."""
    return bar(regression) + 2 * math.log(COVERAGE / (1 - COVERAGE))


def chi_square(explained: Floats, dof: int) -> Floats:
    """Return twice the log likelihood ratio of predictors that explain these shares."""
    return -dof * np.log(np.maximum(1 - explained, DEPENDENT))


def rough_shares(regression: Regression, residuals: Floats) -> Floats:
    """Return the share of some residuals that each predictor explains, as if nothing else were fitted."""
    direction = regression.adjust(residuals / (np.linalg.norm(residuals) or 1.0))
    return np.square(regression.dataset.predictors.unit @ direction.astype(np.float32), dtype=np.float64)


def span_of(regression: Regression, leads: Sequence[int]) -> Floats:
    """Return an orthonormal basis of the leads, given the covariates."""
    return np.linalg.qr(regression.columns(leads))[0]


def forward(
    regression: Regression,
    values: Floats,
    start: Sequence[int] = (),
    most: int = MOST_LEADS,
    among: Ints | None = None,
) -> list[int]:
    """Add to `start` the predictors that pass the bar, the best first.

    `values` are free of the covariates. `among` names the only candidates, the likeliest first.
    """
    leads, most = list(start), min(most, regression.dof // _DOF_PER_LEAD)
    span = span_of(regression, leads)
    left = values - span @ (span.T @ values)
    weights = regression.dataset.weights  # in units of chi-square
    favour = np.zeros(regression.dataset.p) if weights is None else 2 * np.log(weights / weights.mean())
    pool_size = max(_SMALLEST_POOL, min(_POOL, _POOL_VALUES // regression.dataset.n))
    while len(leads) < most and left @ left > DEPENDENT * (values @ values):
        pool = (_screened(regression, left, len(leads), favour) if among is None else among)[:pool_size]
        pool = pool[_can_lead(regression, pool, left, span)]
        columns, before = regression.columns(pool), len(leads)
        columns -= span @ (span.T @ columns)
        products, gram, total = columns.T @ left, columns.T @ columns, float(left @ left)
        while len(pool) and len(leads) < most and total > DEPENDENT * (values @ values):
            own = gram.diagonal()
            gains = products**2 / np.where(own > _LEAST_OWN * regression.dataset.n, own, np.inf)
            scores = chi_square(gains / total, regression.dof - len(leads)) + favour[pool]
            best = int(scores.argmax())
            if scores[best] < bar(regression, len(leads)):
                break
            leads.append(int(pool[best]))
            slopes = gram[best] / own[best]
            total -= gains[best]
            products, gram = products - slopes * products[best], gram - np.outer(slopes, gram[best])
        if len(leads) in (before, most):
            break
        span = span_of(regression, leads)
        left = values - span @ (span.T @ values)
    return leads


def _can_lead(regression: Regression, pool: Ints, left: Floats, span: Floats) -> Bools:
    """Mark the predictors that no one sample dominates, or that pass the bar with their extremes clipped."""
    rows, leads = regression.dataset.predictors.unit[pool], span.shape[1]
    can: Bools = np.abs(rows).max(axis=1) ** 2 < _MOST_LEVERAGE
    if not can.all():
        ordered = np.sort(rows[~can], axis=1)
        clipped = np.clip(rows[~can], ordered[:, [_CLIPPED]], ordered[:, [-1 - _CLIPPED]])
        own = regression.adjust(clipped.T.astype(np.float64))
        own -= span @ (span.T @ own)
        shares = (left @ own) ** 2 / np.maximum(np.square(own).sum(axis=0), DEPENDENT) / (left @ left)
        can[~can] = chi_square(shares, regression.dof - leads) >= bar(regression, leads)
    return can


def _screened(regression: Regression, residuals: Floats, leads: int, favour: Floats) -> Ints:
    """Return the predictors that might pass the bar, the likeliest first."""
    scores = chi_square(rough_shares(regression, residuals), regression.dof - leads) + favour
    return strongest(scores, _SCREEN * bar(regression, leads))


def strongest(values: Floats, least: float) -> Ints:
    """Return the places of the values above `least`, the largest first."""
    above = np.flatnonzero(values > least)
    return above[np.argsort(-values[above], kind="stable")]
