"""The prior as a user states it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, Literal, get_args

from ess_core.model.priors.models import ModelPrior
from ess_core.model.priors.size import SizePrior
from ess_core.model.priors.tau import TauPrior
from ess_core.support.errors import InputError, number_above

if TYPE_CHECKING:  # The command line reads the defaults here, and should not wait for pandas.
    from ess_core.data.base import Data
    from ess_core.data.chosen import Choice

Coefficients = Literal["g", "independent"]


@dataclass(frozen=True, kw_only=True)
class Prior:
    """What is believed before seeing the data.

    Attributes:
        coefficients: "g" for Zellner's g-prior, or "independent" for equal, independent variances.
        tau: The scale of the coefficients: a number, "fixed" (n under the g-prior, otherwise 1),
            "zellner-siow", "exponential:MEAN" or "hyper-g:C".
        size_mean: The expected number of predictors with an effect. By default 4, or p/4 if that is less.
        size_variance: The variance of that number. By default twice the binomial's.
    """

    coefficients: Coefficients = "g"
    tau: str | float = "zellner-siow"
    size_mean: float | None = None
    size_variance: float | None = None

    def __post_init__(self) -> None:
        if self.coefficients not in get_args(Coefficients):
            raise InputError(
                f"The coefficient prior must be g or independent, not {self.coefficients!r}.", "coefficients"
            )
        tau = self.tau_prior(n=1)
        if tau.is_fixed and str(self.tau).strip().lower() != "fixed":  # so that "29" and 29 are one prior
            object.__setattr__(self, "tau", tau.value)
        for name in ("size_mean", "size_variance"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, number_above(getattr(self, name), name, 0))

    def before(self, choices: "Sequence[Choice]") -> "Prior":
        """Return the prior as the user left it, before these choices filled in any of its fields."""
        filled: dict[str, Any] = {
            name: None for each in choices for name in each.changes if name in vars(self)
        }
        return replace(self, **filled)

    def tau_prior(self, n: int) -> TauPrior:
        return TauPrior.parse(self.tau, n, default_fixed=n if self.coefficients == "g" else 1)

    def size_prior(self, p: int) -> SizePrior:
        return SizePrior.from_moments(p, self.size_mean, self.size_variance)

    def model_prior(self, data: "Data") -> ModelPrior:
        return ModelPrior.of(self.size_prior(data.p), data.weights)


def given_prior(prior: object, keywords: Collection[str] = ()) -> Prior:
    """Check the `prior` of a public function, none of whose other `keywords` may be a field of one."""
    if not isinstance(prior, Prior | None) or any(field.name in keywords for field in fields(Prior)):
        raise InputError('Give the prior as in prior=ess_core.Prior(coefficients="g", tau=100).', "prior")
    return prior or Prior()
