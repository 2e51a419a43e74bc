"""The part of the responses that follows kinship, once the selected predictors have had theirs."""

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.model.priors.prior import Coefficients
from ess_core.model.products.kinship import KinshipRegression
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.conditionals import affordable, conditionals
from ess_core.posterior.effects.estimates import INTERVAL
from ess_core.posterior.samples.new_samples import NewSamples
from ess_core.sampling.records import RunRecord
from ess_core.support.arrays import Floats, chunks


def background_weights(target: Target, coefficients: Coefficients, draws: PooledDraws) -> Floats:
    """A row for each response and a column for each sample. The expected background is K times a row.

    Given a draw, a row is h P (y - X β). It is in the units of the response, and zero without kinship.
    """
    regression = target.samples
    if not isinstance(regression, KinshipRegression) or draws.shares is None or not len(draws):
        return np.zeros((target.data.q, target.data.n))
    dataset, eigenbasis, chosen = regression.dataset, regression.eigenbasis, affordable(draws, target)
    shares, rows = draws.shares[chosen], eigenbasis.rows_of(dataset.predictors)
    total, scale = np.zeros_like(regression.rotated_responses), np.sqrt(dataset.n - 1)
    for part in conditionals(target, coefficients, draws.take(chosen)):
        residuals = regression.rotated_responses - scale * part.location.mT @ rows[part.members]
        h = shares[part.rows]
        total += np.einsum("di,dri->ri", h[:, None] * eigenbasis.precisions(h), residuals)
    deviations = dataset.response_lengths / scale
    return deviations[:, None] * (total / len(chosen)) @ eigenbasis.vectors.T


def background_share(target: Target, record: RunRecord) -> tuple[float, float, float] | None:
    """Return the posterior mean of h and its 95% interval. None without kinship, or during burn-in."""
    if not target.products.has_background or not record.kept:
        return None
    low, high = np.quantile(record.background_shares, INTERVAL).tolist()
    return record.mean_background_share, low, high


def fitted_background(dataset: Dataset, weights: Floats) -> Floats | float:
    """Return the expected background of the run's own samples, from one row of `background_weights`."""
    return 0.0 if dataset.kinship is None else dataset.kinship.matrix @ weights


def new_background(dataset: Dataset, weights: Floats, new: NewSamples) -> Floats:
    """Return the expected background of new samples.

    Kinship from markers is the same as a small effect of every marker, which new samples have too. A given
    matrix says nothing about them, so theirs is then zero.
    """
    background, kinship = np.zeros(len(new.frame)), dataset.kinship
    if kinship is not None and (markers := kinship.markers) is not None:
        p, n = markers.unit.shape
        for part in chunks(p, max(n, len(background))):
            effects = (markers.unit[part] @ weights) * (n - 1) / p / markers.length[part]
            background += np.nan_to_num(new.values(markers.names[part]) - markers.mean[part]) @ effects
    return background


def own_kinship(dataset: Dataset) -> tuple[Floats, Floats]:
    """Return the same as `new_kinship` for the run's own samples."""
    related = np.empty((dataset.n, 0)) if dataset.kinship is None else dataset.kinship.matrix
    return related, related.diagonal()


def new_kinship(dataset: Dataset, new: NewSamples) -> tuple[Floats, Floats]:
    """Return each new sample's kinship with the run's samples, and with itself.

    Under a given matrix they count as unrelated. Without kinship the first has no columns.
    """
    rows, kinship = len(new.frame), dataset.kinship
    related = np.zeros((rows, 0 if kinship is None else dataset.n))
    if kinship is None or (markers := kinship.markers) is None:
        return related, np.ones(rows)
    own, (p, n) = np.zeros(rows), markers.unit.shape
    for part in chunks(p, max(n, rows)):
        scaled = np.nan_to_num(new.values(markers.names[part]) - markers.mean[part]) / markers.length[part]
        related += scaled @ markers.unit[part]
        own += np.vecdot(scaled, scaled)
    return related * (n - 1) / p, own * (n - 1) / p


def with_background(target: Target, weights: Floats, related: Floats, own: Floats) -> tuple[Floats, Floats]:
    """Improve weights of the run's responses by kinship, and return them with the variance that they leave.

    Each row of `weights` is for one point, whose kinship is `related` and `own`, as `new_kinship` gives it.
    """
    regression, share = target.samples, target.products.share
    if not isinstance(regression, KinshipRegression) or regression.dataset.kinship is None:
        return weights, np.vecdot(weights, weights)
    kinship, vectors = regression.dataset.kinship.matrix, regression.eigenbasis.vectors
    precisions = regression.eigenbasis.precisions(share)
    weights = weights + share * ((related - weights @ kinship) @ vectors * precisions) @ vectors.T
    background = own + np.vecdot(weights @ kinship - 2 * related, weights)
    return weights, share * background + (1 - share) * np.vecdot(weights, weights)
