"""The posterior of terms, from a run that searched their columns."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ess_core.data.base import Data
from ess_core.data.coding import Coding
from ess_core.data.offer import Offer
from ess_core.model.columns import in_columns
from ess_core.model.target import Target
from ess_core.posterior.families import family_of
from ess_core.posterior.loci import crosses
from ess_core.posterior.loci.chromosome import Chromosome
from ess_core.posterior.loci.finding import Signal, find_signals
from ess_core.posterior.loci.intervals import Interval, cause_intervals
from ess_core.posterior.loci.loci import CancellingPair, Loci
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.samples.shapes import passing_target, shaped
from ess_core.posterior.terms.action import Action
from ess_core.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class TermPosterior(Posterior):
    """The posterior of terms. Coefficients, models and predictions are those of its `columns`.

    Sets and linkage see each marker's dose. The checks and the size of a signal see the column that
    describes how it acts, which is what `target` holds.
    """

    @property
    def offer(self) -> Offer:
        assert self.dataset.offer is not None
        return self.dataset.offer

    @cached_property
    def columns(self) -> Posterior:
        return _Columns(*in_columns(self.dataset, self.prior), self.record.as_sampled, self)

    @cached_property
    def prior_inclusion(self) -> Floats:
        return -np.expm1(self.offer.summed(np.log1p(-self.columns.prior_inclusion)))

    @cached_property
    def _found(self) -> list[Signal]:
        return find_signals(self.plain_target, self.draws, self.inclusion, self.prior_inclusion)

    @cached_property
    def actions(self) -> dict[int, Action]:
        return {each.lead: Action.of(each, self.offer, self.columns.draws) for each in self._found}

    @cached_property
    def plain_target(self) -> Target:
        return self._target_of(self.dataset)

    @cached_property
    def target(self) -> Target:
        codings = [(each.predictors, self.actions[each.lead]) for each in self._found]
        unusual = [(rows, action.coding) for rows, action in codings if not action.is_plain]
        return self.with_codings(unusual) if unusual else self.plain_target

    def with_codings(self, codings: Iterable[tuple[Ints, Coding | None]]) -> Target:
        """Return the target in which these terms are their columns of these codings."""
        return self._target_of(shaped(self.dataset, codings, lambda: self._standardised_effects))

    def _target_of(self, dataset: Data) -> Target:
        """Return a target without a table of products, of which too few are needed to repay one."""
        return passing_target(dataset, self.record.mean_background_share)

    @cached_property
    def _standardised_effects(self) -> Floats:
        effects = (view.effects for view in self.columns.by_response)
        return np.column_stack([each.averaged / each.units for each in effects])

    @cached_property
    def loci(self) -> Loci:
        return _TermLoci(self.target, self.prior.coefficients, self.draws, self._found, self, self.columns)

    @cached_property
    def single_predictor_scores(self) -> Floats:
        """The score of each term's best column, less Bonferroni's allowance for their number."""
        best = np.zeros(self.dataset.p)
        np.maximum.at(best, self.offer.term, self.columns.single_predictor_scores)
        return np.maximum(best - np.log10(np.bincount(self.offer.term)), 0)


@dataclass(frozen=True, eq=False)
class _Columns(Posterior):
    """The run as the sampler saw it. A column belongs to the set of its term."""

    terms: TermPosterior

    @cached_property
    def set_numbers(self) -> Ints:
        return self.terms.set_numbers[self.terms.offer.term]


@dataclass(frozen=True, eq=False)
class _TermLoci(Loci):
    posterior: TermPosterior
    columns: Posterior

    def in_own_units(self, target: Target) -> Self:
        return replace(self, target=target, columns=self.columns.in_own_units)

    @cached_property
    def intervals(self) -> dict[int, Interval | None]:
        """In a cross, an effect is tried between the markers under the coding that it has."""
        posterior, plain = self.posterior, self.posterior.plain_target
        if not self.found or not crosses.is_cross(plain):
            return dict(zip(self._leads, cause_intervals(plain, self.found), strict=True))
        found = dict(zip(self._leads, cause_intervals(self.target, self.found), strict=True))
        codings = {lead: self._likeliest_coding(lead) for lead in self._leads}
        for place, lead in enumerate(self._leads):
            if (interval := found[lead]) is not None and not posterior.actions[lead].is_plain:
                others = [(np.array([other]), codings[other]) for other in self._leads if other != lead]
                placed = Chromosome.named(posterior.dataset, interval.chromosome).predictors
                target = posterior.with_codings([(np.union1d(placed, lead), codings[lead]), *others])
                found[lead] = cause_intervals(target, self.found)[place]
        return found

    @cached_property
    def cancelling_pairs(self) -> list[CancellingPair]:
        actions = self.posterior.actions
        plain = [each for each in self.found if actions[each.lead].is_plain]
        return Loci(self.target, self.coefficients, self.draws, plain).cancelling_pairs

    def _likeliest_coding(self, lead: int) -> Coding:
        offer, columns = self.posterior.offer, self.posterior.offer.columns_of(lead)
        best = columns[self.posterior.columns.inclusion[columns].argmax()]
        return self.posterior.actions[lead].coding or offer.codings[offer.coding[best]]

    def _variance_lost(self, groups: list[np.ndarray]) -> Floats:
        columns, offer = self.columns, self.posterior.offer
        return family_of(columns.target).share_lost(
            columns.target, self.coefficients, columns.draws, list(map(offer.columns_of, groups))
        )
