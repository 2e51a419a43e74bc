"""All of X'X at once, shared by the replicates, where that is quicker than working out its parts.

Its entries equal the kernel's own to the last bit. So when it is made, and whether memory allows it at all,
changes only the speed.
"""

import threading
from weakref import WeakKeyDictionary

import numpy as np

from ess_core.data.dataset import Predictors
from ess_core.kernel.products.design import Design
from ess_core.kernel.products.kinship import KinshipDesign
from ess_core.support.arrays import Floats
from ess_core.support.machine import free_memory

# Up to these sizes BLAS makes all of it sooner than the chains would ask for its parts.
MOST_PREDICTORS = 3000
_MOST_FLOPS = 1e10
# Beyond them it is made, if it fits, once the chains have spent this many times its cost on single entries.
# Most runs end too soon to repay it. One on a diffuse posterior may, and with large models it is sure to.
PATIENCE, PATIENCE_IF_DIFFUSE, PATIENCE_IF_LARGE = 10, 2, 0.1
_MOST_BYTES = 4 * 10**9
_SHARE_OF_FREE_MEMORY = 0.3
_PREDICTORS_AT_ONCE, _SAMPLES_AT_ONCE = 768, 2048

# The last one made, for the next response over the same predictors.
_last: WeakKeyDictionary[Predictors, tuple[Floats, Floats]] = WeakKeyDictionary()
_lock = threading.Lock()


def starts_whole(design: Design) -> bool:
    p, n = design.rows.shape
    return may_be_whole(design) and p <= MOST_PREDICTORS and n * p * p <= _MOST_FLOPS


def may_be_whole(design: Design) -> bool:
    """Under kinship each chain has its own products, so there is no one matrix."""
    return 8 * design.p**2 <= _MOST_BYTES and not isinstance(design, KinshipDesign)


def product_cost(design: Design) -> float:
    """Roughly the nanoseconds in which the kernel works out one entry."""
    return 5 + design.rows.shape[1] / 6


def supply_gram(predictors: Predictors, designs: list[Design], patience: float = PATIENCE) -> None:
    """Give the designs the whole matrix if the time has come. None of them may be in use."""
    first = designs[0]
    p, n = first.rows.shape
    if not may_be_whole(first) or (len(first.columns) == p and first.slot_of.min() >= 0):
        return
    spent = product_cost(first) * sum(design.products_computed for design in designs)
    with _lock:
        if predictors not in _last or not np.array_equal(_last[predictors][0], first.loadings):
            is_due = spent > patience * p * p * (5 + n / 40)
            if not (starts_whole(first) or (is_due and 8 * p * p < _SHARE_OF_FREE_MEMORY * free_memory())):
                return
            _last.clear()
            _last[predictors] = first.loadings, _multiply(predictors, first.loadings)
        columns = _last[predictors][1]
    for design in designs:
        design.columns, design.slot_of, design.held = columns, np.arange(p, dtype=np.int32), np.arange(p)
        design.last_used = np.zeros(p, np.int64)


def _multiply(predictors: Predictors, loadings: Floats) -> Floats:
    p, n = predictors.unit.shape
    gram = np.empty((p, p))
    blocks = [slice(start, start + _PREDICTORS_AT_ONCE) for start in range(0, p, _PREDICTORS_AT_ONCE)]
    for start in range(0, n, _SAMPLES_AT_ONCE):
        X = predictors.unit[:, start : start + _SAMPLES_AT_ONCE].astype(np.float64)
        for index, rows in enumerate(blocks):
            for columns in blocks[: index + 1]:
                block = X[rows] @ X[columns].T
                if start:
                    block += gram[rows, columns]
                if start + _SAMPLES_AT_ONCE >= n:
                    for loading in loadings.T:  # one at a time, to round as the kernel does
                        block -= np.outer(loading[rows], loading[columns])
                    gram[columns, rows] = block.T
                gram[rows, columns] = block
    return gram
