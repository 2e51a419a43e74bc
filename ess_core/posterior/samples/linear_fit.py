"""Predictions averaged over models. They are linear in the effects, so the averaged effects give them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.data.scaling import unit_rows
from ess_core.data.terms.columns import for_new_samples
from ess_core.model.products.base import DEPENDENT
from ess_core.posterior.samples.background import fitted_background, new_background, new_kinship, own_kinship
from ess_core.posterior.samples.new_samples import NewSamples
from ess_core.posterior.samples.uncertainty import Points
from ess_core.support.arrays import Floats, Ints, chunks
from ess_core.support.errors import InputError

NO_DRAWS = "The run has kept no sweep after its burn-in yet, so it cannot predict."


@dataclass(frozen=True, eq=False)
class LinearFit:
    dataset: Dataset
    used: Ints
    effects: Floats  # of those in `used`
    covariate_effects: Floats
    fitted: Floats
    background_weights: Floats  # by sample
    terms: Data | None = None  # if the predictors of `dataset` are the columns that these offer

    @classmethod
    def of(cls, dataset: Dataset, effects: Floats, background_weights: Floats) -> "LinearFit":
        if np.isnan(effects).any():
            raise InputError(NO_DRAWS)
        used, predictors = np.flatnonzero(effects), dataset.predictors
        fitted = np.full(dataset.n, dataset.response.mean())
        for part in chunks(len(used), dataset.n):
            fitted += (effects * predictors.length)[used[part]] @ predictors.unit[used[part]]
        fitted += fitted_background(dataset, background_weights)
        # Under their flat prior, the covariates get the least-squares fit to what is left.
        covariates = dataset.covariates.to_numpy(dtype=float).T
        covariate_effects, varying = np.zeros(len(covariates)), np.ptp(covariates, axis=1) > 0
        if varying.any():
            unit, _, length = unit_rows(covariates[varying])
            weights = np.linalg.pinv(unit @ unit.T, rtol=DEPENDENT) @ unit @ (dataset.response - fitted)
            covariate_effects[varying] = weights / length
            fitted += weights @ unit
        return cls(dataset, used, effects[used], covariate_effects, fitted, background_weights)

    def predict(self, X: Any, covariates: Any = None) -> pd.Series:
        """The expected response of new samples, or without `X` of the run's own."""
        dataset = self.dataset
        if X is None:
            return pd.Series(self.fitted, dataset.sample_ids, name=dataset.response_name)
        new = self._samples(X)
        predictors, fixed = self._centred(new, covariates)
        departures = predictors @ self.effects + fixed @ self.covariate_effects
        return pd.Series(self._expected(departures, new), new.frame.index, name=dataset.response_name)

    def points(self, X: Any, covariates: Any = None) -> Points:
        """The same samples, as their intervals need them."""
        dataset = self.dataset
        if X is None:
            fixed = (dataset.covariates - dataset.covariates.mean()).to_numpy(dtype=float)
            predictors = dataset.predictors.values(self.used) - dataset.predictors.mean[self.used]
            return Points(np.ones(dataset.n), fixed, predictors, *own_kinship(dataset))
        new = self._samples(X)
        predictors, fixed = self._centred(new, covariates)
        return Points(np.ones(len(fixed)), fixed, predictors, *new_kinship(dataset, new))

    def fixed_effects(self) -> tuple[Floats, Points]:
        """The intercept and then the covariates' effects, with the points that give their intervals."""
        dataset, rows = self.dataset, 1 + len(self.covariate_effects)
        is_intercept, means = np.eye(rows)[0], dataset.covariates.mean().to_numpy(dtype=float)
        fixed = np.vstack([-means, np.eye(rows - 1)])
        predictors = np.outer(is_intercept, -dataset.predictors.mean[self.used])
        points = Points(is_intercept, fixed, predictors, np.zeros((rows, dataset.n)), np.zeros(rows))
        return self._linear_means(points), points

    def _linear_means(self, points: Points) -> Floats:
        departures = points.predictors @ self.effects + points.covariates @ self.covariate_effects
        return points.intercept * self.dataset.response.mean() + departures

    def _samples(self, X: Any) -> NewSamples:
        return NewSamples.of(X, "X", replace(self.dataset, predictors=self.dataset.as_given.predictors))

    def _centred(self, new: NewSamples, covariates: Any) -> tuple[Floats, Floats]:
        """The predictors in use and the covariates. A value that is missing or not given is the mean."""
        dataset = self.dataset
        centred = self._values(new, covariates) - dataset.predictors.mean[self.used]
        fixed = np.zeros((len(centred), len(self.covariate_effects)))
        given = dataset.as_given.covariates  # Those that were chosen for the user come after these.
        if len(names := given.columns):
            values = new.covariates(covariates, dataset.as_given).values(names)
            fixed[:, : len(names)] = values - given.mean().to_numpy()
        elif covariates is not None:
            raise InputError("This run has no covariates, so a prediction cannot use any.", "covariates")
        return np.nan_to_num(centred), np.nan_to_num(fixed)

    def _values(self, new: NewSamples, covariates: Any) -> Floats:
        if not isinstance(self.terms, Dataset):
            return new.values(self.dataset.predictors.names[self.used])
        given = self.dataset.as_given
        return for_new_samples(
            self.terms, self.used, new.values, lambda names: new.covariates(covariates, given).values(names)
        )

    def _expected(self, departures: Floats, new: NewSamples) -> Floats:
        """The response of samples whose variables add this much to what their means would give."""
        background = new_background(self.dataset, self.background_weights, new)
        return self.dataset.response.mean() + departures + background
