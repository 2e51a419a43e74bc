"""The covariate that effects may depend on, as groups of samples or as a number."""

import numpy as np

from ess_core.data.coding import Coding
from ess_core.data.dataset import Dataset
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError
from ess_core.support.wording import suggestion

MOST_GROUPS = 12


def interaction_codings(dataset: Dataset) -> list[Coding]:
    """Return a coding for each group of `dataset.interact`, and a slope unless it has over two groups."""
    name, levels = dataset.interact, dataset.covariate_levels
    if name is None:
        return []
    own = {column: level for column, level in levels.items() if level.factor == name}
    if len(own) > MOST_GROUPS:
        raise InputError(
            f"{name} has {len(own):,} groups. An interaction is limited to {MOST_GROUPS}.", "interact"
        )
    if len(own) > 1:
        return [Coding("group", level.label, (column,)) for column, level in own.items()]
    column = next(iter(own), name)
    if column not in dataset.covariates:
        known = dataset.covariate_terms
        raise InputError(
            f"There is no covariate {name!r} to interact with. {suggestion(name, known)}", "interact"
        )
    values = dataset.covariates[column].to_numpy(dtype=float)
    distinct = np.unique(values).tolist()
    if len(distinct) < 2:
        raise InputError(f"{name} is the same in all samples, so no effect can depend on it.", "interact")
    slope = Coding("slope", "", (column,), -float(values.mean()))
    if len(distinct) > 2:
        return [slope]
    (low, high), step = distinct, distinct[1] - distinct[0]
    first, second = (own[column].other, own[column].label) if own else (f"{low:g}", f"{high:g}")
    return [
        Coding("group", first or f"not {second}", (column,), high / step, -1 / step),
        Coding("group", second, (column,), -low / step, 1 / step),
        slope,
    ]


def multiplier(coding: Coding, dataset: Dataset) -> Floats:
    """Return what the term is multiplied by in each sample, for a coding of a group or a slope."""
    values: Floats = dataset.covariates[coding.sources[0]].to_numpy(dtype=float)
    return coding.offset + coding.scale * values
