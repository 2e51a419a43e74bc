"""The model as it has been chosen so far, with a rough fit of each response under it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ess_core.choosing.leftover import Leftover
from ess_core.choosing.rough_fit import RoughFit
from ess_core.data.chosen import Choice, ChosenModel, Rescaling
from ess_core.data.coding import LOGARITHM
from ess_core.data.dataset import Dataset
from ess_core.data.terms.columns import coded
from ess_core.data.terms.making import Pair
from ess_core.model.priors.prior import Prior
from ess_core.model.products.kinship import KinshipRegression
from ess_core.model.products.regression import Regression
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Floats

_LEAST_WEIGHT = 1e-30


@dataclass(frozen=True, eq=False)
class Pilot:
    """What a remedy is given. It returns the same pilot, or one made by the methods below."""

    dataset: Dataset
    prior: Prior
    settings: Settings
    pairs: tuple[Pair, ...] = ()  # of markers, that are to become terms
    curved: tuple[int, ...] = ()  # the skewed amounts whose logarithms clearly matter

    @cached_property
    def fits(self) -> list[RoughFit]:
        """One for each response. They take the samples to be independent."""
        regression = Regression.of(self._with_curves)
        return [RoughFit.of(regression.alone(index)) for index in range(self.dataset.q)]

    @cached_property
    def leftovers(self) -> list[Leftover]:
        """One for each response. They allow for kinship, if the model has it by now."""
        if self.dataset.kinship is None:
            return [Leftover.of(fit) for fit in self.fits]
        related = KinshipRegression.of(self._with_curves)
        return [Leftover.given_kinship(related.alone(index)) for index in range(self.dataset.q)]

    def choosing(self, choice: Choice, **fields: Any) -> "Pilot":
        """Record a choice, and give the dataset these new fields."""
        so_far = self._so_far
        chosen = replace(so_far, choices=(*so_far.choices, choice))
        pilot = replace(self, dataset=replace(self.dataset, chosen=chosen, **fields))
        if fields.keys() <= {"kinship"}:  # The fits do not depend on it.
            vars(pilot)["fits"] = self.fits
        return pilot

    def rescaling(self, choice: Choice, name: str, values: Floats, how: Rescaling | None) -> "Pilot":
        """Give one response new values. `how` is None if they are on the scale that it had."""
        so_far = self._so_far
        rescalings = so_far.rescalings | ({} if how is None else {name: how})
        chosen = ChosenModel(so_far.given, (*so_far.choices, choice), rescalings)
        return replace(self, dataset=replace(self.dataset.with_responses({name: values}), chosen=chosen))

    def handicapping(self, choice: Choice, handicaps: Floats) -> "Pilot":
        """Make each predictor need more evidence, by taking its handicap off its log prior weight."""
        weights = np.maximum(np.exp(handicaps.min() - handicaps), _LEAST_WEIGHT)
        given = self.dataset.weights
        return self.choosing(choice, weights=weights if given is None else weights * given)

    @property
    def _with_curves(self) -> Dataset:
        """The data with those logarithms as covariates, so that a curve is not taken for crooked noise."""
        dataset, rows = self.dataset, np.array(self.curved, dtype=np.int64)
        if not len(rows):
            return dataset
        names = [f"{name}:{LOGARITHM.kind}" for name in dataset.predictors.names[rows]]
        logarithms = pd.DataFrame(coded(dataset, rows, LOGARITHM).T, dataset.covariates.index, names)
        return replace(dataset, covariates=pd.concat([dataset.covariates, logarithms], axis=1))

    @property
    def _so_far(self) -> ChosenModel[Dataset]:
        return self.dataset.chosen or ChosenModel(self.dataset)
