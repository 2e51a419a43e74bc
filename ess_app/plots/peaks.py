"""Which of many values to show."""

import numpy as np

from ess_core.support.arrays import Floats, Ints


def strongest(inclusion: Floats, count: int) -> Ints:
    """The indices of the highest probabilities, the highest first."""
    top = np.argpartition(-inclusion, count)[:count] if len(inclusion) > count else np.arange(len(inclusion))
    return top[np.lexsort((top, -inclusion[top]))]


def thin_peaks(values: Floats, limit: int) -> Ints:
    """The sorted indices of at most `limit` values: the highest overall, and the highest of each stretch."""
    if len(values) <= limit:
        return np.arange(len(values))
    half = limit // 2
    width = -(-len(values) // half)
    stretches = np.pad(values, (0, -len(values) % width), constant_values=-np.inf).reshape(-1, width)
    local = stretches.argmax(axis=1) + width * np.arange(len(stretches))
    return np.union1d(local, np.argpartition(values, -half)[-half:])
