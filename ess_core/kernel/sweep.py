"""One sweep of a population, for every preset: the SweepPlan says which moves take part."""

import math

from ess_core.kernel.binary import BinaryDesign
from ess_core.kernel.chain import rebuild
from ess_core.kernel.drift import crowded_rungs, mend_emptied
from ess_core.kernel.move_counter import DELAYED_REJECTION, INFORMED, MC3
from ess_core.kernel.moves.add_delete_swap import add_delete_swap
from ess_core.kernel.moves.add_drop import add_drop, hot_length
from ess_core.kernel.moves.crossover import crossover
from ess_core.kernel.moves.exchange import EVEN_ODD, all_exchange, delayed_rejection, even_odd, log_swap_ratio
from ess_core.kernel.moves.linked_pair import linked_pairs
from ess_core.kernel.moves.recall import recall
from ess_core.kernel.moves.reheat import reheat
from ess_core.kernel.moves.replace_one import replace_each
from ess_core.kernel.moves.rival_pair import trade_rivals
from ess_core.kernel.moves.scans import fast_scan, gibbs_scan
from ess_core.kernel.moves.share import update_shares
from ess_core.kernel.moves.tau import update_tau
from ess_core.kernel.population import FIXED, Population, SweepPlan, chain_at
from ess_core.kernel.products.design import Design
from ess_core.kernel.recording import RecordBuffers, record_sweep
from ess_core.kernel.runtime.compiling import compiled, entry_point, left_out
from ess_core.kernel.runtime.random import below, uniform

Rare = SweepPlan | None  # None leaves the rare moves out of the compiled code
_REBUILD_INTERVAL = 64  # sweeps between fresh factors, against the drift of rounding


@compiled
def _is_due(population: Population, interval: int) -> bool:
    return interval > 0 and (population.sweep + 1) % interval == 0


@compiled
def _add_drop_if_due(
    design: Design, population: Population, buffers: RecordBuffers, rung: int, rare: Rare
) -> None:
    """Make a rung's series of steps.

    The hot chains take turns. Each estimate counts for the sweeps since that chain's last.
    """
    plan = population.plan
    if not plan.add_drop:
        return
    if rung == 0:
        add_drop(population, rung, plan.add_drop, buffers.inclusion_sums, plan.add_drop_weight)
        buffers.inclusion_weight += plan.add_drop_weight
    elif (population.sweep + rung) % plan.hot_interval == 0:
        length = hot_length(plan.add_drop)
        add_drop(population, rung, length, population.newcomers.hot_sums, 1.0 * plan.hot_interval)


@compiled
def _reheat_loci(design: Design, population: Population, rare: Rare) -> None:
    for _ in range(population.plan.reheats):
        reheat(population)


@compiled
def _gibbs_scan_if_due(population: Population, rare: Rare) -> None:
    if _is_due(population, population.plan.gibbs_interval):
        gibbs_scan(population, 0)


@compiled
def _exchange_as_published(population: Population, exchange: int, rare: Rare) -> None:
    if exchange == DELAYED_REJECTION:
        delayed_rejection(population)
    else:
        all_exchange(population)


left_out(None, _add_drop_if_due, _reheat_loci, _gibbs_scan_if_due, _exchange_as_published)
# These weigh many models at once, by a closed form that a binary response lacks.
left_out(BinaryDesign, _add_drop_if_due, _reheat_loci)


@compiled
def _watch_ladder(population: Population) -> None:
    counter = population.counter
    for rung in range(population.rungs - 1):
        log_ratio = log_swap_ratio(population, rung, rung + 1)
        counter.swap_chances[rung] += math.exp(log_ratio) if log_ratio < 0 else 1.0
    coldest, hottest = chain_at(population, 0).walker, chain_at(population, population.rungs - 1).walker
    counter.round_trips += counter.heading[coldest] < 0
    counter.heading[coldest] = 1
    if counter.heading[hottest] > 0:
        counter.heading[hottest] = -1


@entry_point
def advance(population: Population, buffers: RecordBuffers, sweeps: int) -> None:
    """Make some sweeps. The buffers must have room for them."""
    _advance(population, buffers, sweeps, population.plan)


@entry_point
def advance_without_rare_moves(population: Population, buffers: RecordBuffers, sweeps: int) -> None:
    """Make sweeps of a plan without rare moves. It compiles in two thirds of the time of `advance`."""
    _advance(population, buffers, sweeps, None)


def needs_rare_moves(plan: SweepPlan) -> bool:
    """Whether a plan needs `advance`. It is called from Python."""
    return bool(plan.add_drop or plan.reheats or plan.gibbs_interval or (plan.exchanges != EVEN_ODD).any())


@compiled
def _advance(population: Population, buffers: RecordBuffers, sweeps: int, rare: Rare) -> None:
    design, plan, stream, rungs = population.design, population.plan, population.stream, population.rungs
    for _ in range(sweeps):
        draw, crowded = uniform(stream), crowded_rungs(population)
        is_local = draw < plan.local_share
        if 1 - draw <= plan.crossover_share:
            crossover(population, plan.crossovers[below(stream, len(plan.crossovers))])
        for rung in range(rungs):
            if plan.fast_scan and is_local:
                fast_scan(population, rung)
            add_delete_swap(population, MC3, rung, plan.mc3 if is_local else 0)
            add_delete_swap(population, INFORMED, rung, plan.informed_hot if rung else plan.informed_cold)
            _add_drop_if_due(design, population, buffers, rung, rare)
        _reheat_loci(design, population, rare)
        linked_pairs(population, plan.linked_pairs)
        trade_rivals(population)
        for _ in range(plan.recalls):
            recall(population)
        _gibbs_scan_if_due(population, rare)
        if _is_due(population, plan.replace_interval):
            replace_each(design, population, buffers.inclusion_sums, plan.replace_weight)
            buffers.inclusion_weight += plan.replace_weight

        if crowded:
            mend_emptied(population, crowded)
        if rungs > 1 and len(plan.exchanges) > 0:
            exchange = plan.exchanges[below(stream, len(plan.exchanges))]
            if exchange == EVEN_ODD:
                even_odd(population)
            else:
                _exchange_as_published(population, exchange, rare)
            _watch_ladder(population)
        if population.tau_walk.kind != FIXED:
            update_tau(population)
        update_shares(design, population)

        if _is_due(population, _REBUILD_INTERVAL):
            for rung in range(rungs):
                rebuild(design, chain_at(population, rung))
        record_sweep(population, buffers)
        population.sweep += 1
