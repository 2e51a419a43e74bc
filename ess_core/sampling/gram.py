"""All of X'X for many predictors, shared by the replicates, once a run has proved long enough to repay it.

Its entries equal the kernel's own to the last bit. So when it is made, and whether memory allows it at all,
changes only the speed.
"""

import threading
from weakref import WeakKeyDictionary

import numpy as np

from ess_core.data.base import Columns
from ess_core.kernel.products.design import Design, preload_columns
from ess_core.model.products import tabled
from ess_core.model.products.gram import Gram
from ess_core.support.arrays import Floats, Floats32, Ints32, chunks
from ess_core.support.machine import free_memory

# It is made, if it fits, once the chains have spent this many times its cost on single entries.
# Most runs end too soon to repay it, but one on a diffuse posterior may.
PATIENCE, PATIENCE_IF_DIFFUSE = 10, 2
# Until then, add-drop has the columns of the predictors that it proposes most often.
_MOST_FAVOURITES, _LEAST_ENTRIES = 256, 3
_MOST_FLOPS_FOR_FAVOURITES = 4 * 10**9  # since a run cannot pause meanwhile
_MOST_BYTES = 4 * 10**9
_SHARE_OF_FREE_MEMORY = 0.3

# The last one made, with its loadings, for the next response over the same predictors.
_last: WeakKeyDictionary[Columns, tuple[Floats, Gram]] = WeakKeyDictionary()
_lock = threading.Lock()


def starts_whole(design: Design) -> bool:
    """Whether the matrix is there from the first sweep. A design without rows was given it."""
    p, n = design.rows.shape
    return not n or (design.has_one_gram and p <= tabled.MOST_PREDICTORS)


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
        if predictors not in _last or not np.array_equal(_last[predictors][0], first.loadings):
            is_due = spent > patience * p * p * (5 + n / 40)
            if not (is_due and 8 * p * p < _SHARE_OF_FREE_MEMORY * free_memory()):
                return
            _last.clear()
            _last[predictors] = first.loadings, _multiply(first.rows, first.loadings)
        whole = _last[predictors][1]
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


def _multiply(unit: Floats32, loadings: Floats) -> Gram:
    gram, by_covariate = Gram.of(unit), np.ascontiguousarray(loadings.T)
    for part in chunks(*gram.columns.shape):
        for loading in by_covariate:  # one at a time, to round as the kernel does
            gram.columns[part] -= np.outer(loading[gram.held[part]], loading)
    return gram
