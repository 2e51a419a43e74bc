"""Learn, in burn-in, which pairs the linked-pair move should propose."""

import math

import numpy as np

from ess_core.kernel.chain import Chain
from ess_core.kernel.design import Design
from ess_core.kernel.partners import LEAST_CORRELATION, find_partners
from ess_core.kernel.population import PairTable
from ess_core.sampling.neighbourhood import Neighbourhood
from ess_core.support.arrays import Floats, Ints

COUNT = 1024
_LEAST_ODDS = 1e-3  # of all pairs together, below which the move is not worth its time
# Partners are sought among neighbours in the file, as far as this many pairs, or multiplications, allow.
_MOST_PAIRS = 300_000
_MOST_WORK = 2 * 10**8


def new_pair_tickets() -> PairTable:
    """Empty, until `deal_pairs` is called."""
    return PairTable(keys=np.zeros(COUNT, np.int64))


def promising_pairs(neighbourhood: Neighbourhood, cold: Chain) -> tuple[Ints, Floats]:
    """Pairs that do better together than either alone, a row each, and the log odds of adding them."""
    design = neighbourhood.design
    base = _without_linked(design, cold.members[: cold.size])
    if len(base) + 2 > design.cap:
        return np.empty((0, 2), np.int64), np.empty(0)
    neither = neighbourhood.go_to(base, math.exp(cold.log_tau))
    _, _, alone = next(neighbourhood.scores())
    partners, both = np.empty(design.p, np.int64), np.empty(design.p)
    find_partners(design, neighbourhood.chain, _reach(design), partners, both)
    both += design.log_prior[len(base) + 2]
    chosen = np.flatnonzero(both > np.maximum(alone, alone[partners]))
    return np.column_stack([chosen, partners[chosen]]), both[chosen] - neither


def deal_pairs(tickets: PairTable, pairs: Ints, log_odds: Floats, p: int) -> None:
    """By the root of the odds, up to even odds, since they hold for one model of many."""
    odds = np.exp(np.minimum(log_odds, 0))
    tickets.count = COUNT if odds.sum() > _LEAST_ODDS else 0
    if tickets.count:
        cumulative = np.cumsum(np.sqrt(odds))
        dealt = pairs[np.searchsorted(cumulative, (np.arange(COUNT) + 0.5) * (cumulative[-1] / COUNT))]
        tickets.keys[:] = np.sort(dealt.min(axis=1) * p + dealt.max(axis=1))


def _without_linked(design: Design, members: Ints) -> Ints:
    """A pair that is in the model needs tickets too, or it could never be deleted."""
    rows, loadings = design.rows[members].astype(np.float64), design.loadings[members]
    products = rows @ rows.T - loadings @ loadings.T
    linked = products**2 >= LEAST_CORRELATION**2 * np.outer(design.xx[members], design.xx[members])
    np.fill_diagonal(linked, False)
    return members[~linked.any(axis=1)]


def _reach(design: Design) -> int:
    reach = _MOST_PAIRS // design.p
    if len(design.columns) < design.p:
        reach = min(reach, _MOST_WORK // design.rows.size)
    return max(reach, 1)
