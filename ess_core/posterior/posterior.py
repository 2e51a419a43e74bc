"""Everything that is worked out from a run, each part once and only when it is asked for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ess_core.data.base import Data
from ess_core.data.kinship.leaving_out import chromosomes_of
from ess_core.model.priors.prior import Prior
from ess_core.model.products.regression import Regression
from ess_core.model.target import Target
from ess_core.posterior import evidence
from ess_core.posterior.checks.by_chromosome import review_by_chromosome
from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.review import Review
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.estimates import Effects
from ess_core.posterior.families import family_of
from ess_core.posterior.loci.finding import Signal, find_signals
from ess_core.posterior.loci.loci import Loci
from ess_core.posterior.models import ModelRanking, RankedModel, renormalised_inclusion
from ess_core.posterior.samples.background import background_share, background_weights
from ess_core.posterior.samples.chance_fit import chance_fit
from ess_core.posterior.samples.linear_fit import LinearFit
from ess_core.posterior.terms.action import Action
from ess_core.sampling.records import RunRecord
from ess_core.support.arrays import Floats, Ints
from ess_core.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Posterior:
    """What a run says.

    Predictors are known by their index here, and `Result` and `tables` put the names on.
    """

    dataset: Data
    prior: Prior
    record: RunRecord

    @cached_property
    def target(self) -> Target:
        """The target, with its products for the posterior mean of h."""
        return Target.of(self.dataset).at(self.record.mean_background_share)

    @cached_property
    def plain_target(self) -> Target:
        """The target with every marker as its dose. See `TermPosterior` for when that differs."""
        return self.target

    @cached_property
    def columns(self) -> "Posterior":
        """The same run by the sampler's columns, which have the coefficients and make up the models."""
        return self

    @cached_property
    def actions(self) -> dict[int, Action]:
        """How each signal acts, by its lead. Empty if every term is just one column."""
        return {}

    def is_plain(self, signal: Signal) -> bool:
        """Whether the signal's effect is a slope on its lead's own values."""
        return signal.lead not in self.actions or self.actions[signal.lead].is_plain

    @property
    def regression(self) -> Regression:
        """The target's samples, for what cannot be said without them."""
        if self.plain_target.samples is None:
            raise InputError("This needs the samples' own values, and these data hold only sums over them.")
        return self.plain_target.samples

    @cached_property
    def draws(self) -> PooledDraws:
        return PooledDraws.of(self.record)

    @cached_property
    def inclusion(self) -> Floats:
        return self.record.inclusion

    @cached_property
    def prior_inclusion(self) -> Floats:
        return self.prior.model_prior(self.dataset).inclusion

    @property
    def sweeps(self) -> int:
        """Kept, over all replicates."""
        return self.record.kept * len(self.record.replicates)

    @cached_property
    def size_probabilities(self) -> Floats:
        counts = np.sum([replicate.size_counts for replicate in self.record.replicates], axis=0)
        return counts / (counts.sum() or np.nan)

    @property
    def mean_model_size(self) -> float:
        return float(self.size_probabilities @ np.arange(len(self.size_probabilities)))

    @cached_property
    def bayes_factors(self) -> Floats:
        return evidence.bayes_factors(self.inclusion, self.prior_inclusion, self.sweeps)

    @cached_property
    def loci(self) -> Loci:
        found = find_signals(self.target, self.draws, self.inclusion, self.prior_inclusion)
        return Loci(self.target, self.prior.coefficients, self.draws, found)

    @cached_property
    def all_signals(self) -> list[Signal]:
        """The signals and then the weaker ones, each by importance, but with those in doubt last."""
        return sorted(self.loci.ranked, key=lambda each: (each.is_weak, bool(self.review.caution(each))))

    @property
    def signals(self) -> list[Signal]:
        return [each for each in self.all_signals if not each.is_weak and not self.review.withdraws(each)]

    @property
    def weak_signals(self) -> list[Signal]:
        return [each for each in self.all_signals if each.is_weak and not self.review.withdraws(each)]

    @cached_property
    def review(self) -> Review:
        """The verdict on the model and the data. It is empty during burn-in."""
        if not len(self.draws):
            return Review()
        case = Case(
            self.target,
            self.prior,
            self.loci.ranked,
            self.inclusion,
            self.prior_inclusion,
            self.size_probabilities,
            self.draws,
        )
        if self.record.chromosomes is None:
            return Review.of(case)
        return review_by_chromosome(case, chromosomes_of(self.regression.dataset))

    @cached_property
    def set_numbers(self) -> Ints:
        """The number of each predictor's credible set, from 1; 0 if it is in none."""
        numbers = np.zeros(self.dataset.p, dtype=np.int64)
        for number, signal in enumerate(self.signals, 1):
            numbers[signal.members] = number
        return numbers

    @cached_property
    def effects(self) -> Effects:
        """The effects on the response, or on the first of several. `by_response` has the others."""
        return self._effects[0]

    @cached_property
    def fit(self) -> LinearFit:
        columns, terms = self.columns, self.dataset
        if terms.classes is None:
            dataset = columns.regression.dataset.alone(0)
            fit = LinearFit.of(dataset, columns.effects.averaged, columns._background_weights[0])
        else:
            fit = chance_fit(columns.target, self.prior.coefficients, columns.draws)
        return replace(fit, terms=terms) if terms.offer else fit

    @property
    def locus_effects(self) -> Effects:
        """Each signal's effect on the response, or on the first of several. Read it at the signal's lead."""
        return self.loci.effects[0]

    def variance_explained(self, signal: Signal) -> Floats:
        """The mean and the ends of its interval. For several responses, it is their average."""
        return self.loci.variance_explained[signal.lead][-1]

    @cached_property
    def by_response(self) -> tuple["Posterior", ...]:
        """The run as each of its responses sees it."""
        if self.dataset.q == 1:
            return (self,)
        return tuple(
            _OneResponse(self.dataset.alone(r), self.prior, self.record, self, r)
            for r in range(self.dataset.q)
        )

    @cached_property
    def in_own_units(self) -> "Posterior":
        """The same draws, with their effects and fit worked out in the units that the user gave.

        A scale that was chosen for the user decides which predictors matter, but is no use for predicting.
        """
        if not self.dataset.rescalings:
            return self
        return _InOwnUnits(self.regression.dataset.in_own_units(), self.prior, self.record, self)

    @cached_property
    def background_share(self) -> tuple[float, float, float] | None:
        """The posterior mean of h and its 95% interval. None without kinship, or before the first draw."""
        return background_share(self.target, self.record)

    @cached_property
    def _effects(self) -> tuple[Effects, ...]:
        return family_of(self.target).effects(self.target, self.prior.coefficients, self.draws)

    @cached_property
    def _background_weights(self) -> Floats:
        return background_weights(self.target, self.prior.coefficients, self.draws)

    @cached_property
    def _ranking(self) -> ModelRanking:
        return ModelRanking.of(self.target, self.prior, self.record, self.draws)

    @cached_property
    def top_models(self) -> list[RankedModel]:
        return self._ranking.describe(self._ranking.best)

    @cached_property
    def median_members(self) -> Ints:
        return evidence.ranked(self.inclusion, self.inclusion >= evidence.MEDIAN)

    @cached_property
    def median_model(self) -> RankedModel:
        return self._ranking.describe(self.median_members[None, :].astype(np.int32))[0]

    def correlations_with(self, predictor: int) -> Floats:
        """The correlation of every predictor with this one, given the covariates."""
        return self.plain_target.products.correlations(np.array([predictor]), np.arange(self.dataset.p))[0]

    @cached_property
    def single_predictor_scores(self) -> Floats:
        known = self.record.chromosomes
        return family_of(self.target).single_scores(self.target) if known is None else known.scores

    @cached_property
    def renormalised_inclusion(self) -> Floats:
        return renormalised_inclusion(self.target, self.prior, self.record)


@dataclass(frozen=True, eq=False)
class _OneResponse(Posterior):
    """The signals and models are those of the joint run. The data, effects and fit are one response's."""

    joint: Posterior
    index: int

    @cached_property
    def target(self) -> Target:
        return self.joint.target.alone(self.index)

    @cached_property
    def plain_target(self) -> Target:
        return self.joint.plain_target.alone(self.index)

    @cached_property
    def columns(self) -> Posterior:
        return self.joint.columns.by_response[self.index]

    @cached_property
    def actions(self) -> dict[int, Action]:
        return self.joint.actions

    @cached_property
    def prior_inclusion(self) -> Floats:
        return self.joint.prior_inclusion

    @cached_property
    def draws(self) -> PooledDraws:
        return self.joint.draws

    @cached_property
    def loci(self) -> Loci:
        return self.joint.loci

    @cached_property
    def all_signals(self) -> list[Signal]:
        return self.joint.all_signals

    @property
    def locus_effects(self) -> Effects:
        return self.loci.effects[self.index]

    def variance_explained(self, signal: Signal) -> Floats:
        return self.loci.variance_explained[signal.lead][self.index]

    @cached_property
    def _ranking(self) -> ModelRanking:
        return self.joint._ranking

    @cached_property
    def renormalised_inclusion(self) -> Floats:
        return self.joint.renormalised_inclusion

    @cached_property
    def _effects(self) -> tuple[Effects, ...]:
        return (self.joint._effects[self.index],)

    @cached_property
    def _background_weights(self) -> Floats:
        return self.joint._background_weights[[self.index]]


@dataclass(frozen=True, eq=False)
class _InOwnUnits(Posterior):
    """The draws and the signals are those of the scale that was searched. The response is the user's own."""

    searched: Posterior

    @cached_property
    def target(self) -> Target:
        shaped = self.searched.target.samples
        assert shaped is not None
        return Target.of(shaped.dataset.in_own_units()).at(self.record.mean_background_share)

    @cached_property
    def columns(self) -> Posterior:
        return self if self.searched.columns is self.searched else self.searched.columns.in_own_units

    @cached_property
    def actions(self) -> dict[int, Action]:
        return self.searched.actions

    @cached_property
    def draws(self) -> PooledDraws:
        return self.searched.draws

    @cached_property
    def loci(self) -> Loci:
        return self.searched.loci.in_own_units(self.target)

    @cached_property
    def review(self) -> Review:
        return self.searched.review

    @cached_property
    def all_signals(self) -> list[Signal]:
        return self.searched.all_signals
