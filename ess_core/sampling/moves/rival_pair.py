"""Fill the table of trades: pairs that could take the place of one strong member, and any from the probe."""

import math
from collections.abc import Iterator, Sequence, Set
from typing import Any

import numpy as np

from ess_core.kernel.factor import Chain
from ess_core.kernel.population import TRADE_SIDE, TradeTable
from ess_core.model.likelihoods.normal import Shrinkage, misfit
from ess_core.model.stand_ins import DEEP_VALLEY, stand_ins
from ess_core.sampling.moves import linked_pair
from ess_core.sampling.moves.base import FIRST_REVIEW, Move, within
from ess_core.sampling.moves.dealing import dealt
from ess_core.sampling.neighbourhood import Neighbourhood
from ess_core.sampling.problem import Problem
from ess_core.support.arrays import Floats, Ints

TRADES = 192
_MOST_PINNED, _MOST_FOUND = 128, 64
_LEAST_LOG_ODDS = -5.5  # of a pair against the member
_LEAST_UNSHARED = 1e-3  # of a predictor's variance, below which the others all but hold it
_NEW_AT_ONCE = 16


class RivalPair(Move):
    """It is switched on, and counted, with the linked-pair move."""

    name = "rival-pair"

    @staticmethod
    def new_tables(problem: Problem) -> dict[str, Any]:
        return {"rivals": TradeTable(trades=np.full((TRADES, 2 * TRADE_SIDE), -1))}

    def learn(self, batch: int, inclusion: Floats | float) -> None:
        if batch in linked_pair.SURVEYS:
            self._seek()

    def review(self, kept: int) -> None:
        if kept > FIRST_REVIEW and kept.bit_count() == 1:
            self._seek()

    def saved(self) -> Iterator[tuple[Any, str]]:
        yield self.shop.population.rivals, "trades count pinned"

    def is_sound(self) -> bool:
        table = self.shop.population.rivals
        ordered = np.sort(table.trades[: table.count])
        are_distinct = bool(np.all((np.diff(ordered) > 0) | (ordered[:, 1:] < 0)))
        counts_fit = 0 <= table.pinned <= table.count <= len(table.trades)
        return counts_fit and within(table.trades + 1, self.design.p + 1) and are_distinct

    def _seek(self) -> None:
        if self.plan.linked_pairs:
            shop = self.shop
            add_trades(shop.population.rivals, shop.problem, shop.cold, shop.around(shop.population.rungs))


def add_trades(table: TradeTable, problem: Problem, cold: Chain, spare: Neighbourhood) -> None:
    """Add the trades that this model suggests. They push the oldest out of a full table."""
    members = cold.members[: cold.size]
    if not 0 < cold.rank == cold.size < problem.cap:
        return
    tau, share = math.exp(cold.log_tau), cold.background.share
    height = spare.go_to(members, tau, share)
    losses = np.array([height - spare.go_to(members[members != member], tau, share) for member in members])
    strong, losses = members[losses > DEEP_VALLEY], losses[losses > DEEP_VALLEY]
    if not len(strong):
        return
    # Weak members come and go, and one that is passing through the locus can hide a trade.
    candidates = zip(strong, stand_ins(problem.target.products, strong, losses), strict=True)
    found = [_rivals(problem, cold, strong[strong != member], member, among) for member, among in candidates]
    trades, log_odds = (np.concatenate(parts) for parts in zip(*found, strict=True))
    if len(trades):
        new = [
            trade_row(row[:1], row[1:])
            for row in trades[dealt(np.exp(np.minimum(log_odds, 0)), _NEW_AT_ONCE)]
        ]
        _fill(
            table, table.pinned, np.concatenate([new, table.trades[table.pinned : table.count]])[:_MOST_FOUND]
        )


def pin_trades(table: TradeTable, models: Sequence[tuple[Set[int], Set[int]]]) -> bool:
    """Add for good the trade between each two models. Return False if none is new."""
    sides = ((sorted(one - other), sorted(other - one)) for one, other in models)
    rows = {tuple(trade_row(*sorted(pair))) for pair in sides if max(map(len, pair)) <= TRADE_SIDE}
    old = set(map(tuple, table.trades[: table.pinned].tolist()))
    if rows <= old:
        return False
    pinned, found = (
        [*sorted(rows), *sorted(old - rows)][:_MOST_PINNED],
        table.trades[table.pinned : table.count],
    )
    _fill(table, 0, np.concatenate([pinned, found]))
    table.pinned = len(pinned)
    return True


def trade_row(one: Sequence[int] | Ints, other: Sequence[int] | Ints) -> list[int]:
    """Write the two sides of a trade as a row of the table."""
    return [int(j) for side in (one, other) for j in (*side, *[-1] * (TRADE_SIDE - len(side)))]


def _fill(table: TradeTable, start: int, rows: Ints) -> None:
    table.count = start + len(rows)
    table.trades[start : table.count] = rows


def _rivals(problem: Problem, cold: Chain, others: Ints, member: int, among: Ints) -> tuple[Ints, Floats]:
    """Trades for one member, a row each, and their log odds. Weights are left out, as these only propose."""
    target, k = problem.target, len(others)
    nearby = among[(among[:, None] != others).all(axis=1)]
    products = target.products.of_models(np.append(others, nearby), cold.background.share)
    shrinkage = Shrinkage.of(problem.prior.coefficients, math.exp(cold.log_tau))
    gram = products.xx + shrinkage.ridge * np.eye(len(products.xx))

    # What the other members leave of the nearby predictors, with the responses left in and taken out.
    solved = np.linalg.pinv(gram[:k, :k]) @ np.hstack([gram[:k, k:], products.xy[:k]])
    left = gram[k:, k:] - gram[k:, :k] @ solved[:, : len(nearby)]
    with_y = products.xy[k:] - gram[k:, :k] @ solved[:, len(nearby) :]
    residual = products.yy - shrinkage.factor * products.xy[:k].T @ solved[:, len(nearby) :]
    beyond = left - shrinkage.factor * with_y @ np.linalg.solve(misfit(residual), with_y.T)

    def score(size: int, volume: Floats, volume_beyond: Floats) -> Floats:
        penalty = problem.dataset.q * shrinkage.penalty(size, np.log(volume))
        return by_size[size] - penalty - target.normal.exponent * np.log(volume_beyond / volume)

    by_size = problem.size_prior.log_model_prior(k + 2)[k:]
    areas, areas_beyond = (np.outer(m.diagonal(), m.diagonal()) - m**2 for m in (left, beyond))
    with np.errstate(divide="ignore", invalid="ignore"):  # dependent predictors are passed over below
        alone, both = score(1, left.diagonal(), beyond.diagonal()), score(2, areas, areas_beyond)
        own = alone[np.searchsorted(nearby, member)]
        is_weak = alone < own - DEEP_VALLEY
        is_sound = areas > _LEAST_UNSHARED * np.outer(gram.diagonal()[k:], gram.diagonal()[k:])
        is_rival = is_sound & np.outer(is_weak, is_weak) & (both - own > _LEAST_LOG_ODDS)
    first, second = np.nonzero(np.triu(is_rival))
    trades = np.column_stack([np.full(len(first), member), nearby[first], nearby[second]])
    return trades, both[first, second] - own
