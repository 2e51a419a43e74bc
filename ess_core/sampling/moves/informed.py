"""The informed move, and the table of likely newcomers that it shares with add-drop."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ess_core.kernel.population import Population, ProposalTable
from ess_core.sampling.diffuseness import MANY_PREDICTORS
from ess_core.sampling.moves.base import Move, Outlook, within
from ess_core.sampling.moves.dealing import shares_of
from ess_core.sampling.neighbourhood import Neighbourhood
from ess_core.sampling.problem import Problem
from ess_core.support.arrays import Floats

COUNT = 4096
UNIFORM_SHARE = 0.15
CERTAIN = 1.1  # a little over one, since the hot chains do drop certain predictors
BESIDE_ADD_DROP = 1  # proposals in a sweep
_FREQUENT_SURVEYS = 10  # batches


class _Mix(NamedTuple):
    per_chain: int  # proposals in a sweep
    per_member: int  # more of them, on the cold chain
    local_share: float  # of sweeps that also make the paper's local moves, whose work this move does


_AMONG_FEW = _Mix(per_chain=8, per_member=5, local_share=0.1)
# Among many predictors, blind proposals and those of hot chains seldom help, and each waits for memory.
_AMONG_MANY = _Mix(per_chain=4, per_member=7, local_share=0.01)
# Without a closed form each accepted step costs a fit, and the hot chains' large models cost most.
_WITH_DEAR_SCORES = _Mix(per_chain=2, per_member=5, local_share=0.01)


class Informed(Move):
    name = "informed"

    @staticmethod
    def new_tables(problem: Problem) -> dict[str, Any]:
        return {"newcomers": new_proposal_table(problem.dataset.p)}

    def begin(self) -> None:
        if self.is_on:
            self.plan.informed_cold = self.plan.informed_hot = _AMONG_FEW.per_chain
            self.plan.local_share = _AMONG_FEW.local_share

    def fit_effort(self, outlook: Outlook) -> None:
        if not self.is_on:
            return
        plan, mix = self.plan, _mix_for(self.design.p) if self.has_closed_form else _WITH_DEAR_SCORES
        plan.local_share = mix.local_share
        plan.informed_hot = BESIDE_ADD_DROP if outlook.with_add_drop else mix.per_chain
        plan.informed_cold = plan.informed_hot + (
            0 if outlook.with_add_drop else round(mix.per_member * outlook.size)
        )

    def learn(self, batch: int, inclusion: Floats | float) -> None:
        if (self.is_on or "add-drop" in self.moves) and is_survey_due(batch):
            shop = self.shop
            shop.foresight += (foresee(shop.around(0)) - shop.foresight) * 2 / (batch + 2)
            if not self.plan.is_for_diffuse:
                fill_proposal_table(shop.population.newcomers, (shop.foresight + inclusion) / 2)

    def saved(self) -> Iterator[tuple[Any, str]]:
        yield self.plan, "informed_cold informed_hot local_share"
        yield self.shop.population.newcomers, "entries uniform_share log_chances"
        yield self.shop, "foresight"

    def is_sound(self) -> bool:
        return within(self.shop.population.newcomers.entries, self.design.p)


def is_survey_due(batch: int) -> bool:
    """Whether to scan around the cold chain after this batch. A long burn-in does so ever more rarely."""
    return batch % (1 + batch // _FREQUENT_SURVEYS) == 0


def steps_in_a_sweep(population: Population, size: float) -> int:
    """The move's proposals on all chains together, when it does most of the work."""
    mix = _mix_for(population.design.p)
    return population.rungs * mix.per_chain + round(mix.per_member * size)


def _mix_for(p: int) -> _Mix:
    return _AMONG_MANY if p >= MANY_PREDICTORS else _AMONG_FEW


def new_proposal_table(p: int) -> ProposalTable:
    """Make a table that is uniform, until `fill_proposal_table` is called."""
    return ProposalTable(
        entries=np.zeros(COUNT, np.int32),
        uniform_share=1.0,
        log_chances=np.full(p, -np.log(p)),
        hot_sums=np.zeros(p),
    )


def foresee(neighbourhood: Neighbourhood) -> Floats:
    """Each predictor's chance of being drawn as a newcomer, or in place of a member or of nothing."""
    result = np.zeros(neighbourhood.design.p)
    for _, base, scores in neighbourhood.scores():
        top = max(base, scores.max())
        scores -= top
        weights = np.exp(np.maximum(scores, -300, out=scores), out=scores)
        result += weights / (weights.sum() + np.exp(base - top))
    return np.minimum(result, 1)


def fill_proposal_table(table: ProposalTable, inclusion: Floats) -> None:
    """Favour the predictors in doubt: a certain one is already in the model, and needs few proposals."""
    inclusion = np.minimum(inclusion, 1)
    deal(table, inclusion * (CERTAIN - inclusion), UNIFORM_SHARE)


def deal(table: ProposalTable, weights: Floats, share: float) -> None:
    """Fill the table in proportion to the weights. A `share` of all draws will pass it by, and be uniform."""
    shares = shares_of(weights, COUNT)
    holders = np.flatnonzero(shares > 0)
    table.entries[:], table.uniform_share = np.repeat(holders, shares[holders]), share
    by_chance = share / len(weights)
    table.log_chances[:] = np.log(by_chance)
    table.log_chances[holders] = np.log(by_chance + (1 - share) * shares[holders] / COUNT)
