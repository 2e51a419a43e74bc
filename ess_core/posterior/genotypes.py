"""Tell a genotype, or any other grouping, from a measurement."""

import numpy as np

from ess_core.arrays import Ints
from ess_core.data.dataset import Dataset

MISSING = "missing"
_MOST_GROUPS = 3


def genotype_groups(dataset: Dataset, predictor: int) -> tuple[Ints, list[str]] | None:
    """Each sample's group and the groups' labels, or None if the predictor takes many values."""
    predictors, shares = dataset.predictors, dataset.account.missing_share
    levels, group = np.unique(predictors.unit[predictor], return_inverse=True)
    # A missing value was filled with the mean, which is 0 on this scale. So may a real value be.
    is_mean = np.abs(levels[group]) < 1e-7
    filled = (
        shares is not None and shares[predictor] > 0 and is_mean.sum() == round(shares[predictor] * dataset.n)
    )
    if len(levels) - filled > _MOST_GROUPS:
        return None
    values = predictors.mean[predictor] + predictors.length[predictor] * levels.astype(float)
    decimals = 4 - int(np.log10(np.ptp(values)))
    labels = [f"{round(value, decimals) + 0:g}" for value in values]
    if filled:
        place = int(group[is_mean][0])
        labels = [*labels[:place], *labels[place + 1 :], MISSING]
        group = np.where(is_mean, len(labels) - 1, group - (group > place))
    return group, labels
