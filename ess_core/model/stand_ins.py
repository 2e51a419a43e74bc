"""Find the predictors that could take the place of a model's member, alone or two together."""

from collections.abc import Iterator

import numpy as np

from ess_core.model.products.base import Products
from ess_core.support.arrays import Floats, Floats32, Ints

DEEP_VALLEY = 4.0  # in log posterior: single steps cross a shallower one
_CLOSEST, _FURTHER, _FROM_PAIRS = 32, 72, 24
_AT_ONCE = 8  # members in one pass over the predictors
_REACH, _IN_ORDER = 64, 8  # places in the file, and how many of the closest must lie there


def correlations_of(products: Products, members: Ints) -> Iterator[Floats32]:
    """Yield each member's rough correlation with every predictor."""
    for start in range(0, len(members), _AT_ONCE):
        rows, places = np.unique(members[start : start + _AT_ONCE], return_inverse=True)
        found = products.rough_correlations(rows)
        yield from (found[place] for place in places)


def largest(values: np.ndarray, count: int) -> Ints:
    """Return the places of the largest values, in no order."""
    return np.argpartition(-values, count)[:count] if count < len(values) else np.arange(len(values))


def stand_ins(products: Products, members: Ints, losses: Floats) -> Iterator[Ints]:
    """Yield for each member, in order, itself and the predictors from which a rival pair might be made.

    `losses` are what the log posterior falls by without each. The candidates are those closest to it, the
    closest that lie across a valley from it, and the linked pairs of such that come closest together. Where
    the file proves to be in order, its neighbours there are added as a hint.
    """
    links = products.links()
    for member, loss, row in zip(members, losses, correlations_of(products, members), strict=True):
        shared = np.square(row)
        is_across = shared < 1 - DEEP_VALLEY / max(loss, 2 * DEEP_VALLEY)
        gains = links.gains(row[:, None]) * (is_across[links.first] & is_across[links.second])
        closest, further = largest(shared, _CLOSEST), largest(shared * is_across, _FURTHER)
        chosen = [np.array([member]), closest, further, links.best_members(gains, _FROM_PAIRS)]
        if np.count_nonzero(np.abs(closest - member) < _REACH) >= _IN_ORDER:
            chosen.append(np.arange(max(0, member - _REACH), min(len(row), member + _REACH)))
        yield np.unique(np.concatenate(chosen))
