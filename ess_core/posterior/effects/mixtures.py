"""Quantiles of mixtures of Student t distributions."""

import numpy as np

from ess_core.support.arrays import Floats, Ints

NORMAL_DOF = 1e6  # so many that the components are normal
_BISECTIONS = 10  # and then a straight line through what is left
_MOST_COMPONENTS = 2_000


def mixture_quantiles(
    starts: Ints, location: Floats, scale: Floats, dof: float, levels: tuple[float, ...]
) -> Floats:
    """A row for each level and a column for each mixture.

    A mixture is the equally weighted components from one of `starts` to the next.
    """
    t, cumulative = _distribution_function(dof)
    kept, counts = _thinned(starts, len(location))
    starts, location, scale = np.cumsum(counts) - counts, location[kept], np.maximum(scale[kept], 1e-150)

    def share_below(values: Floats) -> Floats:
        below = np.interp((np.repeat(values, counts) - location) / scale, t, cumulative)
        return np.add.reduceat(below, starts) / counts

    quantiles = np.empty((len(levels), len(starts)))
    for row, level in zip(quantiles, levels, strict=True):
        own = location + scale * np.interp(level, cumulative, t)
        low, high = np.minimum.reduceat(own, starts), np.maximum.reduceat(own, starts)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_short = share_below(middle) < level
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        at_low, at_high = share_below(low), share_below(high)
        row[:] = low + (high - low) * np.clip((level - at_low) / np.maximum(at_high - at_low, 1e-300), 0, 1)
    return quantiles


def mixture_shares_below_zero(starts: Ints, location: Floats, scale: Floats, dof: float) -> Floats:
    below = np.interp(-location / np.maximum(scale, 1e-150), *_distribution_function(dof))
    return np.add.reduceat(below, starts) / np.diff(starts, append=len(location))


def _thinned(starts: Ints, total: int) -> tuple[Ints, Ints]:
    """Evenly spaced components of each mixture, and how many those are."""
    full = np.diff(starts, append=total)
    counts = np.minimum(full, _MOST_COMPONENTS)
    mixture = np.repeat(np.arange(len(starts)), counts)
    place = np.arange(len(mixture)) - (np.cumsum(counts) - counts)[mixture]
    return starts[mixture] + place * full[mixture] // counts[mixture], counts


def _distribution_function(dof: float) -> tuple[Floats, Floats]:
    """Student's t as a table, good to 1e-4.

    Looking it up is ten times quicker than SciPy's, whose import alone takes longer than a small run.
    """
    u = np.linspace(-8, 8, 2001)
    middle = (u[1:] + u[:-1]) / 2
    mass = np.cosh(middle) * np.exp(-(dof + 1) / 2 * np.log1p(np.sinh(middle) ** 2 / dof))
    return np.sinh(u), np.concatenate([[0], np.cumsum(mass / mass.sum())])
