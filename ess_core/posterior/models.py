"""The most probable models.

Their probabilities relative to each other are exact: prior times Bayes factor. Only the common factor comes
from the draws, by capture and recapture: the best models of one half of the run are counted in the other.
Counting them in the half that picked them would overstate it wherever models are seldom seen twice.
"""

import math
from dataclasses import dataclass

import numpy as np

from ess_core.model.exact.bayes_factors import log_bayes_factors
from ess_core.model.priors.prior import Prior
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws, model_keys, stack_models
from ess_core.posterior.effects.conditionals import affordable
from ess_core.posterior.families import family_of
from ess_core.sampling.records import RunRecord
from ess_core.support.arrays import Floats, Ints, Ints32

TOP_MODELS = 50
_CANDIDATES = 60  # from each way of finding good models
_FEWEST_RECAPTURES = 10


@dataclass(frozen=True)
class RankedModel:
    members: Ints
    probability: float  # NaN if the posterior is spread over too many models to tell
    r_squared: float  # of the variance or the deviance that the covariates leave, with no shrinkage
    log10_bayes_factor: float  # against the model without predictors


@dataclass(frozen=True, eq=False)
class ModelRanking:
    target: Target
    prior: Prior
    best: Ints32
    log_total: float  # of prior times Bayes factor, over all models

    @classmethod
    def of(cls, target: Target, prior: Prior, record: RunRecord, draws: PooledDraws) -> "ModelRanking":
        if not len(draws) or record.chromosomes is not None:  # which have no one posterior over models
            return cls(target, prior, draws.members[:0], math.nan)
        visited = [replicate.models for replicate in record.replicates]
        table = stack_models([draws.members, *(models.members for models in visited)])
        _, first, model = np.unique(model_keys(table), return_index=True, return_inverse=True)
        halves, seen = np.array_split(model[: len(draws)], 2), model[len(draws) :]
        captured = [_commonest(half) for half in halves]
        log_posteriors = np.concatenate([models.log_posterior for models in visited])
        by_fit = seen[np.argsort(-log_posteriors, kind="stable")]
        by_visits = _commonest(seen, np.concatenate([models.visits for models in visited]))
        candidates = np.unique(np.concatenate([*captured, by_visits, by_fit[: _CANDIDATES * len(visited)]]))

        members = table[first[candidates]]
        log_mass = _log_mass(target, prior, members)
        mass = np.exp(log_mass - log_mass.max())
        recaptures, expected = 0, 0.0
        for marked, other in zip(captured, halves[::-1], strict=True):
            recaptures += int(np.isin(other, marked).sum())
            expected += len(other) * mass[np.searchsorted(candidates, marked)].sum()
        total = max(expected / recaptures, mass.sum()) if recaptures >= _FEWEST_RECAPTURES else math.nan
        best = members[np.argsort(-log_mass, kind="stable")[:TOP_MODELS]]
        return cls(target, prior, best, log_mass.max() + math.log(total))

    def describe(self, table: Ints32) -> list[RankedModel]:
        """Describe any models, a row each, perhaps padded with -1."""
        if not len(table):
            return []
        target, prior = self.target, self.prior
        probability = np.exp(np.minimum(_log_mass(target, prior, table) - self.log_total, 0))
        log10_factor = log_bayes_factors(target, prior, table) / math.log(10)
        shares = family_of(target).share_explained(target, prior.coefficients, table)
        return [
            RankedModel(np.sort(row[row >= 0]).astype(np.int64), float(chance), float(share), float(factor))
            for row, share, chance, factor in zip(table, shares, probability, log10_factor, strict=True)
        ]


def renormalised_inclusion(target: Target, prior: Prior, record: RunRecord) -> Floats:
    """The paper's estimate: over the distinct visited models, weighted by their posterior at a mean tau.

    It leaves out the many poor models that together hold much of the probability, so it is for comparison.
    """
    table = stack_models([replicate.models.members for replicate in record.replicates])
    table = table[np.unique(model_keys(table), return_index=True)[1]]
    log_tau = np.mean([replicate.mean_log_tau for replicate in record.replicates])
    models = PooledDraws(table, np.full(len(table), log_tau))
    # Where not all can be scored, an even spread over the distinct models stands for them.
    models = models.take(affordable(models, target))
    log_mass = prior.model_prior(target.data).log_probabilities(models.members)
    log_mass += family_of(target).log_likelihoods(target, prior.coefficients, models)
    weight = np.exp(log_mass - np.logaddexp.reduce(log_mass))
    members = models.members[models.members >= 0]
    return np.bincount(members, np.repeat(weight, models.size), target.data.p).astype(float)


def _commonest(models: Ints, weights: Ints | None = None) -> Ints:
    counts = np.bincount(models, weights)
    top = np.argsort(-counts, kind="stable")[:_CANDIDATES]
    return top[counts[top] > 0]


def _log_mass(target: Target, prior: Prior, table: Ints32) -> Floats:
    log_prior = prior.model_prior(target.data).log_probabilities(table)
    return log_prior + log_bayes_factors(target, prior, table, laplace=False)
