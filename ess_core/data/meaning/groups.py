"""Numbers that are labels, such as those of batches, sites and years."""

import re

import numpy as np
import pandas as pd

from ess_core.support.arrays import Floats

_FEW = 10
_MOST_NUMBERED = 30
_SAMPLES_FOR_EACH = 3


def _titled(words: str) -> re.Pattern[str]:
    return re.compile(rf"(.*[ _.-])?({words})s?([ _.-]?(id|no|nr|num|number|code|name))?", re.IGNORECASE)


_TRIAL = "env(ironment)?|trial|site|loc(ation)?|year|yr|season|rep(licate|lication)?|block|exp(eriment)?"
TRIAL_TITLE = _titled(f"{_TRIAL}|batch|plate|run|treatment|trt|nursery|field|tray|chamber")
_GROUP_TITLE = _titled(
    f"{_TRIAL}|batch|plate|chip|lane|flowcell|cage|litter|pen|tank|herd|flock|farm|family|fam|sire|dam|"
    "cohort|cent(er|re)|clinic|hospital|lab|operator|technician|group|cluster|(sub)?pop(ulation)?|region|country|"
    "run|set|room|rack|field|tray|slide|array|machine|instrument|study|wave|breed|strain|race|origin"
)


def are_labels(name: str, values: Floats) -> bool:
    """Whether a covariate's numbers are to be groups.

    Groups include the slope, so they are the safe reading wherever the samples can pay for them.
    """
    given = values[~np.isnan(values)]
    levels = np.unique(given)
    if len(levels) < 3 or (levels % 1).any():
        return False
    if _GROUP_TITLE.fullmatch(name):
        return len(levels) <= len(given) / 2
    is_numbered = levels[0] in (0, 1) and np.ptp(levels) == len(levels) - 1 < _MOST_NUMBERED
    is_affordable = (_SAMPLES_FOR_EACH + 1) * len(levels) <= len(given)
    return are_few(len(levels), len(given)) or (is_numbered and is_affordable)


def are_few(levels: int, samples: int) -> bool:
    return levels <= min(_FEW, samples / _SAMPLES_FOR_EACH)


def as_groups(values: Floats) -> pd.Categorical:
    """Return the numbers as labels, in their own order."""
    codes, levels = pd.factorize(values, sort=True)
    merged, labels = pd.Index([f"{level:.15g}" for level in levels]).factorize()  # 0.1 + 0.2 is 0.3
    return pd.Categorical.from_codes(np.append(merged, -1)[codes], labels)
