"""The test of one predictor at a time, on only the samples that have a value of it."""

import numpy as np

from ess_core.data.gaps import filled_calls
from ess_core.model.products.base import DEPENDENT
from ess_core.model.products.regression import Regression
from ess_core.support.arrays import Floats, Ints, chunks


def explained_in_typed(regression: Regression, predictors: Ints) -> tuple[Floats, Floats]:
    """The share of the responses that each predictor explains there, and the degrees of freedom there.

    The samples must be independent, so the regression must have no kinship.
    """
    from scipy.sparse import csr_array

    dataset, fixed = regression.dataset, 1 + regression.basis.shape[1]
    shared = np.column_stack([np.full(dataset.n, dataset.n**-0.5), regression.basis, regression.responses.T])
    shared /= np.linalg.norm(shared, axis=0)
    width, whole = shared.shape[1], shared.T @ shared
    explained, dof = np.zeros((2, len(predictors)))
    for part in chunks(len(predictors), max(dataset.n, width**2) // 4):
        filled = filled_calls(dataset, predictors[part])
        x = np.where(filled, 0.0, dataset.predictors.unit[predictors[part]].astype(np.float64))
        # The cross products over the typed samples, of the fixed columns, the responses and then x.
        products, lacking = np.empty((len(x), width + 1, width + 1)), csr_array(filled)
        for column in range(width):
            products[:, column, :-1] = whole[column] - lacking @ (shared * shared[:, [column]])
        products[:, -1, :-1] = products[:, :-1, -1] = x @ shared
        products[:, -1, -1] = np.vecdot(x, x)
        inverse, across = _inverse(products[:, :fixed, :fixed]), products[:, :fixed, fixed:]
        left = products[:, fixed:, fixed:] - across.mT @ inverse @ across
        xx, xy = left[:, -1, -1], left[:, -1, :-1]
        along = np.einsum("ji,jik,jk->j", xy, _inverse(left[:, :-1, :-1]), xy)
        explained[part] = along / np.where(xx > DEPENDENT, xx, np.inf)
        rank = np.einsum("jik,jki->j", inverse, products[:, :fixed, :fixed]).round()
        dof[part] = dataset.n - filled.sum(axis=1) - rank
    return explained, dof


def _inverse(matrices: Floats) -> Floats:
    """A covariate may be constant among the typed samples, and a response may too."""
    values, vectors = np.linalg.eigh(matrices)
    return vectors / np.where(values > DEPENDENT, values, np.inf)[:, None, :] @ vectors.mT
