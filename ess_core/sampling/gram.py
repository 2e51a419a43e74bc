"""All of X'X at once, where that is small."""

import threading
from weakref import WeakKeyDictionary

import numpy as np

from ess_core.data.dataset import Predictors
from ess_core.kernel.products.design import Design
from ess_core.kernel.products.kinship import KinshipDesign
from ess_core.support.arrays import Floats

# Up to these sizes BLAS makes all of it sooner than the chains would ask for its parts.
MOST_PREDICTORS = 3000
_MOST_FLOPS = 1e10
_SAMPLES_AT_ONCE = 1024

# The last one made, for the next response over the same predictors.
_last: WeakKeyDictionary[Predictors, tuple[Floats, Floats]] = WeakKeyDictionary()
_lock = threading.Lock()


def is_small(n: int, p: int) -> bool:
    return p <= MOST_PREDICTORS and n * p * p <= _MOST_FLOPS


def holds_whole_gram(design: Design) -> bool:
    return len(design.columns) == design.p and not isinstance(design, KinshipDesign)


def whole_gram(predictors: Predictors, loadings: Floats) -> Floats:
    """With the covariates, on which the predictors have these loadings, taken out. Not to be written to."""
    with _lock:
        if predictors not in _last or not np.array_equal(_last[predictors][0], loadings):
            _last.clear()
            _last[predictors] = loadings, _multiply(predictors, loadings)
        return _last[predictors][1]


def _multiply(predictors: Predictors, loadings: Floats) -> Floats:
    def part(start: int) -> Floats:
        block = predictors.unit[:, start : start + _SAMPLES_AT_ONCE].astype(np.float64)
        return block @ block.T

    gram = part(0)
    for start in range(_SAMPLES_AT_ONCE, predictors.unit.shape[1], _SAMPLES_AT_ONCE):
        gram += part(start)
    if loadings.size:
        for row, own in zip(gram, loadings, strict=True):
            row -= (loadings * own).sum(axis=1)
    return gram
