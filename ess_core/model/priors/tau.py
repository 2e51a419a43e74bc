"""The prior on tau, the scale of the coefficients."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError, number_above

TauKind = Literal["fixed", "zellner-siow", "exponential", "hyper-g"]

DEFAULT_EXPONENTIAL_MEAN = 10.0
DEFAULT_HYPER_G = 1.5
MAX_TAU = 1e12
NAMED_PRIORS = ", fixed, zellner-siow, exponential:MEAN or hyper-g:C"  # as an error lists them


@dataclass(frozen=True)
class TauPrior:
    """The prior on tau.

    `value` is tau itself, the number of samples, the mean, or the exponent c, according to `kind`.
    """

    kind: TauKind
    value: float

    @classmethod
    def parse(cls, text: str | float, n: int, default_fixed: float) -> "TauPrior":
        """Read `29`, `fixed`, `zellner-siow`, `exponential[:mean]` or `hyper-g[:c]`."""
        if not isinstance(text, str):
            return cls("fixed", number_above(text, "tau", 0, MAX_TAU))
        name, _, argument = text.strip().lower().partition(":")
        if name == "zellner-siow" and not argument:
            return cls("zellner-siow", n)
        if name == "exponential":
            mean = argument or DEFAULT_EXPONENTIAL_MEAN
            return cls("exponential", _parameter(mean, "The mean of the exponential prior on tau", 0))
        if name == "hyper-g":
            exponent = argument or DEFAULT_HYPER_G
            return cls("hyper-g", _parameter(exponent, "The exponent c of the hyper-g prior", 1))
        if name == "fixed" and not argument:
            return cls("fixed", default_fixed)
        return cls("fixed", number_above(_number(text), "tau", 0, MAX_TAU))

    @property
    def is_fixed(self) -> bool:
        return self.kind == "fixed"

    @property
    def typical(self) -> float:
        """The tau at which the density of log tau peaks."""
        return 1 / (self.value - 1) if self.kind == "hyper-g" else self.value

    def log_density(self, log_tau: ArrayLike) -> Floats:
        """The normalised log density of log tau, so with the Jacobian."""
        x = np.asarray(log_tau, dtype=float)
        with np.errstate(over="ignore"):
            match self.kind:
                case "zellner-siow":
                    return 0.5 * (math.log(self.value / (2 * math.pi)) - x - self.value * np.exp(-x))
                case "exponential":
                    return x - math.log(self.value) - np.exp(x) / self.value
                case "hyper-g":
                    return x + math.log(self.value - 1) - self.value * np.logaddexp(0, x)
        raise ValueError("A fixed tau has no density.")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"Tau must be a positive number{NAMED_PRIORS}, not {text!r}.", "tau") from None


def _parameter(given: str | float, name: str, low: float) -> float:
    try:
        value = float(given)
    except ValueError:
        raise InputError(f"{name} must be a number, not {given!r}.", "tau") from None
    if not low < value <= MAX_TAU:
        raise InputError(f"{name} must be above {low:g} and at most {MAX_TAU:g}, not {value:g}.", "tau")
    return value
