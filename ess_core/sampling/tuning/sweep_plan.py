"""How much of each move a sweep makes. The optimum is broad: halving or doubling a figure changes little."""

import numpy as np

from ess_core.kernel.population import SweepPlan
from ess_core.kernel.products.design import Design
from ess_core.kernel.products.kinship import KinshipDesign
from ess_core.sampling.gram import holds_whole_gram
from ess_core.sampling.settings import CROSSOVERS, EXCHANGES, MOVES, Scheme
from ess_core.support.arrays import Ints

GIBBS_INTERVAL = 100
# Informed proposals in a sweep: for each chain, and more for each member of the cold one.
INFORMED_PER_CHAIN = 8
INFORMED_PER_MEMBER = 5
LINKED_PAIRS = 12  # proposals in a sweep
# The informed move does the work of the paper's local moves, so with it they run in this share of sweeps.
LOCAL_SHARE_BESIDE_INFORMED = 0.1
# Replace-one's time, over that of the rest of a sweep.
REPLACE_EFFORT = 2
# Its estimate of inclusion counts for this many sweeps, for each sweep between passes up to this many.
REPLACE_WEIGHT = 8


def new_plan(scheme: Scheme, rungs: int) -> SweepPlan:
    moves, crossovers = scheme.moves, _codes(CROSSOVERS, scheme.moves)
    crossover_share = scheme.crossover_share if len(crossovers) and rungs > 1 else 0
    return SweepPlan(
        fast_scan="fast-scan" in moves,
        mc3="mc3" in moves,
        local_share=LOCAL_SHARE_BESIDE_INFORMED if "informed" in moves else 1 - crossover_share,
        informed_cold=INFORMED_PER_CHAIN * ("informed" in moves),
        informed_hot=INFORMED_PER_CHAIN * ("informed" in moves),
        gibbs_interval=GIBBS_INTERVAL * ("gibbs-scan" in moves),
        replace_interval="replace-one" in moves,
        linked_pairs=LINKED_PAIRS * ("linked-pair" in moves),
        crossovers=crossovers,
        crossover_share=crossover_share,
        exchanges=exchange_codes(scheme, burning_in=False),
        share_steps=1,
    )


def exchange_codes(scheme: Scheme, burning_in: bool) -> Ints:
    """The paper tunes its ladder on delayed rejection alone."""
    if burning_in and scheme.ladder == "geometric" and "delayed-rejection" in scheme.moves:
        return _codes(("delayed-rejection",), scheme.moves)
    return _codes(EXCHANGES, scheme.moves)


def fit_plan_to_size(plan: SweepPlan, design: Design, rungs: int, size: float) -> None:
    """Costs are estimated from the sizes. The clock would make a seed's result depend on the machine."""
    for_members = round(INFORMED_PER_MEMBER * size)
    if plan.informed_cold:
        plan.informed_cold = INFORMED_PER_CHAIN + for_members
    if plan.replace_interval:
        n, p = design.rows.shape[1], design.p
        product = 0 if holds_whole_gram(design) else 5 + n / 6  # all in rough nanoseconds
        sweep = (rungs * INFORMED_PER_CHAIN + for_members) * (120 + size * (product + size))
        # Under kinship each pass has its own h, so it computes the members' columns afresh.
        columns = size + 3 if isinstance(design, KinshipDesign) else 2
        one_pass = p * ((size + 1) * (5 + size / 2) + columns * product)
        plan.replace_interval = max(1, round(one_pass / (REPLACE_EFFORT * sweep)))
        plan.replace_weight = REPLACE_WEIGHT * min(plan.replace_interval, REPLACE_WEIGHT)


def _codes(family: tuple[str, ...], moves: tuple[str, ...]) -> Ints:
    return np.array([list(MOVES).index(move) for move in family if move in moves], dtype=np.int64)
