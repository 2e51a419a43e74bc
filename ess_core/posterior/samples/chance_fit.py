"""Each sample's probability of being a case, averaged over models."""

from dataclasses import dataclass

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.model.likelihoods.newton import chances
from ess_core.model.priors.prior import Coefficients
from ess_core.model.target import Target
from ess_core.posterior.binary.distinct_draws import DistinctDraws, logistic_of
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.estimates import INTERVAL
from ess_core.posterior.effects.mixtures import NORMAL_DOF, mixture_quantiles
from ess_core.posterior.samples.linear_fit import NO_DRAWS, LinearFit
from ess_core.posterior.samples.new_samples import NewSamples
from ess_core.posterior.samples.uncertainty import Points
from ess_core.support.arrays import Floats, Ints, chunks
from ess_core.support.errors import InputError

_MOST_FITS = 256


@dataclass(frozen=True, eq=False, kw_only=True)
class ChanceFit(LinearFit):
    """A fit of probabilities.

    They are not linear in the effects, so those have a column for each of many fits.
    """

    intercepts: Floats  # the log odds where every variable is at its mean
    shares: Floats  # of the draws

    def _expected(self, departures: Floats, new: NewSamples) -> Floats:
        return chances(self.intercepts + departures) @ self.shares

    def _linear_means(self, points: Points) -> Floats:
        departures = points.predictors @ self.effects + points.covariates @ self.covariate_effects
        return (np.outer(points.intercept, self.intercepts) + departures) @ self.shares


def chance_fit(target: Target, coefficients: Coefficients, draws: PooledDraws) -> ChanceFit:
    """Average the probabilities of evenly spaced draws, each at the mode of its coefficients."""
    if not len(draws):
        raise InputError(NO_DRAWS)
    likelihood, distinct = logistic_of(target), DistinctDraws.of(target, coefficients, draws, _MOST_FITS)
    dataset, shares = likelihood.samples.dataset, distinct.counts / distinct.counts.sum()
    used, fitted = np.unique(distinct.members[distinct.members >= 0]).astype(np.int64), np.zeros(dataset.n)
    effects, of_fixed = np.zeros((len(used), len(shares))), np.empty((len(likelihood.fixed), len(shares)))
    for rows, models, fit in distinct.fits():
        effects[np.searchsorted(used, models.members), rows[:, None]] = models.effects(fit)
        of_fixed[:, rows] = fit.mode[:, : len(of_fixed)].T
        fitted += shares[rows] @ chances(fit.log_odds)
    fixed = likelihood.fixed.T.astype(np.float64)
    return ChanceFit(
        dataset,
        used,
        effects / dataset.predictors.length[used, None],
        _by_covariate(dataset, fixed) @ of_fixed,
        fitted,
        np.zeros(dataset.n),
        intercepts=fixed.mean(axis=0) @ of_fixed,
        shares=shares,
    )


def log_odds_intervals(
    target: Target, coefficients: Coefficients, draws: PooledDraws, used: Ints, points: Points
) -> Floats:
    """Return the two ends of the 95% interval of the log odds at each point. In one fit they are normal."""
    likelihood, distinct = logistic_of(target), DistinctDraws.of(target, coefficients, draws, _MOST_FITS)
    dataset, fixed = likelihood.samples.dataset, likelihood.fixed.T.astype(np.float64)
    of_fixed = np.outer(points.intercept, fixed.mean(axis=0))
    of_fixed += points.covariates @ _by_covariate(dataset, fixed)
    of_used = points.predictors / dataset.predictors.length[used]
    location, scale = np.empty((2, len(of_used), len(distinct.counts)))
    for rows, models, fit in distinct.fits():
        for row, members, axes, mode, precision in zip(
            rows, models.members, models.to_members, fit.mode, fit.precision, strict=True
        ):
            along = of_used[:, np.searchsorted(used, members)] @ axes
            along[:, : fixed.shape[1]] = of_fixed
            location[:, row] = along @ mode
            scale[:, row] = np.sqrt(np.vecdot(along @ np.linalg.inv(precision), along))
    spaced = (np.arange(_MOST_FITS) + 0.5) / _MOST_FITS * distinct.counts.sum()
    fits, ends = np.searchsorted(distinct.counts.cumsum(), spaced), np.empty((2, len(of_used)))
    for part in chunks(len(of_used), len(fits)):
        starts, components = len(fits) * np.arange(part.stop - part.start), np.s_[part, fits]
        ends[:, part] = mixture_quantiles(
            starts, location[components].ravel(), scale[components].ravel(), NORMAL_DOF, INTERVAL
        )
    return ends


def _by_covariate(dataset: Dataset, fixed: Floats) -> Floats:
    """Express each column of `fixed`, but for its mean, in the covariates' own units."""
    values = dataset.covariates.to_numpy(dtype=float)
    spreads = np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), np.inf)
    standardised = (values - values.mean(axis=0)) / spreads
    return np.linalg.lstsq(standardised, fixed - fixed.mean(axis=0), rcond=1e-6)[0] / spreads[:, None]
