"""A replicate as named plain arrays, from which it goes on exactly as if it had never stopped.

The names are part of the .ess format. Each array is cut to the part in use, and goes back into that corner.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ess_core.kernel.runtime.struct import Struct
from ess_core.sampling.replicate import Replicate

SavedState = dict[str, np.ndarray]

_PARTS = ("plan", "ledger", "tickets", "pair_tickets", "tau_walk")
_NOT_SAVED = {
    *("coordinates", "direction", "sites", "weights"),  # scratch space
    *("journal", "journal_log_chances", "journal_length"),
    *("crossovers", "exchanges"),  # follow from the settings
}


def _fields(replicate: Replicate) -> Iterator[tuple[str, Any, str]]:
    """The saved name, the object and its attribute."""
    population, recorder = replicate.population, replicate.logbook.recorder
    structs: dict[str, Struct] = {"population": population, "recorder": recorder}
    structs |= {name: getattr(population, name) for name in _PARTS}
    structs |= {"draws": recorder.draws, "visited": recorder.visited}
    structs |= {f"chain{index}": chain for index, chain in enumerate(population.chains)}
    for prefix, struct in structs.items():
        yield from (
            (f"{prefix}.{name}", struct, name) for name in struct.contents() if name not in _NOT_SAVED
        )
    yield from ((name, replicate.logbook, name) for name in ("finished_sums", "batch_means", "batch_weights"))
    yield from ((name, replicate.tuner, name) for name in ("promise", "rejection_counts", "geometric_step"))


def _in_use(replicate: Replicate, owner: Any, name: str) -> np.ndarray:
    value = np.asarray(getattr(owner, name))
    if name == "factor":
        return value[: owner.size, : owner.size]
    if name == "members" and value.ndim == 2:
        return value[:, : owner.size.max()]
    if name == "batch_means":
        return value[: replicate.logbook.finished_batches()]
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
    population, logbook, design = replicate.population, replicate.logbook, replicate.population.design
    recorder, rungs = logbook.recorder, replicate.problem.settings.chains
    pairs = population.pair_tickets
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
        and within(population.tickets.holders, design.p)
        and within(pairs.count, len(pairs.keys) + 1)
        and within(firsts, design.p)
        and bool(np.all(firsts < seconds))
        and within([recorder.trace_doublings, recorder.draw_doublings], 48)
        and min(population.sweep, recorder.kept) >= 0
        and logbook.room(population.sweep, burning_in=True) > 0
    )
