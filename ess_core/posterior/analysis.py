"""Everything that is worked out from a run, each part once and only when it is asked for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.model.priors.prior import Prior
from ess_core.model.products.regression import Regression
from ess_core.posterior import evidence
from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.review import Review
from ess_core.posterior.correlations import single_predictor_scores
from ess_core.posterior.credible_sets import Signal, find_signals
from ess_core.posterior.effects.estimates import Effects
from ess_core.posterior.models import ModelRanking, RankedModel, renormalised_inclusion
from ess_core.posterior.prediction.linear_fit import LinearFit
from ess_core.posterior.sample import Sample
from ess_core.sampling.records import RunRecord
from ess_core.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Analysis:
    """Predictors are known by their index here. `Result` and `tables` put the names on."""

    dataset: Dataset
    prior: Prior
    record: RunRecord

    @cached_property
    def regression(self) -> Regression:
        return Regression.of(self.dataset)

    @cached_property
    def sample(self) -> Sample:
        return Sample.of(self.record)

    @cached_property
    def inclusion(self) -> Floats:
        return self.record.inclusion

    @property
    def prior_inclusion(self) -> float:
        return self.prior.size_prior(self.dataset.p).inclusion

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

    @property
    def signals(self) -> list[Signal]:
        return self._all_signals[0]

    @property
    def weak_signals(self) -> list[Signal]:
        return self._all_signals[1]

    @cached_property
    def _all_signals(self) -> tuple[list[Signal], list[Signal]]:
        return find_signals(self.regression, self.sample, self.inclusion, self.prior_inclusion)

    @cached_property
    def review(self) -> Review:
        """The verdict on the model and the data. It is empty during burn-in."""
        if not len(self.sample):
            return Review()
        case = Case(
            self.dataset,
            self.regression,
            self.prior,
            (*self.signals, *self.weak_signals),
            self.inclusion,
            self.prior_inclusion,
            self.size_probabilities,
            self.sample,
        )
        return Review.of(case)

    @cached_property
    def set_numbers(self) -> Ints:
        """Of each predictor's credible set, from 1; 0 if it is in none."""
        numbers = np.zeros(self.dataset.p, dtype=np.int64)
        for number, signal in enumerate(self.signals, 1):
            numbers[signal.members] = number
        return numbers

    @cached_property
    def effects(self) -> Effects:
        return Effects.of(self.regression, self.prior.coefficients, self.sample)

    @cached_property
    def fit(self) -> LinearFit:
        return LinearFit.of(self.dataset, self.effects.averaged)

    @cached_property
    def _ranking(self) -> ModelRanking:
        return ModelRanking.of(self.regression, self.prior, self.record, self.sample)

    @cached_property
    def top_models(self) -> list[RankedModel]:
        return self._ranking.describe(self._ranking.best)

    @cached_property
    def median_members(self) -> Ints:
        return evidence.ranked(self.inclusion, self.inclusion >= evidence.MEDIAN)

    @cached_property
    def median_model(self) -> RankedModel:
        return self._ranking.describe(self.median_members[None, :].astype(np.int32))[0]

    @cached_property
    def single_predictor_scores(self) -> Floats:
        return single_predictor_scores(self.regression)

    @cached_property
    def renormalised_inclusion(self) -> Floats:
        return renormalised_inclusion(self.regression, self.prior, self.record)
