"""Tables of proposals are lists from which the kernel draws uniformly."""

import numpy as np

from ess_core.support.arrays import Floats, Ints


def dealt(weights: Floats, count: int) -> Ints:
    """This many indices, in order, each appearing in proportion to its weight."""
    cumulative = np.cumsum(weights)
    return np.searchsorted(cumulative, (np.arange(count) + 0.5) * (cumulative[-1] / count))
