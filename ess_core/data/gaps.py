"""Which values of a Dataset's predictors were missing, before they were filled."""

import numpy as np
from numpy.typing import ArrayLike

from ess_core.data.dataset import Dataset
from ess_core.support.arrays import Bools


def filled_calls(dataset: Dataset, predictors: ArrayLike | slice) -> Bools:
    """A value for each sample; for several predictors, a row of them each."""
    account = dataset.account
    rows = predictors if isinstance(predictors, slice) else np.asarray(predictors)
    if account.gaps is not None:
        return np.unpackbits(account.gaps[rows], axis=-1, count=dataset.n).astype(bool)
    # Runs of formats 1 and 2 do not say. They filled with the mean, which is 0 on this scale.
    lacking = 0 if account.missing_share is None else np.round(account.missing_share[rows] * dataset.n)
    if not np.any(lacking):
        return np.zeros((*dataset.predictors.mean[rows].shape, dataset.n), bool)
    is_mean = np.abs(dataset.predictors.unit[rows]) < 1e-7
    return is_mean & np.expand_dims(is_mean.sum(axis=-1) == lacking, -1)
