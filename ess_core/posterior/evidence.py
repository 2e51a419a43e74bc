"""What follows from the inclusion probabilities alone."""

import numpy as np

from ess_core.support.arrays import Floats
from ess_core.support.errors import number_above

DEFAULT_FDR = 0.05
MEDIAN = 0.5


def bayes_factors(inclusion: Floats, prior_inclusion: Floats | float, sweeps: int) -> Floats:
    """Posterior odds over prior odds.

    A run cannot show odds above its number of sweeps, so a factor that reaches those is a lower bound.
    """
    odds = inclusion / np.maximum(1 - inclusion, 1 / (max(sweeps, 1) + 1))
    return odds * (1 - prior_inclusion) / prior_inclusion


def q_values(inclusion: Floats) -> Floats:
    """The expected share of false discoveries among the predictors at least as probable as each one."""
    doubts, place, counts = np.unique(1 - inclusion, return_inverse=True, return_counts=True)
    return (np.cumsum(doubts * counts) / np.cumsum(counts))[place]


def ranked(inclusion: Floats, chosen: np.ndarray) -> np.ndarray:
    """The indices where `chosen` holds, the most probable first."""
    indices = np.flatnonzero(chosen)
    return indices[np.argsort(-inclusion[indices], kind="stable")]


def discoveries(inclusion: Floats, fdr: float) -> np.ndarray:
    """The longest list of predictors whose Bayesian false discovery rate is at most `fdr`."""
    return ranked(inclusion, q_values(inclusion) <= number_above(fdr, "false_discovery_rate", 0, 1))
