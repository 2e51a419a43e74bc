"""The usual test of one predictor at a time, to set beside the posterior."""

import math

import numpy as np

from ess_core.data.sufficient import SufficientData
from ess_core.model.products.base import DEPENDENT
from ess_core.model.spectrum import most_likely_share
from ess_core.model.target import Target
from ess_core.posterior.samples.typed_samples import explained_in_typed
from ess_core.support.arrays import Floats


def single_predictor_scores(target: Target) -> Floats:
    """-log10 of the p-value of each predictor's t test, with only the covariates beside it.

    With kinship it is the mixed model's test, at the h that is likeliest without predictors. With several
    responses it is Hotelling's test of no effect on any. Filled calls are no data, so their samples are left
    out; but not with kinship, where that would take a decomposition for each predictor.
    """
    from scipy.special import betainc, betaln

    data, regression = target.data, target.at(most_likely_share(target)).samples
    dof, shares = np.full(data.p, float(target.normal.dof)), data.account.missing_share
    if regression is None:
        if isinstance(data, SufficientData):
            dof[:] = data.n - 1  # The p-values are the study's own, whatever is allowed for its LD.
        explained = np.square(target.products.with_residuals(np.empty(0, np.int64)), dtype=float).sum(axis=1)
    else:
        lengths = regression.squared_lengths()
        along = regression.products_with(np.linalg.qr(regression.responses.T)[0])
        lengths = np.where(lengths > DEPENDENT * (data.n - 1), lengths, np.inf)
        explained = np.square(along).sum(axis=1) / lengths
        if shares is not None and not regression.has_background and len(gappy := np.flatnonzero(shares)):
            explained[gappy], dof[gappy] = explained_in_typed(regression, gappy)
    explained[dof <= data.q] = 0
    a, b = np.maximum(dof - data.q, 1) / 2, data.q / 2
    left = np.maximum(1 - explained, np.finfo(float).eps)
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = betainc(a, b, left)
        # The leading term of the tail, for p-values too small for a float.
        far = a * np.log(left) + (b - 1) * np.log(explained) - np.log(a) - betaln(a, b)
        return np.abs(np.where(p_value > 1e-300, np.log(p_value), far)) / math.log(10)
