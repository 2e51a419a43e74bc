"""A replicate as named plain arrays, from which it goes on exactly as if it had never stopped.

The saved names are part of the .ess format, and are all listed here. A new one needs a migration. Each
array is cut to the part in use, and goes back into that corner.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ess_core.sampling.replicate import Replicate

SavedState = dict[str, np.ndarray]

_CHAIN = (
    "size rank members factor inverse_pivots z fit log_det log_likelihood log_tau ridge shrink penalty walker"
)
_MODEL_TABLE = "members size log_tau log_posterior r_squared"
_PLAN = (
    "fast_scan mc3 local_share informed_cold informed_hot gibbs_interval replace_interval replace_weight "
    "linked_pairs crossover_share add_drop reheats"
)
_COUNTER = "proposed accepted swaps_proposed swaps_accepted swap_chances evaluations round_trips heading"
_BUFFERS = (
    "trace trace_doublings kept inclusion_sums inclusion_weight size_counts log_tau_sum draw_doublings keys "
    "visits first_sweep"
)
_SAVED_AS = {"tickets.entries": "tickets.holders"}


def _groups(replicate: Replicate) -> Iterator[tuple[str, Any, str]]:
    """Yield the prefix of some saved names, the object that holds them, and its attributes."""
    population, buffers, dataset = replicate.population, replicate.recorder.buffers, replicate.problem.dataset
    yield "population.", population, "sweep rungs betas chain_index"
    yield "plan.", population.plan, _PLAN
    yield "ledger.", population.counter, _COUNTER
    yield "tickets.", population.newcomers, "entries uniform_share log_chances hot_sums"
    yield "loci.", population.loci, "entries"
    yield "pair_tickets.", population.pairs, "keys count trades trade_count"
    yield (
        "tau_walk.",
        population.tau_walk,
        "kind parameter shared largest_adaptation log_sd batch_accepted acceptance",
    )
    yield "recorder.", buffers, _BUFFERS
    yield "draws.", buffers.draws, _MODEL_TABLE
    yield "visited.", buffers.visited, _MODEL_TABLE
    yield "", replicate.recorder, "finished_sums batch_means batch_weights"
    yield "", replicate.tuner, "promise"
    yield "", replicate.tuner.ladder, "rejection_counts geometric_step"
    if dataset.kinship is not None:
        yield "draws.", buffers.draws, "background_share"
    for index, chain in enumerate(population.chains):
        yield f"chain{index}.", chain, _CHAIN
        if dataset.q > 1:
            yield f"chain{index}.", chain, "misfit_factor log_misfit"
        if dataset.kinship is not None:
            yield f"chain{index}.background.", chain.background, "share precisions yy log_volume"


def _fields(replicate: Replicate) -> Iterator[tuple[str, Any, str]]:
    """Yield each saved name, the object that holds it, and its attribute."""
    for prefix, owner, names in _groups(replicate):
        yield from ((_SAVED_AS.get(prefix + name, prefix + name), owner, name) for name in names.split())


def _in_use(replicate: Replicate, owner: Any, name: str) -> np.ndarray:
    value = np.asarray(getattr(owner, name))
    if name == "factor":
        return value[: owner.size, : owner.size]
    if name == "members" and value.ndim == 2:
        return value[:, : owner.size.max()]
    if name == "batch_means":
        return value[: replicate.recorder.finished_batches()]
    return value


def save_state(replicate: Replicate) -> SavedState:
    state = {key: _in_use(replicate, owner, name).copy() for key, owner, name in _fields(replicate)}
    bits: Any = replicate.bits.state
    return state | {"random": bits["state"]["state"].copy()}


def restore_state(replicate: Replicate, state: Mapping[str, np.ndarray]) -> None:
    """Raises KeyError or ValueError if the state is not one that this replicate could have been in."""
    for key, owner, name in _fields(replicate):
        saved, current = state[key], getattr(owner, name)
        if isinstance(current, np.ndarray):
            current[tuple(slice(length) for length in saved.shape)] = saved
        else:
            setattr(owner, name, saved.item())
    bits: Any = replicate.bits.state
    bits["state"]["state"][:] = state["random"]
    replicate.bits.state = bits
    if not _indices_are_safe(replicate):
        raise ValueError("An index is out of range.")


def _indices_are_safe(replicate: Replicate) -> bool:
    """The kernel checks no bounds."""
    population, recorder, design = replicate.population, replicate.recorder, replicate.population.design
    buffers, rungs = recorder.buffers, replicate.problem.settings.chains
    pairs = population.pairs
    firsts, seconds = np.divmod(pairs.keys[: pairs.count], design.p)

    def within(values: Any, end: int) -> bool:
        return bool(np.all((np.asarray(values) >= 0) & (np.asarray(values) < end)))

    return (
        population.rungs == rungs
        and sorted(population.chain_index) == list(range(len(population.chains)))
        and all(
            within(chain.size, design.cap + 1) and within(chain.members, design.p)
            for chain in population.chains
        )
        and all(within(replicate.chain(rung).walker, rungs) for rung in range(rungs))
        and within(population.newcomers.entries, design.p)
        and within(population.loci.entries, design.p)
        and within(pairs.count, len(pairs.keys) + 1)
        and within(pairs.trade_count, len(pairs.trades) + 1)
        and within(pairs.trades, design.p)
        and bool(np.all(np.diff(np.sort(pairs.trades[: pairs.trade_count]))))
        and within(firsts, design.p)
        and bool(np.all(firsts < seconds))
        and within([buffers.trace_doublings, buffers.draw_doublings], 48)
        and min(population.sweep, buffers.kept) >= 0
        and recorder.room(population.sweep, burning_in=True) > 0
    )
