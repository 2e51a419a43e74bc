"""Products that are worked out from the samples, for samples that are independent."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ess_core.data.dataset import Dataset
from ess_core.data.scaling import unit_rows
from ess_core.model.products.base import DEPENDENT, ModelProducts, Products, RotatedRows, Rows, TabledRows
from ess_core.model.products.links import Links, links_among
from ess_core.support.arrays import Floats, Floats32, Ints, chunks
from ess_core.support.errors import InputError
from ess_core.support.machine import one_blas_thread
from ess_core.support.wording import some

MAX_RESPONSES = 32
_SAMPLES_PER_RESPONSE = 2  # degrees of freedom; with fewer, the residual covariance is all but singular
_WELL_APART = 1e-3  # Covariates with a smaller eigenvalue need a second round to be orthogonal.
_LEAST_UNSHARED = 1e-6  # of a response's variance, once the other responses have explained what they can


@dataclass(frozen=True, eq=False)
class Regression(Products):
    """The samples' responses and predictors, scaled to unit variance and then freed of the covariates."""

    kind: ClassVar[str] = "independent samples"

    dataset: Dataset
    responses: Floats  # a row each
    basis: Floats  # n × rank: orthonormal, spans the centred covariates

    @classmethod
    def of(cls, dataset: Dataset) -> Self:
        covariates = dataset.covariates.to_numpy(dtype=float)
        basis = dataset.predictors.latest("covariate basis", covariates, lambda: covariate_basis(covariates))
        rows = []
        for name, values in dataset.responses.items():
            y = unit_rows(values[None, :])[0][0]
            rows.append(y - basis @ (basis.T @ y))
            if rows[-1] @ rows[-1] < DEPENDENT or dataset.n - basis.shape[1] < 3:
                raise InputError(
                    f"The covariates leave nothing of {name} to explain in {dataset.n} samples. "
                    "Use fewer covariates.",
                    "covariates",
                )
        regression = cls(dataset, np.array(rows) * np.sqrt(dataset.n - 1), basis)
        if dataset.q > 1:
            _check_joint(regression)
        return regression

    def alone(self, index: int) -> Self:
        return replace(self, dataset=self.dataset.alone(index), responses=self.responses[index : index + 1])

    @property
    def data(self) -> Dataset:
        return self.dataset

    @property
    def y(self) -> Floats:
        """The response, where there is only one."""
        (only,) = self.responses
        return only

    @property
    def dof(self) -> int:
        return self.dataset.n - 1 - self.basis.shape[1]

    @property
    def nbytes(self) -> int:
        return self.dataset.predictors.unit.nbytes

    def columns(self, indices: ArrayLike) -> Floats:
        """The chosen predictors on the scale of the responses, a column each."""
        X = self.dataset.predictors.unit[np.asarray(indices, dtype=np.intp)].T.astype(np.float64)
        X *= np.sqrt(self.dataset.n - 1)
        return self.adjust(X)

    def adjust(self, values: Floats) -> Floats:
        """Take the intercept and the covariates out of any variables, which have a row per sample."""
        centred = values - values.mean(axis=0)
        return centred - self.basis @ (self.basis.T @ centred) if self.basis.size else centred

    def shuffled(self, residuals: Floats, order: Ints) -> Floats:
        """Permute residuals in a way that keeps their distribution if no predictor has an effect."""
        return residuals[order]

    def unexplained(self, residuals: Floats) -> Floats:
        """What is left of residuals after all that the model says of them, in their own units."""
        return self.adjust(residuals)

    def of_models(self, members: Ints, share: ArrayLike | None = None) -> ModelProducts:
        distinct, place = np.unique(members, return_inverse=True)
        if members.ndim > 1 and len(distinct) ** 2 < members.size * members.shape[-1]:
            # Draws share most of their members, so it is quicker to multiply each pair once.
            once, place = self.of_models(distinct), place.reshape(members.shape)
            return replace(once, xx=once.xx[place[..., :, None], place[..., None, :]], xy=once.xy[place])
        X, Y = self.dataset.predictors.unit[members] * np.sqrt(self.dataset.n - 1), self.responses
        xx, loadings = X @ X.mT, X @ self.basis
        if loadings.size:  # NumPy takes longer over an empty product than over X'X
            xx -= loadings @ loadings.mT
        return ModelProducts(xx, X @ Y.T, Y @ Y.T, 0.0)

    def with_residuals(self, members: Ints) -> Floats32:
        X, Y = self.columns(members), self.responses.T
        rest = Y - X @ np.linalg.lstsq(X, Y)[0] if len(members) else Y
        # The adjustment is symmetric, so making it twice to Y spares making it to X.
        return self.dataset.predictors.unit @ self.adjust(np.linalg.qr(rest)[0]).astype(np.float32)

    def products_with(self, values: Floats) -> Floats:
        """The product of every predictor with some adjusted variables, a row per predictor.

        X is neither copied nor adjusted, since the adjustment is symmetric and can be made to `values`.
        """
        unit, adjusted = self.dataset.predictors.unit, self.adjust(values) * np.sqrt(self.dataset.n - 1)
        return np.concatenate([unit[part].astype(np.float64) @ adjusted for part in chunks(*unit.shape)])

    def squared_lengths(self) -> Floats:
        """The product of every predictor with itself."""
        unit = self.dataset.predictors.unit
        blocks = (unit[part].astype(np.float64) for part in chunks(*unit.shape))
        lengths = [np.vecdot(X, X) - np.square(X @ self.basis).sum(1) for X in blocks]
        return (self.dataset.n - 1) * np.concatenate(lengths)

    def correlations(self, rows: Ints, columns: Ints, dtype: DTypeLike = np.float64) -> Floats:
        targets, values = self._directions(rows).astype(dtype), np.empty((len(rows), len(columns)), dtype)
        for part in chunks(len(columns), self.dataset.n):  # so that X is never copied whole
            values[:, part] = targets @ self._directions(columns[part]).astype(dtype, copy=False).T
        return np.clip(values, -1, 1, out=values)

    def correlations_among(self, predictors: Ints) -> Callable[[Ints], Floats]:
        directions = self._directions(predictors)
        return lambda places: directions[places] @ directions.T

    def rough_correlations(self, rows: Ints) -> Floats32:
        key = tuple(rows.tolist())
        if (found := self._last_correlations.get(key)) is None:
            unit, targets = self.dataset.predictors.unit, self._directions(rows).T.astype(np.float32)
            found = np.concatenate([unit[part] @ targets for part in chunks(*unit.shape)]).T
            if len(rows) > 1:
                self._last_correlations.clear()
                self._last_correlations[key] = found
        return found

    @cached_property
    def _last_correlations(self) -> dict[tuple[int, ...], Floats32]:
        """The tuners and the probe keep asking for a model's strong members, and a pass over X is dear."""
        return {}

    def links(self) -> Links:
        predictors = self.dataset.predictors
        return predictors.once("links", lambda: links_among(predictors.unit))

    def for_kernel(self) -> Rows | TabledRows | RotatedRows:
        return Rows(self.dataset.predictors.unit, self.responses, self.basis)

    def _directions(self, predictors: Ints) -> Floats:
        """A row of length one for each predictor; of zeros if the covariates leave nothing of it."""
        rows = self.dataset.predictors.unit[predictors].astype(np.float64)
        if self.basis.size:
            rows -= (rows @ self.basis) @ self.basis.T
        squared = np.einsum("ij,ij->i", rows, rows)
        rows /= np.sqrt(np.where(squared > DEPENDENT, squared, np.inf))[:, None]
        return rows


def _check_joint(regression: Regression) -> None:
    dataset, names = regression.dataset, np.array(list(regression.dataset.responses), dtype=object)
    most = min(MAX_RESPONSES, max(1, regression.dof // _SAMPLES_PER_RESPONSE))
    if dataset.q > most:
        limit = "The limit is" if most == MAX_RESPONSES else f"With {dataset.n:,} samples the limit is"
        raise InputError(
            f"There are {dataset.q:,} responses ({some(names)}). {limit} {most} in one run. "
            "Choose fewer, or scan them one at a time.",
            "response",
        )
    eigenvalues, vectors = np.linalg.eigh(np.corrcoef(regression.responses))
    if eigenvalues[0] < _LEAST_UNSHARED:
        involved = names[np.abs(vectors[:, 0]) > 0.01]
        raise InputError(
            f"The responses {some(involved)} are linearly dependent: one follows from the others"
            f"{' and the covariates' if regression.basis.size else ''}. Leave one of them out.",
            "response",
        )


@one_blas_thread()
def covariate_basis(covariates: Floats) -> Floats:
    """Return orthonormal columns that span the centred covariates. An SVD is slow for many levels."""
    varying = np.flatnonzero(np.ptp(covariates, axis=0) > 0)
    rows = np.empty((len(varying), len(covariates)))
    for part in chunks(*rows.shape):
        rows[part] = unit_rows(covariates.T[varying[part]])[0]
    while True:
        squares, axes = np.linalg.eigh(rows @ rows.T)
        spanned = squares > DEPENDENT
        rows = (axes[:, spanned] / np.sqrt(squares[spanned])).T @ rows
        if squares[spanned].min(initial=1) > _WELL_APART:
            return rows.T
