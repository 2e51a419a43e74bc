"""The prior probability of each predictor, as a line along the genome."""

import numpy as np

from ess_app.plots.peaks import thin_peaks
from ess_app.plots.predictor_axis import PredictorAxis
from ess_core.posterior.posterior import Posterior
from ess_core.support.arrays import Floats

_MOST_STEPS = 2_000


def prior_line(posterior: Posterior, axis: PredictorAxis) -> tuple[Floats, Floats]:
    """The corners of a line that is level, unless weights make it step halfway between two predictors."""
    order = np.argsort(axis.x, kind="stable")
    x, prior = axis.x[order], posterior.prior_inclusion[order]
    starts = np.flatnonzero(np.diff(prior, prepend=-1))
    if len(starts) > _MOST_STEPS:  # Each peak keeps the step down that follows it, and so its width.
        peaks = thin_peaks(prior[starts], _MOST_STEPS // 2)
        starts = starts[np.unique(np.concatenate([[0], peaks, np.minimum(peaks + 1, len(starts) - 1)]))]
    low, high = axis.limits
    edges = np.concatenate([[low], (x[starts[1:] - 1] + x[starts[1:]]) / 2, [high]])
    return np.repeat(edges, 2)[1:-1], np.repeat(prior[starts], 2)
