"""Products for related samples, whose noise has the covariance h K + (1 - h) I. The prior of h is uniform."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ess_core.data.kinship.matrix import kinship_bytes
from ess_core.model.products.base import DEPENDENT, ModelProducts, RotatedRows
from ess_core.model.products.eigenbasis import Eigenbasis
from ess_core.model.products.regression import Regression
from ess_core.support.arrays import Floats, Ints, chunks

_FIRST_SHARES = (0.05, 0.95)
# In the middle of (0, 1), this many nodes over the posterior's standard deviation lie one of those apart.
_DENSITY = math.pi / 2
_FEWEST_NODES = 32


@dataclass(frozen=True, eq=False)
class KinshipRegression(Regression):
    """Its variables are whitened for one value of h, `share`, so that the samples are independent.

    The whitening is symmetric, so a row still belongs mostly to one sample.
    """

    kind: ClassVar[str] = "related samples"
    has_background: ClassVar[bool] = True

    share: float = 0.0

    @cached_property
    def eigenbasis(self) -> Eigenbasis:
        assert self.dataset.kinship is not None
        return Eigenbasis.of(self.dataset.kinship, self.basis)

    @cached_property
    def rotated_responses(self) -> Floats:
        """The responses in the coordinates of `eigenbasis`, and not whitened."""
        return self.eigenbasis.rotate(self.responses) / np.sqrt(self._precisions)

    @cached_property
    def _precisions(self) -> Floats:
        return self.eigenbasis.precisions(self.share)

    @property
    def nbytes(self) -> int:
        return super().nbytes + kinship_bytes(self.dataset.n, self.dataset.p) // 2

    def at(self, share: float) -> Self:
        if share == self.share:
            return self
        whitened = self.rotated_responses * np.sqrt(self.eigenbasis.precisions(share))
        return replace(self, responses=whitened @ self.eigenbasis.vectors.T, share=share)

    def share_nodes(self) -> tuple[Floats, Floats]:
        """Gauss-Legendre nodes, which crowd towards the ends, where the posterior is narrowest."""
        count = math.ceil(_DENSITY / self.eigenbasis.share_error(len(self.responses)))
        nodes, weights = np.polynomial.legendre.leggauss(max(_FEWEST_NODES, count))
        return (nodes + 1) / 2, np.log(weights / 2)

    def first_share(self, generator: np.random.Generator) -> float:
        return generator.uniform(*_FIRST_SHARES)

    def adjust(self, values: Floats) -> Floats:
        if not self.share:
            return super().adjust(values)
        vectors = self.eigenbasis.vectors
        return vectors @ (values.T @ vectors * np.sqrt(self._precisions)).T

    def shuffled(self, residuals: Floats, order: Ints) -> Floats:
        """Shuffle some residuals.

        Relatives are not exchangeable, so whiten, shuffle, and make them alike again (Abney 2015).
        """
        rotated = self.eigenbasis.rotate(self.adjust(residuals)[order])
        return self.eigenbasis.vectors @ (rotated / np.sqrt(self._precisions))

    def unexplained(self, residuals: Floats) -> Floats:
        """Predict each sample from all the others, by kinship and the covariates, and give the errors.

        A background fitted to the sample itself would soak up its noise, and flatter any predictor.
        """
        vectors, precisions = self.eigenbasis.vectors, self._precisions
        own_precisions = np.einsum("ik,ik,k->i", vectors, vectors, precisions)
        errors = vectors @ (precisions * (residuals @ vectors)) / np.maximum(own_precisions, DEPENDENT)
        return errors - errors.mean()

    def of_models(self, members: Ints, share: ArrayLike | None = None) -> ModelProducts:
        X = self.eigenbasis.rows_of(self.dataset.predictors)[members] * np.sqrt(self.dataset.n - 1)
        Y, precisions = (
            self.rotated_responses,
            self.eigenbasis.precisions(self.share if share is None else share),
        )
        weighted_x, weighted_y = (rows * precisions[..., None, :] for rows in (X, Y))
        log_volume = -np.log(precisions).sum(-1) / 2
        return ModelProducts(weighted_x @ X.mT, weighted_x @ Y.T, weighted_y @ Y.T, log_volume)

    def squared_lengths(self) -> Floats:
        rows = self.eigenbasis.rows_of(self.dataset.predictors)
        parts = [np.square(rows[part]) @ self._precisions for part in chunks(*rows.shape)]
        return (self.dataset.n - 1) * np.concatenate(parts)

    def for_kernel(self) -> RotatedRows:
        basis, rows = self.eigenbasis, self.eigenbasis.rows_of(self.dataset.predictors)
        return RotatedRows(rows, self.rotated_responses, basis.eigenvalues, basis.share_error(self.dataset.q))
