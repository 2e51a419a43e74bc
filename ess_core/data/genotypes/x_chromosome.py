"""What the calls on X say of a sample, of which males have one copy and so no heterozygotes."""

import numpy as np

from ess_core.support.arrays import Floats, Ints

# In a cross, each sample has only two genotypes on X. Row d lacks the dose d, so the males' is the middle.
PAIRS = np.array([[1.0, 2.0], [0.0, 2.0], [0.0, 1.0]])

_ROUNDING = 0.1
_ERROR_RATE = 1e-4
_RARE = 0.02  # of the calls or samples: no more than mistakes give
_FEWEST_MARKERS = 30
# Heterozygosity as a share of what is expected of a female. Males have a little, from errors and where X
# pairs with Y.
_MALE_BELOW, _FEMALE_ABOVE = 0.15, 0.4


def dose_counts(calls: Floats) -> Ints:
    """Count each sample's calls of 0, 1 and 2. `calls` has a row for each marker."""
    return np.stack([(np.abs(calls - dose) < _ROUNDING).sum(axis=0) for dose in range(3)], axis=1)


def pairs_of(counts: Ints, groups: Ints) -> Floats | None:
    """The two doses that each sample of a cross can have, or None if X is written like an autosome.

    A group is a sex and a direction, or -1. Where that leaves the pair open, the sample's own calls decide.
    """
    if not _has_pairs(counts):
        return None
    lacking = np.empty(len(counts), dtype=int)
    for group in np.unique(groups):
        own = counts[groups == group]
        shares = own.sum(axis=0) / max(own.sum(), 1)
        is_settled = group >= 0 and shares.min() < _RARE
        lacking[groups == group] = shares.argmin() if is_settled else (own + shares).argmin(axis=1)
    return PAIRS[lacking]


def pair_chances_in_cross(calls: Floats) -> Floats | None:
    """Return each sample's chance of each of the `PAIRS`, or None unless the calls show both sexes."""
    counts = dose_counts(calls)
    likelihoods = _ERROR_RATE ** np.minimum(counts - counts.min(axis=1, keepdims=True), 20)
    is_plain = np.sort(counts, axis=1)[:, 1] > 0
    shares = np.bincount(counts[is_plain].argmin(axis=1), minlength=3) / len(counts)
    shares[shares <= _RARE] = 0
    if not (_has_pairs(counts) and shares[1] and shares[[0, 2]].any()):
        return None
    for _ in range(50):
        chances = likelihoods * shares
        chances /= chances.sum(axis=1, keepdims=True)
        shares = chances.mean(axis=0)
    return np.asarray(chances)


def male_by_heterozygosity(on_x: Floats, elsewhere: Floats) -> Floats | None:
    """1 for a male and 0 for a female, or None unless the samples fall into two clear groups.

    The rare sample between the groups gets a half.
    """
    if len(on_x) < _FEWEST_MARKERS:
        return None
    share = _heterozygosity(on_x)
    males, females = share < _MALE_BELOW, share > _FEMALE_ABOVE
    is_between = (share >= _MALE_BELOW) & (share <= _FEMALE_ABOVE)
    if min(males.sum(), females.sum()) < 2 or is_between.mean() > _RARE:
        return None
    # Inbred lines lack heterozygotes too, but everywhere. A backcross's females may, but then are all alike.
    is_inbred = len(elsewhere) > 0 and not np.median(_heterozygosity(elsewhere)[males]) > _FEMALE_ABOVE
    if is_inbred or _expected(on_x[:, males]).sum() < _expected(on_x[:, females]).sum() / 3:
        return None
    return np.where(males, 1.0, np.where(females, 0.0, 0.5))


def _has_pairs(counts: Ints) -> bool:
    return bool(counts.min(axis=1).sum() <= _RARE * counts.sum())


def _expected(calls: Floats) -> Floats:
    """Each marker's share of heterozygotes under random mating."""
    frequency = np.nansum(calls, axis=1) / np.maximum(2 * (~np.isnan(calls)).sum(axis=1), 1)
    return np.asarray(2 * frequency * (1 - frequency))


def _heterozygosity(calls: Floats) -> Floats:
    """Return each sample's heterozygosity as a share of that expected; NaN for one without calls."""
    expected = _expected(calls) @ ~np.isnan(calls)
    return np.asarray(dose_counts(calls)[:, 1] / np.where(expected > 0, expected, np.nan))
