"""Products that are looked up in a matrix which holds them all."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ess_core.data.sufficient import SufficientData
from ess_core.model.products.base import DEPENDENT, ModelProducts, Products, WholeGram
from ess_core.model.products.links import Links, links_in
from ess_core.support.arrays import Floats, Floats32, Ints


@dataclass(frozen=True, eq=False)
class SufficientProducts(Products):
    kind: ClassVar[str] = "sufficient statistics"

    given: SufficientData

    @property
    def data(self) -> SufficientData:
        return self.given

    @property
    def dof(self) -> int:
        return max(round((self.given.n - 1) / self.given.inflation), 2)

    @property
    def product_length(self) -> int:
        return 1

    @property
    def nbytes(self) -> int:
        return self.given.predictors.correlations.nbytes

    def of_models(self, members: Ints, share: ArrayLike | None = None) -> ModelProducts:
        xx = self.given.predictors.correlations[members[..., :, None], members[..., None, :]]
        xy = self.given.response_correlations[members][..., None]
        return ModelProducts(xx * self.dof, xy * self.dof, np.full((1, 1), float(self.dof)), 0.0)

    def with_residuals(self, members: Ints) -> Floats32:
        rows, xy = self.given.predictors.correlations[members], self.given.response_correlations
        slopes = np.linalg.pinv(rows[:, members], DEPENDENT, hermitian=True) @ xy[members]
        left = max(1 - float(slopes @ xy[members]), DEPENDENT)
        return ((xy - slopes @ rows) / np.sqrt(left)).astype(np.float32)[:, None]

    def correlations(self, rows: Ints, columns: Ints, dtype: DTypeLike = np.float64) -> Floats:
        return self.given.predictors.correlations[np.ix_(rows, columns)].astype(dtype, copy=False)

    def correlations_among(self, predictors: Ints) -> Callable[[Ints], Floats]:
        return lambda places: self.correlations(predictors[places], predictors)

    def rough_correlations(self, rows: Ints) -> Floats32:
        return self.given.predictors.correlations[rows].astype(np.float32)

    def links(self) -> Links:
        predictors = self.given.predictors
        return predictors.once("links", lambda: links_in(predictors.correlations))

    def for_kernel(self) -> WholeGram:
        xy = self.given.response_correlations[None, :] * np.sqrt(self.dof)
        return WholeGram(self.given.predictors.correlations, xy, np.full((1, 1), float(self.dof)))

    def alone(self, index: int) -> Self:
        return self
