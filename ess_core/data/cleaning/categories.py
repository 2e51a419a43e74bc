"""Text variables, such as sex or batch, as indicator columns."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.base import Level
from ess_core.support.arrays import Floats
from ess_core.support.limits import check_room

_FEW_LEVELS = 5


class Indicators(NamedTuple):
    """One variable as rows of numbers. A number, or a text that does not vary, is one row and no level."""

    names: list[str]
    rows: Floats
    levels: Mapping[str, Level] = {}


def is_free_text(values: pd.Categorical) -> bool:
    """Whether there are too many levels for groups, as with names, dates and remarks."""
    given = values.codes[values.codes >= 0]
    levels = len(np.unique(given))
    return levels > max(_FEW_LEVELS, len(given) / 2) or levels == len(values) > 2


def indicators(name: str, values: pd.Categorical) -> Indicators:
    """Make a row for each level, or one row for two levels; NaN where the value is missing.

    No level of three or more is left out as a baseline, so that any one of them can be selected alone.
    """
    present = np.unique(values.codes[values.codes >= 0])
    if len(present) < 2:
        return Indicators([name], np.where(values.codes >= 0, 1.0, np.nan)[None, :])
    levels = present[1:] if len(present) == 2 else present
    check_room(f"{name}, as {len(levels):,} indicator columns,", len(levels) * len(values), 9)
    rows = np.where(values.codes >= 0, values.codes == levels[:, None], np.nan)
    named = levels_by_name(name, values.categories[levels])
    if len(present) == 2:
        named = {
            key: level._replace(other=str(values.categories[present[0]])) for key, level in named.items()
        }
    return Indicators(list(named), rows, named)


def levels_by_name(factor: str, labels: Iterable[object]) -> dict[str, Level]:
    """Name the indicator column of each of these levels."""
    return {f"{factor}={label}": Level(factor, str(label)) for label in labels}
