"""Tables of proposals are lists from which the kernel draws uniformly."""

import numpy as np

from ess_core.support.arrays import Floats, Ints


def shares_of(weights: Floats, count: int) -> Ints:
    """Whole numbers in proportion to the weights, which add up to `count`."""
    cumulative = np.cumsum(weights)
    ends = (cumulative * (count / cumulative[-1]) + 0.5).astype(np.int64)
    ends[1:] -= ends[:-1]
    return ends


def dealt(weights: Floats, count: int) -> Ints:
    """This many indices, in order, each appearing in proportion to its weight."""
    return np.repeat(np.arange(len(weights)), shares_of(weights, count))
