"""How much of each move a sweep makes."""

import numpy as np

from ess_core.arrays import Ints
from ess_core.kernel.design import Design
from ess_core.kernel.population import Plan
from ess_core.sampling.settings import CROSSOVERS, EXCHANGES, MOVES, Scheme

GIBBS_INTERVAL = 100
INFORMED_COLD = 32
INFORMED_HOT = 8
# Replace-one's time, over that of the rest of a sweep.
REPLACE_EFFORT = 0.5
LARGEST_REPLACE_WEIGHT = 8
REPLACE_WEIGHT = 1.0


def new_plan(scheme: Scheme) -> Plan:
    moves = scheme.moves
    return Plan(
        fast_scan="fast-scan" in moves,
        mc3="mc3" in moves,
        informed_cold=INFORMED_COLD * ("informed" in moves),
        informed_hot=INFORMED_HOT * ("informed" in moves),
        gibbs_interval=GIBBS_INTERVAL * ("gibbs-scan" in moves),
        replace_interval="replace-one" in moves,
        crossovers=_codes(CROSSOVERS, moves),
        crossover_share=scheme.crossover_share,
        exchanges=exchange_codes(scheme, burning_in=False),
    )


def exchange_codes(scheme: Scheme, burning_in: bool) -> Ints:
    """The paper tunes its ladder on delayed rejection alone."""
    if burning_in and scheme.ladder == "geometric" and "delayed-rejection" in scheme.moves:
        return _codes(("delayed-rejection",), scheme.moves)
    return _codes(EXCHANGES, scheme.moves)


def fit_plan_to_size(plan: Plan, design: Design, rungs: int, size: float) -> None:
    """Space the passes by a count of operations. The clock would make a seed's result depend on the machine."""
    if not plan.replace_interval:
        return
    n, p, size = design.rows.shape[1], design.p, max(size, 1)
    product = 0 if len(design.columns) == p else 5 + n / 6  # nanoseconds, roughly
    sweep = (INFORMED_COLD + (rungs - 1) * INFORMED_HOT) * (100 + size * (product + size))
    one_pass = p * (size * (5 + size / 2) + 2 * product)
    plan.replace_interval = max(1, round(one_pass / (REPLACE_EFFORT * sweep)))
    plan.replace_weight = REPLACE_WEIGHT * min(plan.replace_interval, LARGEST_REPLACE_WEIGHT)


def _codes(family: tuple[str, ...], moves: tuple[str, ...]) -> Ints:
    return np.array([list(MOVES).index(move) for move in family if move in moves], dtype=np.int64)
