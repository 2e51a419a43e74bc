"""The cross products of predictors and responses, which are all that inference asks of the data.

Every variable is scaled to unit variance, and then freed of the covariates.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ess_core.data.base import Data
from ess_core.model.products.gram import Gram
from ess_core.model.products.links import Links
from ess_core.support.arrays import Floats, Floats32, Ints

# A unit-length column lies in the span of others if the squared length of what is left is below this.
DEPENDENT = 1e-9


@dataclass(frozen=True)
class ModelProducts:
    """The cross products of some models, each at its own h. The leading axes run over the models."""

    xx: Floats  # ... × k × k
    xy: Floats  # ... × k × q
    yy: Floats  # ... × q × q
    log_volume: Floats | float  # half the log determinant of the samples' covariance


class Rows(NamedTuple):
    """For a kernel that multiplies the predictors as it needs them. They have length one."""

    predictors: Floats32  # a row each
    responses: Floats  # a row each
    basis: Floats  # of the covariates, which have yet to be taken out of the predictors; a column each


class TabledRows(NamedTuple):
    """For a kernel that has the samples, but is given every product. The covariates are out of those."""

    predictors: Floats32
    responses: Floats
    gram: Gram
    xy: Floats  # q × p


class RotatedRows(NamedTuple):
    """For a kernel in which each chain weighs the coordinates by its own h."""

    predictors: Floats32
    responses: Floats
    eigenvalues: Floats
    share_error: float  # roughly the posterior standard deviation of h


class WholeGram(NamedTuple):
    """For a kernel that is given every product. The predictors have length one."""

    xx: Floats  # p × p
    xy: Floats  # q × p
    yy: Floats


class Products(ABC):
    """One way to come by the products. The methods that speak of h have defaults for data that have none.

    Attributes:
        kind: Names the variant of the kernel that reads `for_kernel()`.
        has_background: Whether the samples share a background, whose share h of the variance is sampled.
        share: The h for which the products are given, unless a call says otherwise.
    """

    kind: ClassVar[str]
    has_background: ClassVar[bool] = False
    share: float = 0.0

    @property
    @abstractmethod
    def data(self) -> Data: ...

    @property
    @abstractmethod
    def dof(self) -> int:
        """Samples, less the intercept and the rank of the covariates."""

    @property
    def product_length(self) -> int:
        """The multiplications in one product, for callers that must bound their work."""
        return self.data.n

    @property
    @abstractmethod
    def nbytes(self) -> int:
        """Roughly the memory that the data and what is made of them take."""

    @abstractmethod
    def of_models(self, members: Ints, share: ArrayLike | None = None) -> ModelProducts:
        """Return the products of models of one size, whose members run along the last axis.

        `share` is broadcast against them.
        """

    @abstractmethod
    def with_residuals(self, members: Ints) -> Floats32:
        """Every predictor, at length one, times an orthonormal basis of what a model leaves of Y."""

    @abstractmethod
    def correlations(self, rows: Ints, columns: Ints, dtype: DTypeLike = np.float64) -> Floats:
        """Correlate some predictors with others, given the covariates. One that those explain has 0."""

    @abstractmethod
    def correlations_among(self, predictors: Ints) -> Callable[[Ints], Floats]:
        """Give a function from places in `predictors` to those rows of their matrix of `correlations`."""

    @abstractmethod
    def rough_correlations(self, rows: Ints) -> Floats32:
        """Correlate some predictors with all, in one pass. The others are not rescaled for the covariates."""

    @abstractmethod
    def links(self) -> Links:
        """The strongly correlated pairs, without regard to the covariates. They are found only once."""

    @abstractmethod
    def for_kernel(self) -> Rows | TabledRows | RotatedRows | WholeGram: ...

    @abstractmethod
    def alone(self, index: int) -> Self:
        """The products for just one of the responses."""

    def at(self, share: float) -> Self:
        """The products for another h."""
        return self

    def share_nodes(self) -> tuple[Floats, Floats]:
        """Values of h and their log weights, for integrals over its prior."""
        return np.zeros(1), np.zeros(1)

    def first_share(self, generator: np.random.Generator) -> float:
        """An h for a chain to start from."""
        return 0.0
