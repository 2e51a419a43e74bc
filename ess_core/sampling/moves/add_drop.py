"""Add-drop, which does most of the work in a diffuse posterior. It draws from the informed move's table."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ess_core.kernel.moves.add_drop import hot_length
from ess_core.kernel.population import Population, ProposalTable
from ess_core.sampling import gram
from ess_core.sampling.moves import informed
from ess_core.sampling.moves.base import FIRST_REVIEW, Move, Outlook
from ess_core.support.arrays import Floats

# The cold chain's steps a sweep, for each member: twice the size, since a series costs O(k³) to set up.
FEWEST_PER_MEMBER, MOST_PER_MEMBER = 10, 24
WEIGHT = 8  # the sweeps that the cold chain's steps count for in the estimate of inclusion
HOT_INTERVAL = 3  # sweeps between a hot chain's series of steps
UNIFORM_SHARE = 0.1
_FOR_UNSETTLED = 0.45  # entries dealt by variance, for each that is dealt by inclusion


class AddDrop(Move):
    name = "add-drop"

    def begin(self) -> None:
        plan = self.plan
        plan.add_drop, plan.hot_interval, plan.add_drop_weight = (
            FEWEST_PER_MEMBER * self.is_on,
            HOT_INTERVAL,
            WEIGHT,
        )

    def fit_effort(self, outlook: Outlook) -> None:
        per_member = min(max(2 * outlook.size, FEWEST_PER_MEMBER), MOST_PER_MEMBER)
        self.plan.add_drop = round(per_member * max(outlook.size, 1)) if outlook.with_add_drop else 0

    def learn(self, batch: int, inclusion: Floats | float) -> None:
        if self.plan.is_for_diffuse and informed.is_survey_due(batch):
            self._propose(self.shop.likely(inclusion, kept=0))

    def review(self, kept: int) -> None:
        if self.shop.is_refresh_due(kept):
            recorder = self.shop.recorder
            variances = recorder.batch_variances() if kept >= FIRST_REVIEW else None
            self._propose(self.shop.likely(recorder.inclusion(), kept), variances)

    def saved(self) -> Iterator[tuple[Any, str]]:
        yield self.plan, "add_drop"
        yield self.shop.population.newcomers, "hot_sums"

    def _propose(self, likely: Floats, variances: Floats | None = None) -> None:
        table = self.shop.population.newcomers
        fill_add_drop_table(table, likely, variances)
        gram.cache_favourites(self.design, table.entries)


def steps_in_a_sweep(population: Population) -> float:
    """Add-drop's steps in an average sweep, on all chains together."""
    plan = population.plan
    return plan.add_drop + (population.rungs - 1) * hot_length(plan.add_drop) / plan.hot_interval


def fill_add_drop_table(table: ProposalTable, inclusion: Floats, variances: Floats | None = None) -> None:
    """Favour the likely predictors, since here a member leaves more readily the more entries it has.

    The predictors whose estimates have the largest `variances` decide when a run ends, so they get more.
    """
    inclusion = np.minimum(inclusion, 1)
    weights = inclusion**1.2 * np.sqrt(informed.CERTAIN - inclusion)
    if variances is not None and variances.any():
        unsettled = variances**0.75
        weights += unsettled * (_FOR_UNSETTLED * weights.sum() / unsettled.sum())
    informed.deal(table, weights, UNIFORM_SHARE)
