"""Effects on a binary response, which are log odds, as the odds ratios that a paper quotes."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ess_core.data.base import Data
from ess_core.support.arrays import Floats

_LARGEST_LOG = 700.0  # Its exponential is still a float.
_LARGEST_WRITTEN = 1e6


def odds_ratios(log_odds: ArrayLike) -> Floats:
    """Return their exponentials, which stay finite under separation too."""
    return np.exp(np.clip(np.asarray(log_odds, dtype=float), -_LARGEST_LOG, _LARGEST_LOG))


def odds_ratio_columns(data: Data, effect: Floats, low: Floats, high: Floats) -> dict[str, Floats]:
    """Return the columns that a table of effects gains for a binary response, and else none."""
    names = ("odds_ratio", "odds_ratio_lower_95", "odds_ratio_upper_95")
    return dict(zip(names, odds_ratios([effect, low, high]), strict=True)) if data.has_odds_ratios else {}


def written_odds_ratios(*log_odds: float) -> list[str]:
    """Write estimates and then the ends of their interval, to the digits that its width makes useful."""
    width = max(log_odds[-1] - log_odds[-2], 1e-12)
    digits = max(2, 2 - math.floor(math.log10(width)))

    def written(ratio: float) -> str:
        if not 1 / _LARGEST_WRITTEN < ratio < _LARGEST_WRITTEN:
            return "over a million" if ratio > 1 else "under a millionth"
        # The numbers of a narrow interval keep the same decimals on both sides of 1.
        decimals = digits - 1 - (0 if digits > 2 and 0.3 < ratio < 1 else math.floor(math.log10(ratio)))
        return f"{round(ratio, decimals):,.{max(decimals, 0)}f}"

    return [written(ratio) for ratio in odds_ratios(log_odds).tolist()]


def spread_name(data: Data) -> str:
    """Name that of which a model or a signal explains a share."""
    return "variance" if data.classes is None else "deviance"


def r_squared_name(data: Data) -> str:
    return "R²" if data.classes is None else "Pseudo-R²"
