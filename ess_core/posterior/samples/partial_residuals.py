"""The response without what covariates, kinship and other signals explain, to plot against a predictor."""

from typing import NamedTuple

import numpy as np

from ess_core.model.products.regression import DEPENDENT, Regression
from ess_core.posterior.credible_sets import Signal
from ess_core.posterior.posterior import Posterior
from ess_core.support.arrays import Floats, Ints


class PartialResiduals(NamedTuple):
    values: Floats  # in the response's units, and with its mean
    slope: float  # by least squares, per unit of the predictor
    other_signals: int  # how many were taken out


def partial_residuals(posterior: Posterior, predictor: int) -> PartialResiduals:
    """A signal with a caution stays in, since taking it out would hide the samples that it rests on."""
    dataset, regression = posterior.dataset, posterior.regression
    draws, _ = posterior.draws.holding(np.array([predictor]))
    others = [
        signal.lead
        for signal in posterior.all_signals
        if predictor not in signal.members
        and not posterior.review.caution(signal)
        and not _is_rival(posterior, signal, draws)
    ]
    values = dataset.predictors.values([predictor, *others])
    values -= values.mean(axis=0)
    scale = values.std(axis=0)
    slopes = (
        np.linalg.lstsq(regression.adjust(values / scale), regression.adjust(dataset.response))[0] / scale
    )
    partial = dataset.response - values[:, 1:] @ slopes[1:]
    if dataset.kinship is not None:
        effect = slopes[0] * values[:, 0]
        errors = _errors_from_relatives(regression, partial - effect)
        partial = dataset.response.mean() + effect + errors - errors.mean()
        return PartialResiduals(partial, float(slopes[0]), len(others))
    covariates = dataset.covariates.to_numpy(dtype=float)
    if (varying := covariates[:, np.ptp(covariates, axis=0) > 0]).size:
        varying = (varying - varying.mean(axis=0)) / varying.std(axis=0)
        partial = partial - varying @ np.linalg.lstsq(varying, partial - slopes[0] * values[:, 0])[0]
    return PartialResiduals(partial, float(slopes[0]), len(others))


def _errors_from_relatives(regression: Regression, residuals: Floats) -> Floats:
    """What is left of each sample once it is predicted from all the others, by kinship and the covariates.

    A background fitted to the sample itself would soak up its noise, and make any predictor look decisive.
    """
    assert regression.rotation is not None
    vectors, precisions = regression.rotation.vectors, regression.rotation.precisions(regression.share)
    own_precisions = np.einsum("ik,ik,k->i", vectors, vectors, precisions)
    return vectors @ (precisions * (residuals @ vectors)) / np.maximum(own_precisions, DEPENDENT)


def _is_rival(posterior: Posterior, signal: Signal, draws: Ints) -> bool:
    """Whether most of these draws do without the signal."""
    return bool(len(draws)) and np.isin(draws, posterior.draws.holding(signal.members)[0]).mean() < 0.5
