"""The paper's scans, crossovers and exchanges, whose share of a sweep follows from the settings alone."""

import numpy as np

from ess_core.kernel.catalogue import number_of
from ess_core.sampling.moves.base import Move
from ess_core.sampling.settings import CROSSOVERS, EXCHANGES, Scheme
from ess_core.support.arrays import Ints

GIBBS_INTERVAL = 100


class UntunedMoves(Move):
    name = "untuned"

    def begin(self) -> None:
        plan, moves, scheme = self.plan, self.moves, self.shop.problem.scheme
        plan.crossovers, plan.exchanges = _numbers(CROSSOVERS, moves), exchanges(scheme, burning_in=False)
        can_cross = len(plan.crossovers) and self.shop.population.rungs > 1
        plan.crossover_share = scheme.crossover_share if can_cross else 0
        plan.fast_scan, plan.mc3, plan.local_share = (
            "fast-scan" in moves,
            "mc3" in moves,
            1 - plan.crossover_share,
        )
        plan.gibbs_interval = GIBBS_INTERVAL * ("gibbs-scan" in moves)


def exchanges(scheme: Scheme, burning_in: bool) -> Ints:
    """The numbers of the exchanges to draw from. The paper tunes its ladder on delayed rejection alone."""
    if burning_in and scheme.ladder == "geometric" and "delayed-rejection" in scheme.moves:
        return _numbers(("delayed-rejection",), scheme.moves)
    return _numbers(EXCHANGES, scheme.moves)


def _numbers(family: tuple[str, ...], moves: tuple[str, ...]) -> Ints:
    return np.array([number_of(move) for move in family if move in moves], dtype=np.int64)
