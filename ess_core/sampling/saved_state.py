"""A replicate as named plain arrays, from which it goes on exactly as if it had never stopped.

The saved names are part of the .ess format. Those of the population are listed here, and a change to them
needs a migration. Each move lists its own. An array is cut to the part in use, and goes back there.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ess_core.kernel.catalogue import STEPS
from ess_core.sampling.moves.base import within
from ess_core.sampling.replicate import Replicate
from ess_core.support.arrays import Ints

SavedState = dict[str, np.ndarray]

_MOVES, _COUNTS = "moves.", "counts."
_CHAIN = (
    "size rank members factor inverse_pivots z fit log_det log_likelihood log_tau ridge shrink penalty walker"
)
_MODEL_TABLE = "members size log_tau log_posterior r_squared"
_COUNTER = "swaps_proposed swaps_accepted swap_chances evaluations round_trips heading"
_BUFFERS = (
    "trace trace_doublings kept inclusion_sums inclusion_weight size_counts log_tau_sum draw_doublings keys "
    "visits first_sweep"
)


class _Counts(NamedTuple):
    proposed: Ints
    accepted: Ints


def _groups(replicate: Replicate) -> Iterator[tuple[str, Any, str]]:
    """Yield the prefix of some saved names, the object that holds them, and its attributes."""
    population, buffers = replicate.population, replicate.recorder.buffers
    yield "population.", population, "sweep rungs betas chain_index"
    yield "ledger.", population.counter, _COUNTER
    yield "recorder.", buffers, _BUFFERS
    yield "draws.", buffers.draws, _MODEL_TABLE
    yield "visited.", buffers.visited, _MODEL_TABLE
    yield "", replicate.recorder, "finished_sums batch_means batch_weights ladders"
    yield "", replicate.tuner.ladder, "rejection_counts geometric_step"
    for index, chain in enumerate(population.chains):
        yield f"chain{index}.", chain, f"{_CHAIN} {chain.saved}"
        yield f"chain{index}.background.", chain.background, population.design.saved_of_background
    for move in replicate.tuner.moves:
        yield from ((f"{_MOVES}{move.name}.", owner, names) for owner, names in move.saved())
    for step, *counts in zip(STEPS, population.counter.proposed, population.counter.accepted, strict=True):
        yield f"{_COUNTS}{step}.", _Counts(*counts), "proposed accepted"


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
    state = {
        prefix + name: _in_use(replicate, owner, name).copy()
        for prefix, owner, names in _groups(replicate)
        for name in names.split()
    }
    bits: Any = replicate.bits.state
    return state | {"random": bits["state"]["state"].copy()}


def saved_models(state: Mapping[str, np.ndarray]) -> tuple[Ints, ...]:
    """Return the members of the chain on each rung, from a sampler's state, for its first replicate."""
    on_rungs = state["replicate0.population.chain_index"][: int(state["replicate0.population.rungs"])]
    chains = [f"replicate0.chain{index}." for index in on_rungs]
    return tuple(state[f"{chain}members"][: int(state[f"{chain}size"])].astype(np.int64) for chain in chains)


def restore_state(replicate: Replicate, state: Mapping[str, np.ndarray]) -> None:
    """Put a replicate into a saved state. Raises KeyError or ValueError if it could not have been in it."""
    known = {key.rpartition(".")[0] + "." for key in state}
    for prefix, owner, names in _groups(replicate):
        if prefix.startswith((_MOVES, _COUNTS)) and prefix not in known:
            continue  # The run is older than the move.
        for name in names.split():
            saved, current = state[prefix + name], getattr(owner, name)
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
    """Whether every restored index is in range, since the kernel checks no bounds."""
    population, recorder, design = replicate.population, replicate.recorder, replicate.population.design
    buffers, rungs = recorder.buffers, replicate.problem.settings.chains
    return (
        population.rungs == rungs
        and sorted(population.chain_index) == list(range(len(population.chains)))
        and all(
            within(chain.size, design.cap + 1) and within(chain.members, design.p)
            for chain in population.chains
        )
        and all(within(replicate.chain(rung).walker, rungs) for rung in range(rungs))
        and all(move.is_sound() for move in replicate.tuner.moves)
        and within([buffers.trace_doublings, buffers.draw_doublings], 48)
        and min(population.sweep, buffers.kept) >= 0
        and recorder.room(population.sweep, burning_in=True) > 0
    )
