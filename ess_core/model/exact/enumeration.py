"""The exact posterior of a small problem, from all 2^p models. Bit j of a model's number is predictor j."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ess_core.data.dataset import Dataset
from ess_core.model.exact.quadrature import integrate_over_tau
from ess_core.model.likelihood import from_terms
from ess_core.model.priors.prior import Prior
from ess_core.model.products.regression import DEPENDENT, Regression
from ess_core.support.arrays import Bools, Floats, Ints
from ess_core.support.errors import InputError

MAX_PREDICTORS = 20


@dataclass(frozen=True)
class ExactPosterior:
    """A distribution over all models, with tau integrated out."""

    probability: Floats  # by model number
    inclusion: Floats
    size: Floats  # the probability of each size from 0 to p
    log_tau: Floats  # the nodes of the integral over tau; just one if tau is fixed
    log_tau_probability: Floats  # the share of each node

    @property
    def mean_log_tau(self) -> float:
        return float(self.log_tau @ self.log_tau_probability)


class Enumeration:
    """Every model of a data set under one prior.

    Attributes:
        included: A row per model and a column per predictor.
        size: The number of predictors in each model.
        log_prior: log p(model).
    """

    def __init__(self, dataset: Dataset, prior: Prior) -> None:
        p = dataset.p
        if p > MAX_PREDICTORS:
            raise InputError(f"Listing every model needs at most {MAX_PREDICTORS} predictors, not {p:,}.")
        self.prior = prior
        self.regression = Regression.of(dataset)
        self.included: Bools = (np.arange(2**p)[:, None] >> np.arange(p) & 1).astype(bool)
        self.size: Ints = self.included.sum(axis=1)
        self.log_prior: Floats = prior.size_prior(p).log_model_prior(p)[self.size]
        table = np.column_stack([self.regression.columns(range(p)), self.regression.y])
        self._products = table.T @ table

    def log_likelihood(self, tau: ArrayLike) -> Floats:
        """log p(y | model, tau): a value for each model, or a row for each if `tau` is a vector."""
        tau = np.asarray(tau, dtype=float)
        if tau.ndim:
            return np.stack([self.log_likelihood(value) for value in tau], axis=1)
        if self.prior.coefficients == "g":
            residual = (self._products[-1, -1] + tau * self._least_squares_residual) / (1 + tau)
            return from_terms(self.regression, self.size / 2 * np.log1p(tau), residual)
        log_determinant, residual = self._eliminate(ridge=float(1 / tau))
        return from_terms(self.regression, (log_determinant + self.size * np.log(tau)) / 2, residual)

    def posterior(self, temperature: float = 1.0) -> ExactPosterior:
        """The distribution proportional to [p(y | model, tau) p(model)]^(1 / temperature) p(tau)."""

        def log_tempered(tau: float) -> Floats:
            return (self.log_likelihood(tau) + self.log_prior) / temperature

        rule = integrate_over_tau(
            lambda taus: np.array([[_log_sum(log_tempered(tau)) for tau in taus]]),
            self.prior.tau_prior(self.regression.dataset.n),
        )
        probability = np.zeros(len(self.size))
        for log_tau, log_weight in zip(rule.log_tau, rule.log_weight - rule.log_integral, strict=True):
            probability += np.exp(log_tempered(np.exp(log_tau)) + log_weight)
        inclusion = np.array([probability[holds].sum() for holds in self.included.T])
        size = np.bincount(self.size, probability).astype(float)
        return ExactPosterior(probability, inclusion, size, rule.log_tau, rule.posterior[0])

    @cached_property
    def _least_squares_residual(self) -> Floats:
        return self._eliminate(ridge=0.0)[1]

    def _eliminate(self, ridge: float) -> tuple[Floats, Floats]:
        """log det(X'X + ridge I) and what is left of y'y, for every model.

        Each predictor in turn doubles the list of models: it is either passed over, or eliminated from the
        cross-products of the later predictors and y. So a model costs a few operations, not a factorisation.
        """
        smallest_pivot = DEPENDENT * (self.regression.dataset.n - 1)
        products, log_determinant = self._products[:, :, None], np.zeros(1)
        while len(products) > 1:
            pivot, row, rest = np.maximum(products[0, 0], 0) + ridge, products[0, 1:], products[1:, 1:]
            factor = np.divide(row, pivot, out=np.zeros_like(row), where=pivot > smallest_pivot)
            products = np.concatenate([rest, rest - factor[:, None] * row], axis=2)
            with np.errstate(divide="ignore"):
                log_determinant = np.concatenate([log_determinant, log_determinant + np.log(pivot)])
        return log_determinant, np.maximum(products[0, 0], 0)


def model_number(members: ArrayLike) -> int:
    """The position, in an enumeration, of the model that holds these predictors."""
    return int((1 << np.asarray(members, dtype=np.int64)).sum())


def _log_sum(logs: Floats) -> float:
    top = logs.max()
    return float(top + np.log(np.exp(logs - top).sum()))
