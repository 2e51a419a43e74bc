"""Text variables, such as sex or batch, as indicator columns."""

import numpy as np
import pandas as pd

from ess_core.support.arrays import Floats
from ess_core.support.limits import check_room

_FEW_LEVELS = 5


def is_free_text(values: pd.Categorical) -> bool:
    """Whether there are too many levels for groups, as with names, dates and remarks."""
    given = values.codes[values.codes >= 0]
    levels = len(np.unique(given))
    return levels > max(_FEW_LEVELS, len(given) / 2) or levels == len(values) > 2


def indicators(name: str, values: pd.Categorical) -> tuple[list[str], Floats]:
    """A row for each level, or one row for two levels; NaN where the value is missing.

    No level of three or more is left out as a baseline, so that any one of them can be selected alone.
    """
    present = np.unique(values.codes[values.codes >= 0])
    if len(present) < 2:
        return [name], np.where(values.codes >= 0, 1.0, np.nan)[None, :]
    levels = present[1:] if len(present) == 2 else present
    check_room(f"{name}, as {len(levels):,} indicator columns,", len(levels) * len(values), 9)
    rows = np.where(values.codes >= 0, values.codes == levels[:, None], np.nan)
    return [f"{name}={level}" for level in values.categories[levels]], rows
