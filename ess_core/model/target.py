"""The target: all that inference may see of a study."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.data.sufficient import SufficientData
from ess_core.model.likelihoods.base import Likelihood
from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.model.likelihoods.normal import NormalLikelihood
from ess_core.model.products.base import Products
from ess_core.model.products.kinship import KinshipRegression
from ess_core.model.products.regression import Regression
from ess_core.model.products.sufficient import SufficientProducts
from ess_core.model.products.tabled import independent_regression
from ess_core.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Target:
    """The columns with their terms, their products, a likelihood, and the samples if there are any.

    The sampler, the diagnostics and the core of the posterior never read `samples`. For a binary response
    the products are those of a linear approximation.
    """

    products: Products
    likelihood: Likelihood
    samples: Regression | None

    @classmethod
    def of(
        cls, data: Data, independent: Callable[[Dataset], Regression] = independent_regression
    ) -> "Target":
        """Return the target at h = 0. It is quick, since any large matrix is made only when it is needed.

        `independent` makes the products of samples without kinship.
        """
        if isinstance(data, SufficientData):
            return cls.on(SufficientProducts(data))
        assert isinstance(data, Dataset)
        samples = independent(data) if data.kinship is None else KinshipRegression.of(data)
        if data.classes is None:
            return cls.on(samples)
        if data.kinship is not None or data.q > 1:
            lacking = "kinship" if data.q == 1 else "joint responses"
            raise InputError(f"The logistic model has no {lacking}.", "family")
        likelihood = LogisticLikelihood(samples)
        return cls(likelihood.working, likelihood, samples)

    @classmethod
    def on(cls, products: Products) -> "Target":
        samples = products if isinstance(products, Regression) else None
        return cls(products, NormalLikelihood(products.dof, products.data.q), samples)

    @property
    def data(self) -> Data:
        """The names, terms, places and weights of the columns, and the numbers n, p and q."""
        return (self.samples or self.products).data

    @cached_property
    def normal(self) -> NormalLikelihood:
        """The likelihood of the products. It is the true one for a normal response, and else only a guide."""
        return NormalLikelihood(self.products.dof, self.data.q)

    @property
    def variant(self) -> tuple[str, str]:
        """The key of the kernel's table of variants."""
        return self.products.kind, self.likelihood.kind

    def at(self, share: float) -> "Target":
        """The same target with its products for another h."""
        return self if (products := self.products.at(share)) is self.products else self.on(products)

    def alone(self, index: int) -> "Target":
        """The target of just one of the responses."""
        return self.on(self.products.alone(index)) if self.data.q > 1 else self
