"""All of X'X at once, shared by the replicates, where that is quicker than working out its parts.

Its entries equal the kernel's own to the last bit. So when it is made, and whether memory allows it at all,
changes only the speed.
"""

import threading
from hashlib import blake2b
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ess_core.data.base import Columns
from ess_core.kernel.products.design import Design, preload_columns
from ess_core.support.arrays import Floats, Floats32, Ints, Ints32
from ess_core.support.machine import free_memory

# Up to these sizes BLAS makes all of it sooner than the chains would ask for its parts.
MOST_PREDICTORS = 3000
_MOST_FLOPS = 1e10
# Beyond them it is made, if it fits, once the chains have spent this many times its cost on single entries.
# Most runs end too soon to repay it, but one on a diffuse posterior may.
PATIENCE, PATIENCE_IF_DIFFUSE = 10, 2
# Until then, add-drop has the columns of the predictors that it proposes most often.
_MOST_FAVOURITES, _LEAST_ENTRIES = 256, 3
_MOST_FLOPS_FOR_FAVOURITES = 4 * 10**9  # since a run cannot pause meanwhile
_MOST_BYTES = 4 * 10**9
_SHARE_OF_FREE_MEMORY = 0.3
_PREDICTORS_AT_ONCE, _SAMPLES_AT_ONCE = 768, 2048


class _Multiplied(NamedTuple):
    """The last three are those of a `Design`. Predictors that are exact copies have one slot."""

    loadings: Floats
    columns: Floats
    slot_of: Ints32
    held: Ints


# The last one made, for the next response over the same predictors.
_last: WeakKeyDictionary[Columns, _Multiplied] = WeakKeyDictionary()
_lock = threading.Lock()


def starts_whole(design: Design) -> bool:
    """Whether the matrix is there from the first sweep. A design without rows was given it."""
    p, n = design.rows.shape
    return not n or (may_be_whole(design) and p <= MOST_PREDICTORS and n * p * p <= _MOST_FLOPS)


def may_be_whole(design: Design) -> bool:
    """Whether there is one matrix for all chains, and it is not too large."""
    return design.has_one_gram and 8 * design.p**2 <= _MOST_BYTES


def product_cost(design: Design) -> float:
    """Roughly the nanoseconds in which the kernel works out one entry."""
    return 5 + design.rows.shape[1] / 6


def supply_gram(predictors: Columns, designs: list[Design], patience: float = PATIENCE) -> None:
    """Give the designs the whole matrix if the time has come. None of them may be in use."""
    first = designs[0]
    p, n = first.rows.shape
    if not may_be_whole(first) or all(map(_is_whole, designs)):
        return
    spent = product_cost(first) * sum(design.products_computed for design in designs)
    with _lock:
        if predictors not in _last or not np.array_equal(_last[predictors].loadings, first.loadings):
            is_due = spent > patience * p * p * (5 + n / 40)
            if not (starts_whole(first) or (is_due and 8 * p * p < _SHARE_OF_FREE_MEMORY * free_memory())):
                return
            _last.clear()
            _last[predictors] = _multiply(first.rows, first.loadings)
        whole = _last[predictors]
    for design in designs:
        design.columns, design.slot_of, design.held = whole.columns, whole.slot_of, whole.held
        design.last_used = np.zeros(len(whole.held), np.int64)


def cache_favourites(design: Design, entries: Ints32) -> None:
    """Cache the columns of the predictors with most entries in a table of proposals."""
    if may_be_whole(design) and not _is_whole(design):
        predictors, counts = np.unique(entries, return_counts=True)
        room = min(_MOST_FAVOURITES, len(design.held) // 2, _MOST_FLOPS_FOR_FAVOURITES // design.rows.size)
        order = np.argsort(-counts, kind="stable")[:room]
        preload_columns(design, predictors[order[counts[order] >= _LEAST_ENTRIES]].astype(np.int64))


def _is_whole(design: Design) -> bool:
    return design.slot_of.min() >= 0


def _multiply(unit: Floats32, loadings: Floats) -> _Multiplied:
    """Genotypes often have many exact copies. If they share a column, the chains wait less for memory."""
    p, n = unit.shape
    slots: dict[bytes, int] = {}
    slot_of = np.array([slots.setdefault(blake2b(row).digest(), len(slots)) for row in unit], np.int32)
    held = np.unique(slot_of, return_index=True)[1]
    gram, own_loadings = np.empty((len(held), p)), loadings[held]
    blocks = [
        slice(start, min(start + _PREDICTORS_AT_ONCE, len(held)))
        for start in range(0, len(held), _PREDICTORS_AT_ONCE)
    ]
    for start in range(0, n, _SAMPLES_AT_ONCE):
        X = unit[held, start : start + _SAMPLES_AT_ONCE].astype(np.float64)
        for index, rows in enumerate(blocks):
            for columns in blocks[: index + 1]:
                block = X[rows] @ X[columns].T
                if start:
                    block += gram[rows, columns]
                if start + _SAMPLES_AT_ONCE >= n:
                    for loading in own_loadings.T:  # one at a time, to round as the kernel does
                        block -= np.outer(loading[rows], loading[columns])
                    gram[columns, rows] = block.T
                gram[rows, columns] = block
    for column in gram if len(held) < p else ():
        column[:] = column[slot_of]
    return _Multiplied(loadings, gram, slot_of, held)
