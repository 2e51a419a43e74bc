"""The response without what covariates, kinship and other signals explain, to plot against a predictor."""

from typing import NamedTuple

import numpy as np

from ess_core.posterior.analysis import Analysis
from ess_core.posterior.credible_sets import Signal
from ess_core.support.arrays import Floats, Ints


class PartialResiduals(NamedTuple):
    values: Floats  # in the response's units, and with its mean
    slope: float  # by least squares, per unit of the predictor
    other_signals: int  # how many were taken out


def partial_residuals(analysis: Analysis, predictor: int) -> PartialResiduals:
    """A signal with a caution stays in, since taking it out would hide the samples that it rests on."""
    dataset, regression = analysis.dataset, analysis.regression
    draws, _ = analysis.sample.holding(np.array([predictor]))
    others = [
        signal.lead
        for signal in (*analysis.signals, *analysis.weak_signals)
        if predictor not in signal.members
        and not analysis.review.caution(signal)
        and not _is_rival(analysis, signal, draws)
    ]
    values = dataset.predictors.values([predictor, *others])
    values -= values.mean(axis=0)
    scale = values.std(axis=0)
    slopes = (
        np.linalg.lstsq(regression.adjust(values / scale), regression.adjust(dataset.response))[0] / scale
    )
    partial = dataset.response - values[:, 1:] @ slopes[1:]
    if dataset.kinship is not None:
        # The expected background is h K P times the residuals, and to whiten twice is to multiply by P.
        weights = regression.adjust(regression.adjust(partial - slopes[0] * values[:, 0]))
        partial = partial - dataset.kinship.matrix @ (regression.share * weights)
    covariates = dataset.covariates.to_numpy(dtype=float)
    if (varying := covariates[:, np.ptp(covariates, axis=0) > 0]).size:
        varying = (varying - varying.mean(axis=0)) / varying.std(axis=0)
        partial = partial - varying @ np.linalg.lstsq(varying, partial - slopes[0] * values[:, 0])[0]
    return PartialResiduals(partial, float(slopes[0]), len(others))


def _is_rival(analysis: Analysis, signal: Signal, draws: Ints) -> bool:
    """Whether most of these draws do without the signal."""
    return bool(len(draws)) and np.isin(draws, analysis.sample.holding(signal.members)[0]).mean() < 0.5
