"""The target: all that inference may see of a study."""

from dataclasses import dataclass

from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.data.sufficient import SufficientData
from ess_core.model.likelihoods.normal import NormalLikelihood
from ess_core.model.products.base import Products
from ess_core.model.products.kinship import KinshipRegression
from ess_core.model.products.regression import Regression
from ess_core.model.products.sufficient import SufficientProducts


@dataclass(frozen=True, eq=False)
class Target:
    """The columns with their terms, their products, a likelihood, and the samples if there are any.

    The sampler, the diagnostics and the core of the posterior never read `samples`.
    """

    products: Products
    likelihood: NormalLikelihood
    samples: Regression | None

    @classmethod
    def of(cls, data: Data) -> "Target":
        """At h = 0. It is quick, since any large matrix is made only when it is needed."""
        if isinstance(data, SufficientData):
            return cls.on(SufficientProducts(data))
        assert isinstance(data, Dataset)
        return cls.on((Regression if data.kinship is None else KinshipRegression).of(data))

    @classmethod
    def on(cls, products: Products) -> "Target":
        samples = products if isinstance(products, Regression) else None
        return cls(products, NormalLikelihood(products.dof, products.data.q), samples)

    @property
    def data(self) -> Data:
        """The names, terms, places and weights of the columns, and the numbers n, p and q."""
        return self.products.data

    @property
    def variant(self) -> tuple[str, str]:
        """The key of the kernel's table of variants."""
        return self.products.kind, self.likelihood.kind

    def at(self, share: float) -> "Target":
        """The same target with its products for another h."""
        return self.on(self.products.at(share))

    def alone(self, index: int) -> "Target":
        """The target of just one of the responses."""
        return self.on(self.products.alone(index))
