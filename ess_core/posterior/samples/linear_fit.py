"""Predictions averaged over models. They are linear in the effects, so the averaged effects give them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ess_core.data.dataset import Dataset
from ess_core.data.scaling import unit_rows
from ess_core.data.terms.columns import for_new_samples
from ess_core.model.products.base import DEPENDENT
from ess_core.posterior.samples.background import fitted_background, new_background
from ess_core.posterior.samples.new_samples import NewSamples
from ess_core.support.arrays import Floats, Ints, chunks
from ess_core.support.errors import InputError


@dataclass(frozen=True, eq=False)
class LinearFit:
    dataset: Dataset
    used: Ints
    effects: Floats  # of those in `used`
    covariate_effects: Floats
    fitted: Floats
    background_weights: Floats  # by sample
    terms: Dataset | None = None  # if the predictors of `dataset` are the columns that these offer

    @classmethod
    def of(cls, dataset: Dataset, effects: Floats, background_weights: Floats) -> "LinearFit":
        if np.isnan(effects).any():
            raise InputError("The run has kept no sweep after its burn-in yet, so it cannot predict.")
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
        """A missing value counts as its variable's mean. So does a covariate that the user did not give."""
        dataset = self.dataset
        new = NewSamples.of(X, "X", replace(dataset, predictors=dataset.as_given.predictors))
        centred = self._values(new, covariates) - dataset.predictors.mean[self.used]
        prediction = dataset.response.mean() + np.nan_to_num(centred) @ self.effects
        prediction += new_background(dataset, self.background_weights, new)
        given = dataset.as_given.covariates  # Those that were chosen for the user come after these.
        if len(names := given.columns):
            fixed = new.covariates(covariates, dataset.as_given).values(names) - given.mean().to_numpy()
            prediction += np.nan_to_num(fixed) @ self.covariate_effects[: len(names)]
        elif covariates is not None:
            raise InputError("This run has no covariates, so a prediction cannot use any.", "covariates")
        return pd.Series(prediction, new.frame.index, name=dataset.response_name)

    def _values(self, new: NewSamples, covariates: Any) -> Floats:
        if self.terms is None:
            return new.values(self.dataset.predictors.names[self.used])
        given = self.dataset.as_given
        return for_new_samples(
            self.terms, self.used, new.values, lambda names: new.covariates(covariates, given).values(names)
        )
