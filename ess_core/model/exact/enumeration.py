"""The exact posterior of a small problem, from all 2^p models. Bit j of a model's number is predictor j."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from ess_core.data.base import Data
from ess_core.model.exact.quadrature import integrate_over_tau
from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.model.likelihoods.normal import Shrinkage, log_misfit
from ess_core.model.priors.prior import Prior
from ess_core.model.priors.tau import MAX_TAU
from ess_core.model.products.base import DEPENDENT, ModelProducts
from ess_core.model.target import Target
from ess_core.support.arrays import Bools, Floats, Ints
from ess_core.support.errors import InputError

MAX_PREDICTORS = 20


@dataclass(frozen=True)
class ExactPosterior:
    """A distribution over all models, with tau and h integrated out."""

    probability: Floats  # by model number
    inclusion: Floats
    size: Floats  # the probability of each size from 0 to p
    log_tau: Floats  # the nodes of the integral over tau; just one if tau is fixed
    log_tau_probability: Floats  # the share of each node
    shares: Floats  # the nodes of the integral over h; just zero without kinship
    share_probability: Floats

    @property
    def mean_log_tau(self) -> float:
        return float(self.log_tau @ self.log_tau_probability)

    @property
    def mean_share(self) -> float:
        return float(self.shares @ self.share_probability)


class Enumeration:
    """Every model of a data set under one prior.

    Attributes:
        included: A row per model and a column per predictor.
        size: The number of predictors in each model.
        log_prior: log p(model).
    """

    def __init__(self, dataset: Data, prior: Prior) -> None:
        p = dataset.p
        if p > MAX_PREDICTORS:
            raise InputError(f"Listing every model needs at most {MAX_PREDICTORS} predictors, not {p:,}.")
        self.prior = prior
        self.target = Target.of(dataset)
        self.included: Bools = (np.arange(2**p)[:, None] >> np.arange(p) & 1).astype(bool)
        self.size: Ints = self.included.sum(axis=1)
        model_prior = prior.model_prior(dataset)
        self.log_prior: Floats = model_prior.by_size(p)[self.size]
        if len(model_prior.log_weights):
            self.log_prior += self.included @ model_prior.log_weights
        self._without_ridge: dict[bytes, tuple[Floats, Floats]] = {}

    def log_likelihood(self, tau: ArrayLike, share: float = 0.0) -> Floats:
        """log p(Y | model, tau, h): a value for each model, or a row for each if `tau` is a vector."""
        tau, products = np.asarray(tau, dtype=float), self._products(np.array([share]))
        rows = [self._log_likelihoods(products, value)[0] for value in tau.ravel()]
        return np.stack(rows, axis=1) if tau.ndim else rows[0]

    def posterior(self, temperature: float = 1.0) -> ExactPosterior:
        """The distribution proportional to [p(Y | model, tau, h) p(model)]^(1 / temperature) p(tau) p(h)."""
        shares, log_weights = self.target.products.share_nodes()
        products = self._products(shares)

        def log_tempered(tau: float) -> Floats:
            tempered = (self._log_likelihoods(products, tau) + self.log_prior) / temperature
            return tempered + log_weights[:, None]

        rule = integrate_over_tau(
            lambda taus: np.array([[logsumexp(log_tempered(tau)) for tau in taus]]),
            self.prior.tau_prior(self.target.data.n),
        )
        joint = np.zeros((len(shares), len(self.size)))
        for log_tau, log_weight in zip(rule.log_tau, rule.log_weight - rule.log_integral, strict=True):
            joint += np.exp(log_tempered(np.exp(log_tau)) + log_weight)
        probability = joint.sum(axis=0)
        inclusion = np.array([probability[holds].sum() for holds in self.included.T])
        size = np.bincount(self.size, probability).astype(float)
        return ExactPosterior(
            probability, inclusion, size, rule.log_tau, rule.posterior[0], shares, joint.sum(axis=1)
        )

    def _products(self, shares: Floats) -> ModelProducts:
        """Return the products of all predictors, with a leading axis for the values of h."""
        return self.target.products.of_models(np.arange(self.included.shape[1])[None, :], shares)

    def _log_likelihoods(self, products: ModelProducts, tau: float) -> Floats:
        """Return the log likelihoods, with a row for each h and a column for each model."""
        if isinstance(logistic := self.target.likelihood, LogisticLikelihood):
            values = np.empty(len(self.size))
            for rows, models in logistic.in_batches(
                map(np.flatnonzero, self.included), self.prior.coefficients
            ):
                values[rows] = models.fit(min(tau, MAX_TAU)).log_likelihood
            return values[None]
        shrinkage = Shrinkage.of(self.prior.coefficients, tau)
        if shrinkage.ridge:
            log_det, explained = self._eliminate(products, shrinkage.ridge)
        else:
            key = products.xx.tobytes()
            if key not in self._without_ridge:
                self._without_ridge = {key: self._eliminate(products, 0.0)}
            log_det, explained = self._without_ridge[key]
        residual = products.yy[..., None, :, :] - shrinkage.factor * explained
        penalty, log_volume = shrinkage.penalty(self.size, log_det), np.reshape(products.log_volume, (-1, 1))
        return self.target.normal.score(penalty, log_misfit(residual), log_volume)

    def _eliminate(self, given: ModelProducts, ridge: float) -> tuple[Floats, Floats]:
        """log det(X'X + ridge I) and what is explained of Y'Y, for every h and every model.

        Each predictor in turn doubles the list of models: it is either passed over, or eliminated from the
        cross-products of the later predictors and Y. So a model costs a few operations, not a factorisation.
        """
        smallest_pivot, (count, _, q) = DEPENDENT * (self.target.data.n - 1), given.xy.shape
        table = np.block([[given.xx, given.xy], [given.xy.mT, np.zeros((count, q, q))]])
        products, log_det = table.transpose(1, 2, 0)[..., None], np.zeros((count, 1))
        while len(products) > q:
            pivot, row, rest = np.maximum(products[0, 0], 0) + ridge, products[0, 1:], products[1:, 1:]
            factor = np.divide(row, pivot, out=np.zeros_like(row), where=pivot > smallest_pivot)
            products = np.concatenate([rest, rest - factor[:, None] * row], axis=-1)
            with np.errstate(divide="ignore"):
                log_det = np.concatenate([log_det, log_det + np.log(pivot)], axis=-1)
        return log_det, -products.transpose(2, 3, 0, 1)


def model_number(members: ArrayLike) -> int:
    """The position, in an enumeration, of the model that holds these predictors."""
    return int((1 << np.asarray(members, dtype=np.int64)).sum())
