"""Find the mode of logistic regressions that have normal priors, many at a time."""

from dataclasses import dataclass

import numpy as np

from ess_core.support.arrays import Floats

# Newton's method ends when a further step would add half of this to the log posterior.
SETTLED = 1e-10
MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class LogisticFit:
    """Regressions at the mode of their coefficients. They run along the leading axes of every array.

    Attributes:
        mode: A coefficient for each column.
        precision: Of the normal distribution that approximates their posterior.
        log_odds: Of each sample being a case.
        log_fit: log p(y | coefficients).
        height: That, less the penalty of the prior.
        log_likelihood: log p(y), with the coefficients integrated out by Laplace's method, up to a constant.
    """

    mode: Floats
    precision: Floats
    log_odds: Floats
    log_fit: Floats
    height: Floats
    log_likelihood: Floats


def chances(log_odds: Floats) -> Floats:
    """Turn log odds into probabilities."""
    return 1 / (1 + np.exp(np.minimum(-log_odds, 700)))


def log_fit(outcome: Floats, log_odds: Floats) -> Floats:
    """Return the log probability of these cases and controls. The samples run along the last axis."""
    against = log_odds * (1 - 2 * outcome)
    return -(np.maximum(against, 0) + np.log1p(np.exp(-np.abs(against)))).sum(axis=-1)


def find_mode(outcome: Floats, columns: Floats, prior: Floats, start: Floats) -> LogisticFit:
    """Take Newton's steps from `start`, and halve each until it gains.

    Args:
        columns: They run ... × column × sample.
        prior: The precision of each coefficient's own prior.
    """

    def at(mode: Floats) -> tuple[Floats, Floats, Floats]:
        log_odds = (mode[..., None, :] @ columns)[..., 0, :]
        fitted = log_fit(outcome, log_odds)
        return log_odds, fitted, fitted - np.vecdot(prior * mode, mode) / 2

    mode, ridge = start, prior[..., None] * np.eye(columns.shape[-2])
    log_odds, fitted, height = at(mode)
    for _ in range(MOST_STEPS):
        mu = chances(log_odds)
        precision = columns * (mu * (1 - mu))[..., None, :] @ columns.mT + ridge
        slope = (columns @ (outcome - mu)[..., None])[..., 0] - prior * mode
        step = np.linalg.solve(precision, slope[..., None])[..., 0]
        is_moving = np.vecdot(step, slope) >= SETTLED
        if not is_moving.any():
            break
        step, least = step * is_moving[..., None], height - SETTLED * (1 - height)
        log_odds, fitted, height = at(mode + step)
        while (height < least).any():
            step /= 1 + (height < least)[..., None]
            log_odds, fitted, height = at(mode + step)
        mode = mode + step
    volume = (np.log(prior).sum(axis=-1) - np.linalg.slogdet(precision).logabsdet) / 2
    return LogisticFit(mode, precision, log_odds, fitted, height, height + volume)
