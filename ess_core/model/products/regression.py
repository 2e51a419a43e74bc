"""The standardised regression that the posterior is defined on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ess_core.data.dataset import Dataset
from ess_core.data.scaling import unit_rows
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError

# Inverse-gamma prior on the residual variance.
A_SIGMA = 1e-6
B_SIGMA = 1e-3

# A unit-length column lies in the span of others if the squared length of what is left is below this.
DEPENDENT = 1e-9


@dataclass(frozen=True, eq=False)
class Regression:
    """`y` and the predictors scaled to unit variance, and then freed of the covariates."""

    dataset: Dataset
    y: Floats
    basis: Floats  # n × rank: orthonormal, spans the centred covariates

    @classmethod
    def of(cls, dataset: Dataset) -> "Regression":
        basis = _covariate_basis(dataset.covariates.to_numpy(dtype=float))
        y = unit_rows(dataset.response[None, :])[0][0]
        y = y - basis @ (basis.T @ y)
        if y @ y < DEPENDENT or dataset.n - basis.shape[1] < 3:
            raise InputError(
                f"The covariates leave nothing of {dataset.response_name} to explain in {dataset.n} samples. "
                "Use fewer covariates.",
                "covariates",
            )
        return cls(dataset, y * np.sqrt(dataset.n - 1), basis)

    @property
    def dof(self) -> int:
        """Samples, less the intercept and the rank of the covariates."""
        return self.dataset.n - 1 - self.basis.shape[1]

    @property
    def exponent(self) -> float:
        """The likelihood is proportional to (2 B_SIGMA + S) to the power of minus this."""
        return A_SIGMA + self.dof / 2

    def columns(self, indices: ArrayLike) -> Floats:
        """The chosen predictors on the scale of `y`, a column each."""
        X = self.dataset.predictors.unit[np.asarray(indices, dtype=np.intp)].T.astype(np.float64)
        X *= np.sqrt(self.dataset.n - 1)
        return self.adjust(X)

    def adjust(self, values: Floats) -> Floats:
        """Any variables, a row per sample, without what the intercept and the covariates explain."""
        centred = values - values.mean(axis=0)
        return centred - self.basis @ (self.basis.T @ centred)


def _covariate_basis(covariates: Floats) -> Floats:
    varying = covariates[:, np.ptp(covariates, axis=0) > 0]
    if not varying.size:
        return np.empty((len(covariates), 0))
    left, singular, _ = np.linalg.svd(unit_rows(varying.T)[0].T, full_matrices=False)
    return np.ascontiguousarray(left[:, singular**2 > DEPENDENT])
