"""The linked-pair move, which learns which pairs to propose."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ess_core.kernel.factor import Chain
from ess_core.kernel.partners import find_partners
from ess_core.kernel.population import PairTable
from ess_core.model.products.base import Products
from ess_core.model.products.links import LEAST_CORRELATION
from ess_core.model.stand_ins import DEEP_VALLEY
from ess_core.sampling.diffuseness import is_slow_to_settle
from ess_core.sampling.moves.base import FIRST_REVIEW, Move, within
from ess_core.sampling.moves.dealing import dealt
from ess_core.sampling.neighbourhood import Neighbourhood
from ess_core.sampling.problem import Problem
from ess_core.support.arrays import Floats, Ints

COUNT = 1024
PROPOSALS, _DEAR_PROPOSALS = 12, 4  # in a sweep; the second where each score takes a fit
SURVEYS = (8, 16, 32, 128, 512)  # the batches of burn-in after which pairs are sought
# In log posterior. A pair that falls this short of its better half here may pass it beside another model.
_LEEWAY = 3.0
_LEAST_ODDS = 1e-3  # of all pairs together, below which the move is not worth its time


class LinkedPair(Move):
    name = "linked-pair"

    @staticmethod
    def new_tables(problem: Problem) -> dict[str, Any]:
        return {"pairs": PairTable(keys=np.zeros(COUNT, np.int64))}

    def begin(self) -> None:
        self.plan.linked_pairs = (PROPOSALS if self.has_closed_form else _DEAR_PROPOSALS) * self.is_on
        if self.is_on:  # Now, since the search needs memory that the cache of products will soon fill.
            self.shop.problem.target.products.links()

    def learn(self, batch: int, inclusion: Floats | float) -> None:
        if self.is_on and batch in SURVEYS:
            cold = self.shop.cold
            self._survey(cold.members[: cold.size])

    def review(self, kept: int) -> None:
        """Give half of a slow run's table to its usual model, which may not be that of its burn-in."""
        recorder = self.shop.recorder
        if self.is_on and kept >= FIRST_REVIEW and kept.bit_count() == 1 and is_slow_to_settle(recorder):
            table = self.shop.population.pairs
            old = table.keys[: table.count].copy()
            self._survey(recorder.models().usual()[0])
            if len(old):
                table.keys[:] = np.sort(np.append(old[::2], table.keys[::2])) if table.count else old
                table.count = COUNT

    def _survey(self, members: Ints) -> None:
        shop, products = self.shop, self.shop.problem.target.products
        found = promising_pairs(products, shop.around(shop.population.rungs), members, shop.cold)
        fill_pair_table(shop.population.pairs, *found, self.design.p)

    def saved(self) -> Iterator[tuple[Any, str]]:
        yield self.shop.population.pairs, "keys count"

    def is_sound(self) -> bool:
        table, p = self.shop.population.pairs, self.design.p
        firsts, seconds = np.divmod(table.keys[: table.count], p)
        return (
            within(table.count, len(table.keys) + 1) and within(firsts, p) and bool(np.all(firsts < seconds))
        )


def promising_pairs(
    products: Products, neighbourhood: Neighbourhood, members: Ints, cold: Chain
) -> tuple[Ints, Floats]:
    """Return pairs that do no worse together than alone, a row each, and the log odds of adding them.

    That is beside `members`, at the cold chain's tau and h.
    """
    design, links = neighbourhood.design, products.links()
    base = _without_linked(products, members)
    if len(base) + 2 > design.cap or not len(links.first):
        return np.empty((0, 2), np.int64), np.empty(0)
    neighbourhood.go_to(base, math.exp(cold.log_tau), cold.background.share)
    _, neither, alone = next(neighbourhood.scores())
    partners, both = np.empty(design.p, np.int64), np.empty(design.p)
    find_partners(design, neighbourhood.chain, links.first, links.second, partners, both)
    both += neighbourhood.log_priors_with(base, np.s_[:], partners)
    chosen = np.flatnonzero(both > np.maximum(alone, alone[partners]) - _LEEWAY)
    return np.column_stack([chosen, partners[chosen]]), both[chosen] - neither


def fill_pair_table(table: PairTable, pairs: Ints, log_odds: Floats, p: int) -> None:
    """Give each pair entries in proportion to the square root of its odds, which are capped at even.

    The odds hold for one model of many, so they are flattened rather than trusted in full. Where some pairs
    are far above even, they vie with each other, and half of the entries go by the odds against the best.
    """
    odds = np.exp(np.minimum(log_odds, 0))
    table.count = COUNT if odds.sum() > _LEAST_ODDS else 0
    if table.count:
        weights = np.sqrt(odds)
        if log_odds.max() > DEEP_VALLEY:
            against_best = np.exp((log_odds - log_odds.max()) / 2)
            weights += against_best * (weights.sum() / against_best.sum())
        entries = pairs[dealt(weights, COUNT)]
        table.keys[:] = np.sort(entries.min(axis=1) * p + entries.max(axis=1))


def _without_linked(products: Products, members: Ints) -> Ints:
    """The members that are linked to no other. A pair in the model needs entries too, to be deleted."""
    linked = np.abs(products.correlations(members, members)) >= LEAST_CORRELATION
    np.fill_diagonal(linked, False)
    return members[~linked.any(axis=1)]
