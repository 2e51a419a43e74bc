"""How much of each move a sweep makes. The optimum is broad: halving or doubling a figure changes little."""

from typing import NamedTuple

import numpy as np

from ess_core.kernel.moves.add_drop import hot_length
from ess_core.kernel.population import SweepPlan
from ess_core.kernel.products.design import Design
from ess_core.kernel.products.kinship import KinshipDesign
from ess_core.sampling.gram import may_be_whole, product_cost, starts_whole
from ess_core.sampling.settings import CROSSOVERS, EXCHANGES, STEPS, Scheme
from ess_core.sampling.tuning.diffuseness import LARGE_SIZE, MANY_PREDICTORS
from ess_core.support.arrays import Ints

GIBBS_INTERVAL = 100
LINKED_PAIRS = 12  # proposals in a sweep
# In a sweep, where a step is O(1); with one, tau is the slowest thing to mix. Among many predictors the hot
# chains' models change slowly, and they make do with one.
_CHEAP_TAU_STEPS = 3
# Replace-one's time, over that of the rest of a sweep.
REPLACE_EFFORT = 2
# Its estimate of inclusion counts for this many sweeps, for each sweep between passes up to this many.
REPLACE_WEIGHT = 8


class _InformedMix(NamedTuple):
    per_chain: int  # proposals in a sweep
    per_member: int  # more of them, on the cold chain
    local_share: float  # of sweeps that also make the paper's local moves, whose work this move does


_AMONG_FEW = _InformedMix(per_chain=8, per_member=5, local_share=0.1)
# Among many predictors, blind proposals and those of hot chains seldom help, and each waits for memory.
_AMONG_MANY = _InformedMix(per_chain=4, per_member=7, local_share=0.01)


class _AddDropMix(NamedTuple):
    """In a diffuse posterior add-drop does most of the work, and the other moves get less."""

    replace_effort: float
    replace_weight: float  # for each sweep between passes


_FOR_SMALL = _AddDropMix(replace_effort=0.6, replace_weight=3)
# With many members, replace-one is dear and its estimate is the noisier one.
_FOR_LARGE = _AddDropMix(replace_effort=0.07, replace_weight=0.4)
# The cold chain's steps a sweep, for each member: twice the size, since a series costs O(k³) to set up.
FEWEST_ADD_DROP_PER_MEMBER, MOST_ADD_DROP_PER_MEMBER = 10, 24
ADD_DROP_WEIGHT = 8  # the sweeps that the cold chain's steps count for in the estimate of inclusion
HOT_INTERVAL = 3  # sweeps between a hot chain's series of steps
INFORMED_BESIDE_ADD_DROP = 1
_MOST_SWEEPS_WEIGHED = 32
REHEAT_STEPS, REHEAT_DEPTH = 400, 0.3
# Its steps over those of add-drop: for each further length of run that a slow locus demands, and at most.
REHEAT_EFFORT, MOST_REHEAT_EFFORT = 0.5, 6


def new_plan(scheme: Scheme, design: Design, rungs: int) -> SweepPlan:
    moves, crossovers = scheme.moves, _codes(CROSSOVERS, scheme.moves)
    crossover_share = scheme.crossover_share if len(crossovers) and rungs > 1 else 0
    return SweepPlan(
        fast_scan="fast-scan" in moves,
        mc3="mc3" in moves,
        local_share=_AMONG_FEW.local_share if "informed" in moves else 1 - crossover_share,
        informed_cold=_AMONG_FEW.per_chain * ("informed" in moves),
        informed_hot=_AMONG_FEW.per_chain * ("informed" in moves),
        add_drop=FEWEST_ADD_DROP_PER_MEMBER * ("add-drop" in moves),
        hot_interval=HOT_INTERVAL,
        add_drop_weight=ADD_DROP_WEIGHT,
        reheat_steps=REHEAT_STEPS,
        reheat_depth=REHEAT_DEPTH,
        gibbs_interval=GIBBS_INTERVAL * ("gibbs-scan" in moves),
        replace_interval="replace-one" in moves,
        linked_pairs=LINKED_PAIRS * ("linked-pair" in moves),
        crossovers=crossovers,
        crossover_share=crossover_share,
        exchanges=exchange_codes(scheme, burning_in=False),
        tau_steps=_tau_steps(scheme, design, rungs),
        share_steps=1,
    )


def exchange_codes(scheme: Scheme, burning_in: bool) -> Ints:
    """The paper tunes its ladder on delayed rejection alone."""
    if burning_in and scheme.ladder == "geometric" and "delayed-rejection" in scheme.moves:
        return _codes(("delayed-rejection",), scheme.moves)
    return _codes(EXCHANGES, scheme.moves)


def fit_plan(
    plan: SweepPlan, scheme: Scheme, design: Design, rungs: int, size: float, is_diffuse: bool
) -> None:
    """Costs are estimated from the sizes. The clock would make a seed's result depend on the machine."""
    informed = _AMONG_MANY if design.p >= MANY_PREDICTORS else _AMONG_FEW
    if "informed" in scheme.moves:
        plan.local_share = informed.local_share
    if "add-drop" in scheme.moves and (is_diffuse or "informed" not in scheme.moves):
        _fit_with_add_drop(plan, design, rungs, size)
    else:
        _fit_without_add_drop(plan, design, rungs, size, informed)


def plan_reheats(plan: SweepPlan, rungs: int, lag: float) -> None:
    """`lag` is that of `slow_loci.slowness`. One reheat can cost more than the rest of a sweep."""
    effort = min(REHEAT_EFFORT * max(lag - 1, 0), MOST_REHEAT_EFFORT)
    plan.reheats = round(effort * _add_drop_steps(plan, rungs) / REHEAT_STEPS)


def _tau_steps(scheme: Scheme, design: Design, rungs: int) -> Ints:
    steps = np.ones(rungs, np.int64)
    if design.is_g_prior and not scheme.shared_tau:
        steps[: 1 if design.p >= MANY_PREDICTORS else rungs] = _CHEAP_TAU_STEPS
    return steps


def _fit_without_add_drop(
    plan: SweepPlan, design: Design, rungs: int, size: float, mix: _InformedMix
) -> None:
    plan.add_drop, for_members = 0, round(mix.per_member * size)
    if plan.informed_cold:
        plan.informed_cold, plan.informed_hot = mix.per_chain + for_members, mix.per_chain
    if plan.replace_interval:
        steps = REPLACE_EFFORT * (rungs * mix.per_chain + for_members)
        plan.replace_interval = _sweeps_per_pass(design, size, steps, starts_whole(design))
        plan.replace_weight = REPLACE_WEIGHT * min(plan.replace_interval, REPLACE_WEIGHT)


def _fit_with_add_drop(plan: SweepPlan, design: Design, rungs: int, size: float) -> None:
    mix = _FOR_LARGE if size >= LARGE_SIZE else _FOR_SMALL
    per_member = min(max(2 * size, FEWEST_ADD_DROP_PER_MEMBER), MOST_ADD_DROP_PER_MEMBER)
    plan.add_drop = round(per_member * max(size, 1))
    if plan.informed_cold:
        plan.informed_cold = plan.informed_hot = INFORMED_BESIDE_ADD_DROP
    if plan.replace_interval:
        steps = mix.replace_effort * _add_drop_steps(plan, rungs)
        # So many steps soon make the whole Gram matrix worth having.
        plan.replace_interval = _sweeps_per_pass(design, size, steps, may_be_whole(design))
        plan.replace_weight = mix.replace_weight * min(plan.replace_interval, _MOST_SWEEPS_WEIGHED)


def _add_drop_steps(plan: SweepPlan, rungs: int) -> float:
    """In an average sweep, on all chains together."""
    return plan.add_drop + (rungs - 1) * hot_length(plan.add_drop) / plan.hot_interval


def _sweeps_per_pass(design: Design, size: float, steps: float, has_gram: bool) -> int:
    """The spacing at which replace-one takes as long as this many single steps a sweep."""
    product = 0 if has_gram else product_cost(design)  # all in rough nanoseconds
    # Under kinship each pass has its own h, so it computes the members' columns afresh.
    columns = size + 3 if isinstance(design, KinshipDesign) else 2
    one_pass = design.p * ((size + 1) * (5 + size / 2) + columns * product)
    return max(1, round(one_pass / (steps * (120 + size * (product + size)))))


def _codes(family: tuple[str, ...], moves: tuple[str, ...]) -> Ints:
    return np.array([list(STEPS).index(move) for move in family if move in moves], dtype=np.int64)
