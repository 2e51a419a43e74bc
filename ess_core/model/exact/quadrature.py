"""Integrals over the prior on tau, by the trapezoidal rule in a stretched log tau."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ess_core.model.priors.tau import TauPrior
from ess_core.support.arrays import Floats

# Nodes are even in u, where log tau = centre + STRETCH * sinh(u / STRETCH): close together where posteriors
# peak, and far apart in the heavy tail of the hyper-g prior.
STRETCH = 8.0
LOG_TAU_RANGE = (-70.0, 600.0)
STEPS = 2.0 ** -np.arange(12)
NEGLIGIBLE = 25.0  # a node this far below the peak, in logs, adds nothing
# The rule's error squares when the step halves, so the last result is far closer than this.
TOLERANCE = 1e-4


@dataclass(frozen=True)
class Quadrature:
    """Nodes that suit some functions of tau, and what each node adds to each function's integral."""

    log_tau: Floats
    log_weight: Floats  # of each node: the prior probability that it stands for
    log_terms: Floats  # functions × nodes, weights included

    @property
    def log_integral(self) -> Floats:
        return np.logaddexp.reduce(self.log_terms, axis=1)

    @property
    def posterior(self) -> Floats:
        """The share of each node in each integral."""
        return np.exp(self.log_terms - self.log_integral[:, None])


def integrate_over_tau(log_functions: Callable[[Floats], Floats], tau_prior: TauPrior) -> Quadrature:
    """Integrate several functions against the prior, refining the nodes until every integral has settled.

    `log_functions` takes a vector of tau and returns a row of logs per function. A fixed tau is one node.
    """
    centre = math.log(tau_prior.typical)
    if tau_prior.is_fixed:
        return Quadrature(np.array([centre]), np.zeros(1), log_functions(np.array([tau_prior.value])))
    low, high = (STRETCH * math.asinh((min(centre, 0) + end - centre) / STRETCH) for end in LOG_TAU_RANGE)
    previous: Floats | float = math.inf
    for step in STEPS:
        u = np.arange(low, high + step / 2, step)
        log_tau = centre + STRETCH * np.sinh(u / STRETCH)
        log_weight = tau_prior.log_density(log_tau) + np.log(step * np.cosh(u / STRETCH))
        rule = Quadrature(log_tau, log_weight, log_functions(np.exp(log_tau)) + log_weight)
        if np.all(np.abs(rule.log_integral - previous) < TOLERANCE):
            break
        previous = rule.log_integral
        matters = u[(rule.log_terms > previous[:, None] - NEGLIGIBLE).any(axis=0)]
        low, high = max(low, matters[0] - step), min(high, matters[-1] + step)
    return rule
