"""Products for few predictors. All are made at once, and from then on none costs more with more samples."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ess_core.data.dataset import Dataset, Predictors
from ess_core.model.products.base import DEPENDENT, ModelProducts, TabledRows
from ess_core.model.products.gram import Gram
from ess_core.model.products.links import Links, links_in
from ess_core.model.products.regression import Regression
from ess_core.support.arrays import Floats, Floats32, Ints, chunks
from ess_core.support.machine import one_blas_thread

# Up to this many, BLAS makes all of X'X sooner than the chains would ask for its parts.
MOST_PREDICTORS = 3000
_SAMPLES_AT_ONCE = 1024


def independent_regression(dataset: Dataset) -> Regression:
    """Choose how to make the products. That depends on the size alone, since the two round differently."""
    return (TabledRegression if dataset.p <= MOST_PREDICTORS else Regression).of(dataset)


def raw_gram(predictors: Predictors) -> Gram:
    """Return the correlations of all the predictors, with no covariate taken out. They are made once."""
    return predictors.once("gram", lambda: Gram.of(predictors.unit))


@dataclass(frozen=True, eq=False)
class TabledRegression(Regression):
    """Its tables are made when first needed, and kept with the predictors for the next response."""

    @property
    def product_length(self) -> int:
        return 1

    @property
    def nbytes(self) -> int:
        return super().nbytes + 8 * self.dataset.p**2 * (2 if self.basis.size else 1)

    def of_models(self, members: Ints, share: ArrayLike | None = None) -> ModelProducts:
        xx = self._gram.between(members, members)
        xx *= self.dataset.n - 1
        return ModelProducts(xx, self._xy[members] * np.sqrt(self.dataset.n - 1), self._yy, 0.0)

    def with_residuals(self, members: Ints) -> Floats32:
        rows, xy = self._gram.with_all(members), self._xy
        slopes = np.linalg.pinv(rows[:, members], DEPENDENT, hermitian=True) @ xy[members]
        squares, axes = np.linalg.eigh(self._yy - slopes.T @ xy[members])
        lengths = np.sqrt(np.maximum(squares, DEPENDENT * self._yy.trace()))
        return ((xy - rows.T @ slopes) @ (axes / lengths)).astype(np.float32)

    def correlations(self, rows: Ints, columns: Ints, dtype: DTypeLike = np.float64) -> Floats:
        values = self._gram.between(rows, columns)
        values *= self._inverse_lengths[rows, None]
        values *= self._inverse_lengths[columns]
        return np.clip(values, -1, 1, out=values).astype(dtype, copy=False)

    def correlations_among(self, predictors: Ints) -> Callable[[Ints], Floats]:
        return lambda places: self.correlations(predictors[places], predictors)

    def rough_correlations(self, rows: Ints) -> Floats32:
        return (self._gram.with_all(rows) * self._inverse_lengths[rows, None]).astype(np.float32)

    def links(self) -> Links:
        raw = self._raw_gram
        return self.dataset.predictors.once("tabled links", lambda: links_in(raw.columns, raw.slot_of))

    def for_kernel(self) -> TabledRows:
        xy = np.ascontiguousarray(self._xy.T)
        return TabledRows(self.dataset.predictors.unit, self.responses, self._gram, xy)

    @property
    def _raw_gram(self) -> Gram:
        return raw_gram(self.dataset.predictors)

    @cached_property
    def _gram(self) -> Gram:
        """For predictors of length one, from which the covariates are then taken out."""
        if not self.basis.size:
            return self._raw_gram
        return self.dataset.predictors.latest("adjusted gram", self.basis, self._adjusted_gram)

    def _adjusted_gram(self) -> Gram:
        raw, unit = self._raw_gram, self.dataset.predictors.unit
        loadings = np.zeros((len(unit), self.basis.shape[1]))
        with one_blas_thread():
            for start in range(0, self.dataset.n, _SAMPLES_AT_ONCE):
                part = slice(start, start + _SAMPLES_AT_ONCE)
                loadings += unit[:, part].astype(np.float64) @ self.basis[part]
            own = loadings[raw.held]
            explained = (own @ own.T).take(raw.slot_of, axis=1)
        return raw._replace(columns=np.subtract(raw.columns, explained, out=explained))

    @cached_property
    def _inverse_lengths(self) -> Floats:
        """Zero for a predictor of which the covariates leave nothing."""
        squared = self._gram.diagonal()
        return np.where(squared > DEPENDENT, squared, np.inf) ** -0.5

    @cached_property
    def _xy(self) -> Floats:
        """A row for each predictor, at length one."""
        return self.dataset.predictors.latest("products with responses", self.responses, self._multiply_y)

    def _multiply_y(self) -> Floats:
        """Multiply every predictor with the responses. Copies of one get one value, wherever they stand."""
        unit, raw = self.dataset.predictors.unit, self._raw_gram
        parts = chunks(len(raw.held), self.dataset.n)
        with one_blas_thread():
            blocks = [unit[raw.held[part]].astype(np.float64) @ self.responses.T for part in parts]
        return np.concatenate(blocks)[raw.slot_of]

    @cached_property
    def _yy(self) -> Floats:
        return (self.responses[:, None] * self.responses).sum(axis=-1)
