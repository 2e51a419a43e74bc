"""Integrals over h, the background's share of the variance, whose prior is uniform on (0, 1)."""

import math

import numpy as np

from ess_core.model.products.regression import Regression
from ess_core.model.spectrum import Spectrum
from ess_core.support.arrays import Floats

# In the middle of (0, 1), this many nodes over the posterior's standard deviation lie one of those apart.
_DENSITY = math.pi / 2
_FEWEST_NODES = 32
_SEARCH_POINTS, _SEARCH_ROUNDS = 21, 4


def share_nodes(regression: Regression) -> tuple[Floats, Floats]:
    """Values of h and their log weights. Without kinship there is one, at zero.

    Gauss-Legendre nodes crowd towards the ends, where the posterior is narrowest.
    """
    if regression.rotation is None:
        return np.zeros(1), np.zeros(1)
    error = regression.rotation.share_error(len(regression.responses))
    nodes, weights = np.polynomial.legendre.leggauss(max(_FEWEST_NODES, math.ceil(_DENSITY / error)))
    return (nodes + 1) / 2, np.log(weights / 2)


def most_likely_share(regression: Regression) -> float:
    """The h at which the model without predictors is likeliest: the estimate of REML."""
    if regression.rotation is None:
        return 0.0
    low, high = 0.0, 1 - 1e-5
    for _ in range(_SEARCH_ROUNDS):
        shares = np.linspace(low, high, _SEARCH_POINTS)
        best = int(Spectrum.of(regression, [], "g", shares).log_likelihood(1.0).argmax())
        low, high = shares[max(best - 1, 0)], shares[min(best + 1, _SEARCH_POINTS - 1)]
    return float(shares[best])
