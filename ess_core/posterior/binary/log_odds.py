"""Effects as changes in the log odds of being a case.

Where cases or carriers are few, a coefficient's posterior is lopsided, and under separation it has a wall
on one side. So its interval in one model is not the mode ± 2 standard errors, but ends where the posterior
has fallen as far as a normal one does there. It is followed along the line on which, by the curvature at the
mode, the other coefficients keep up with it.
"""

import numpy as np

from ess_core.model.likelihoods.logistic import LogisticModels
from ess_core.model.likelihoods.newton import LogisticFit, chances, log_fit
from ess_core.model.priors.prior import Coefficients
from ess_core.model.target import Target
from ess_core.posterior.binary.distinct_draws import DistinctDraws
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.estimates import NORMAL_END, Effects
from ess_core.posterior.effects.mixtures import NORMAL_DOF
from ess_core.support.arrays import Floats

_CLOSE_ENOUGH = 0.02  # in log posterior
_MOST_STEPS = 30


def effects(target: Target, coefficients: Coefficients, draws: PooledDraws) -> tuple[Effects, ...]:
    """Give each member of each draw the normal distribution with its interval. Its estimate is its mode."""
    distinct = DistinctDraws.of(target, coefficients, draws)
    members, parts = [np.empty(0, np.int64)], [np.empty((3, 0))]
    for rows, models, fit in distinct.fits():
        times, mode = distinct.counts[rows].repeat(models.members.shape[1]), models.effects(fit)
        below, above = _reaches(models, fit, distinct.tau[rows])
        middle, spread = mode + (above - below) / 2, (above + below) / (2 * NORMAL_END)
        described = np.reshape([middle, spread, mode], (3, -1))
        members.append(models.members.ravel().repeat(times))
        parts.append(described.repeat(times, axis=1))
    # Shuffled within each predictor, because a long mixture is thinned evenly.
    listed = np.concatenate(members)
    order = np.lexsort((np.random.default_rng(0).random(len(listed)), listed))
    drawn, starts = np.unique(listed[order], return_index=True)
    location, scale, estimate = np.concatenate(parts, axis=1)[:, order]
    units, total = 1 / target.data.predictors.length, int(distinct.counts.sum())
    return (Effects(units, NORMAL_DOF, total, drawn, starts, location, scale, estimate),)


def _reaches(models: LogisticModels, fit: LogisticFit, tau: Floats) -> Floats:
    """Return how far below and above its mode each member's interval ends, as side × model × member."""
    outcome, prior = models.likelihood.outcome, models.prior(tau)[:, None, :]
    covariances = models.to_members @ np.linalg.inv(fit.precision)
    errors = np.sqrt(np.maximum(np.vecdot(covariances, models.to_members), 1e-300))
    lines = np.array([-1, 1])[:, None, None, None] * covariances / errors[..., None]  # of one error each
    shifts, distances = lines @ models.columns, np.full(lines.shape[:-1], NORMAL_END)
    # The fall is convex in the distance, so Newton's method cannot miss.
    for _ in range(_MOST_STEPS):
        log_odds = fit.log_odds[:, None, :] + distances[..., None] * shifts
        at = fit.mode[:, None, :] + distances[..., None] * lines
        fall = fit.height[:, None] - log_fit(outcome, log_odds) + np.vecdot(prior * at, at) / 2
        excess = fall - NORMAL_END**2 / 2
        slope = np.vecdot(chances(log_odds) - outcome, shifts) + np.vecdot(prior * at, lines)
        distances = distances - excess / np.where(slope > 0, slope, np.inf)
        if np.all((np.abs(excess) < _CLOSE_ENOUGH) | (slope <= 0)):
            break
    return distances * errors
