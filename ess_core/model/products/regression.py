"""The standardised regression that the posterior is defined on. Inference sees the data only through it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ess_core.data.dataset import Dataset
from ess_core.data.scaling import unit_rows
from ess_core.model.products.rotation import Rotation
from ess_core.support.arrays import Floats, Ints, chunks
from ess_core.support.errors import InputError
from ess_core.support.wording import some

# Inverse-gamma prior on the residual variance.
A_SIGMA = 1e-6
B_SIGMA = 1e-3

# A unit-length column lies in the span of others if the squared length of what is left is below this.
DEPENDENT = 1e-9

MAX_RESPONSES = 32
_SAMPLES_PER_RESPONSE = 2  # degrees of freedom; with fewer, the residual covariance is all but singular
_LEAST_UNSHARED = 1e-6  # of a response's variance, once the other responses have explained what they can


@dataclass(frozen=True)
class Products:
    """The cross products of some models, each at its own h. The leading axes run over the models."""

    xx: Floats  # ... × k × k
    xy: Floats  # ... × k × q
    yy: Floats  # ... × q × q
    log_volume: Floats | float  # half the log determinant of the samples' covariance


@dataclass(frozen=True, eq=False)
class Regression:
    """The responses and predictors scaled to unit variance, and then freed of the covariates.

    With kinship they are also whitened for one value of h, `share`, so that the samples are independent.
    The whitening is symmetric, so a row still belongs mostly to one sample.
    """

    dataset: Dataset
    responses: Floats  # a row each
    basis: Floats  # n × rank: orthonormal, spans the centred covariates
    share: float = 0.0

    @classmethod
    def of(cls, dataset: Dataset) -> "Regression":
        """At h = 0, where kinship plays no part. It is quick, since the rotation is made when needed."""
        basis = _covariate_basis(dataset.covariates.to_numpy(dtype=float))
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

    def at(self, share: float) -> "Regression":
        """The same regression, whitened for another h."""
        if share == self.share or self.rotation is None:
            return self
        whitened = self.rotated_responses * np.sqrt(self.rotation.precisions(share))
        return replace(self, responses=whitened @ self.rotation.vectors.T, share=share)

    def alone(self, index: int) -> "Regression":
        """The regression of just one of the responses."""
        return replace(self, dataset=self.dataset.alone(index), responses=self.responses[index : index + 1])

    @property
    def y(self) -> Floats:
        """The response, where there is only one."""
        (only,) = self.responses
        return only

    @property
    def dof(self) -> int:
        """Samples, less the intercept and the rank of the covariates."""
        return self.dataset.n - 1 - self.basis.shape[1]

    @property
    def exponent(self) -> float:
        """The likelihood is proportional to det(2 B_SIGMA I + S) to the power of minus this."""
        return A_SIGMA + self.dof / 2

    @cached_property
    def rotation(self) -> Rotation | None:
        kinship = self.dataset.kinship
        return None if kinship is None else Rotation.of(kinship, self.basis)

    @cached_property
    def rotated_responses(self) -> Floats:
        """The responses in the coordinates of `rotation`, and not whitened."""
        assert self.rotation is not None
        return self.rotation.rotate(self.responses) / np.sqrt(self.rotation.precisions(self.share))

    def columns(self, indices: ArrayLike) -> Floats:
        """The chosen predictors on the scale of the responses, a column each."""
        X = self.dataset.predictors.unit[np.asarray(indices, dtype=np.intp)].T.astype(np.float64)
        X *= np.sqrt(self.dataset.n - 1)
        return self.adjust(X)

    def adjust(self, values: Floats) -> Floats:
        """Any variables, a row per sample, without what the intercept and the covariates explain."""
        if self.share and self.rotation is not None:
            vectors = self.rotation.vectors
            return vectors @ (values.T @ vectors * np.sqrt(self.rotation.precisions(self.share))).T
        centred = values - values.mean(axis=0)
        return centred - self.basis @ (self.basis.T @ centred)

    def products(self, members: Ints, share: ArrayLike | None = None) -> Products:
        """For models of one size, with the members along the last axis. `share` is broadcast against them."""
        scale, Y = np.sqrt(self.dataset.n - 1), self.responses
        if self.rotation is None:
            X = self.dataset.predictors.unit[members] * scale
            xx, loadings = X @ X.mT, X @ self.basis
            if loadings.size:  # NumPy takes longer over an empty product than over X'X
                xx -= loadings @ loadings.mT
            return Products(xx, X @ Y.T, Y @ Y.T, 0.0)
        X, Y = self.rotation.rows_of(self.dataset.predictors)[members] * scale, self.rotated_responses
        precisions = self.rotation.precisions(self.share if share is None else share)
        weighted_x, weighted_y = (rows * precisions[..., None, :] for rows in (X, Y))
        return Products(
            weighted_x @ X.mT, weighted_x @ Y.T, weighted_y @ Y.T, -np.log(precisions).sum(-1) / 2
        )

    def products_with(self, values: Floats) -> Floats:
        """The product of every predictor with some adjusted variables, a row per predictor.

        X is neither copied nor adjusted, since the adjustment is symmetric and can be made to `values`.
        """
        unit, adjusted = self.dataset.predictors.unit, self.adjust(values) * np.sqrt(self.dataset.n - 1)
        return np.concatenate([unit[part].astype(np.float64) @ adjusted for part in chunks(*unit.shape)])

    def squared_lengths(self) -> Floats:
        """The product of every predictor with itself."""
        n, predictors = self.dataset.n, self.dataset.predictors
        if self.rotation is None:
            blocks = (predictors.unit[part].astype(np.float64) for part in chunks(*predictors.unit.shape))
            return (n - 1) * np.concatenate(
                [np.vecdot(X, X) - np.square(X @ self.basis).sum(1) for X in blocks]
            )
        rows, precisions = self.rotation.rows_of(predictors), self.rotation.precisions(self.share)
        return (n - 1) * np.concatenate([np.square(rows[part]) @ precisions for part in chunks(*rows.shape)])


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


def _covariate_basis(covariates: Floats) -> Floats:
    varying = covariates[:, np.ptp(covariates, axis=0) > 0]
    if not varying.size:
        return np.empty((len(covariates), 0))
    left, singular, _ = np.linalg.svd(unit_rows(varying.T)[0].T, full_matrices=False)
    return np.ascontiguousarray(left[:, singular**2 > DEPENDENT])
