"""Learn, in burn-in, which pairs the linked-pair move should propose."""

import math

import numpy as np

from ess_core.kernel.factor import Chain
from ess_core.kernel.partners import LEAST_CORRELATION, find_partners
from ess_core.kernel.population import PairTable
from ess_core.kernel.products.design import Design
from ess_core.sampling.gram import starts_whole
from ess_core.sampling.neighbourhood import Neighbourhood
from ess_core.sampling.tuning.dealing import dealt
from ess_core.support.arrays import Floats, Ints

COUNT = 1024
TRADES = 64
_LEAST_ODDS = 1e-3  # of all pairs together, below which the move is not worth its time
# Partners are sought among neighbours in the file, as far as this many pairs, or multiplications, allow.
_MOST_PAIRS = 300_000
_MOST_WORK = 2 * 10**8


def new_pair_table() -> PairTable:
    """Empty, until `fill_pair_table` is called."""
    return PairTable(keys=np.zeros(COUNT, np.int64), trades=np.zeros((TRADES, 3), np.int64))


def promising_pairs(neighbourhood: Neighbourhood, cold: Chain) -> tuple[Ints, Floats]:
    """Pairs that do better together than either alone, a row each, and the log odds of adding them."""
    design = neighbourhood.design
    base = _without_linked(design, cold.members[: cold.size])
    if len(base) + 2 > design.cap:
        return np.empty((0, 2), np.int64), np.empty(0)
    neither = neighbourhood.go_to(base, math.exp(cold.log_tau), cold.background.share)
    _, _, alone = next(neighbourhood.scores())
    partners, both = np.empty(design.p, np.int64), np.empty(design.p)
    find_partners(design, neighbourhood.chain, _reach(design), partners, both)
    both += neighbourhood.log_priors_with(base, np.s_[:], partners)
    chosen = np.flatnonzero(both > np.maximum(alone, alone[partners]))
    return np.column_stack([chosen, partners[chosen]]), both[chosen] - neither


def fill_pair_table(table: PairTable, pairs: Ints, log_odds: Floats, p: int) -> None:
    """Give each pair entries in proportion to the square root of its odds, which are capped at even.

    The odds hold for one model of many, so they are flattened rather than trusted in full.
    """
    odds = np.exp(np.minimum(log_odds, 0))
    table.count = COUNT if odds.sum() > _LEAST_ODDS else 0
    if table.count:
        entries = pairs[dealt(np.sqrt(odds), COUNT)]
        table.keys[:] = np.sort(entries.min(axis=1) * p + entries.max(axis=1))


def _without_linked(design: Design, members: Ints) -> Ints:
    """A pair that is in the model needs entries too, or it could never be deleted."""
    rows, loadings = design.rows[members].astype(np.float64), design.loadings[members]
    products = rows @ rows.T - loadings @ loadings.T
    linked = products**2 >= LEAST_CORRELATION**2 * np.outer(products.diagonal(), products.diagonal())
    np.fill_diagonal(linked, False)
    return members[~linked.any(axis=1)]


def _reach(design: Design) -> int:
    reach = _MOST_PAIRS // design.p
    if not starts_whole(design):
        reach = min(reach, _MOST_WORK // design.rows.size)
    return max(reach, 1)
