"""Tell a genotype, or any other grouping, from a measurement."""

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.support.arrays import Ints

_MOST_GROUPS = 3
_MOST_STRAYS = 0.1  # the share of samples outside the groups, such as those that were imputed elsewhere


def genotype_groups(dataset: Dataset, predictor: int) -> tuple[Ints, list[str]] | None:
    """Each sample's group and the groups' labels, or None if the predictor takes many values."""
    predictors, shares = dataset.predictors, dataset.account.missing_share
    unit = predictors.unit[predictor]
    # A missing value was filled with the mean, which is 0 on this scale. So may a real value be.
    filled = np.abs(unit) < 1e-7
    filled &= shares is not None and filled.sum() == round(shares[predictor] * dataset.n)
    levels, counts = np.unique(unit[~filled], return_counts=True)
    levels = np.sort(levels[np.argsort(-counts, kind="stable")[:_MOST_GROUPS]])
    grouped = np.isin(unit, levels)
    strays = np.count_nonzero(~grouped & ~filled)
    if strays > _MOST_STRAYS * dataset.n:
        return None
    values = predictors.mean[predictor] + predictors.length[predictor] * levels.astype(float)
    decimals = 4 - int(np.log10(np.ptp(values)))
    labels = [f"{round(value, decimals):zg}" for value in values]
    rest = [] if grouped.all() else ["other" if strays else "missing"]
    return np.where(grouped, np.searchsorted(levels, unit), len(levels)), labels + rest
