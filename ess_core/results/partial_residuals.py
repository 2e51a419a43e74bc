"""The response without what covariates, kinship and other signals explain, to plot against a predictor."""

from typing import NamedTuple

import numpy as np

from ess_core.posterior.loci.finding import Signal, linkage
from ess_core.posterior.posterior import Posterior
from ess_core.results.signal_wording import pair_of
from ess_core.support.arrays import Floats, Ints


class PartialResiduals(NamedTuple):
    values: Floats  # in the response's units, and with its mean
    slope: float  # by least squares, per unit of the column that describes the predictor's effect
    other_signals: int  # how many were taken out


def partial_residuals(posterior: Posterior, predictor: int) -> PartialResiduals:
    """A signal with a caution stays in, since taking it out would hide the samples that it rests on."""
    regression = posterior.target.samples or posterior.regression  # in which each signal has its shape
    dataset = regression.dataset
    if dataset.classes is not None:  # Nothing can be taken out of a case, so groups show their plain shares.
        return PartialResiduals(dataset.response, np.nan, 0)
    draws, _ = posterior.draws.holding(np.array([predictor]))
    # A pair is plotted by its two markers' genotypes, so their own effects belong in the picture.
    pair = np.array(pair_of(dataset, predictor), dtype=np.int64)
    own = [predictor, *pair.tolist()]
    others = [
        signal.lead
        for signal in posterior.all_signals
        if predictor not in signal.members
        and not posterior.review.caution(signal)
        and not _is_rival(posterior, signal, draws)
        and not (len(pair) and linkage(posterior.target, pair, np.array([signal.lead])).any())
    ]
    values = dataset.predictors.values([*own, *others])
    values -= values.mean(axis=0)
    scale = values.std(axis=0)
    slopes = (
        np.linalg.lstsq(regression.adjust(values / scale), regression.adjust(dataset.response))[0] / scale
    )
    effect = values[:, : len(own)] @ slopes[: len(own)]
    errors = regression.unexplained(dataset.response - values @ slopes)
    return PartialResiduals(dataset.response.mean() + effect + errors, float(slopes[0]), len(others))


def _is_rival(posterior: Posterior, signal: Signal, draws: Ints) -> bool:
    """Whether most of these draws do without the signal."""
    return bool(len(draws)) and np.isin(draws, posterior.draws.holding(signal.members)[0]).mean() < 0.5
