"""The coordinates in which related samples are independent.

Take the intercept and the covariates out of the kinship matrix K, and rotate by the eigenvectors of what is
left. The coordinate with eigenvalue d then has variance h d + 1 - h, where h is the background's share.
"""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from ess_core.data.dataset import Kinship, Predictors
from ess_core.support.arrays import Floats, Floats32
from ess_core.support.machine import one_blas_thread, usable_cores

_PREDICTORS_AT_ONCE = 512
_MOST_THREADS = 8
_LARGEST_SHARE_ERROR = 0.29  # the standard deviation of the uniform prior


class Eigenbasis:
    """The eigenvectors of kinship: `vectors` has a row per sample and a column per degree of freedom."""

    def __init__(self, kinship: Kinship, basis: Floats) -> None:
        n = len(basis)
        self.basis = basis
        fixed = np.column_stack([np.full(n, n**-0.5), basis])
        with one_blas_thread():
            left = kinship.matrix - fixed @ (fixed.T @ kinship.matrix)
            # The fixed directions get an eigenvalue far below all others, which sorts them first.
            left -= (left @ fixed + n * fixed) @ fixed.T
            eigenvalues, vectors = np.linalg.eigh(left)
        self.eigenvalues: Floats = np.maximum(eigenvalues[fixed.shape[1] :], 0)
        self.vectors: Floats = vectors[:, fixed.shape[1] :]
        self._rows: WeakKeyDictionary[Predictors, Floats32] = WeakKeyDictionary()
        self._lock = threading.Lock()

    @classmethod
    def of(cls, kinship: Kinship, basis: Floats) -> "Eigenbasis":
        """Decompose a matrix. The last result for each is kept, so traits on the same samples share it."""
        with _lock:
            if kinship not in _latest or not np.array_equal(_latest[kinship].basis, basis):
                _latest[kinship] = cls(kinship, basis)
            return _latest[kinship]

    def precisions(self, share: ArrayLike) -> Floats:
        """The inverse variance of each coordinate, along a new last axis."""
        h = np.asarray(share, dtype=float)[..., None]
        return 1 / (h * self.eigenvalues + (1 - h))

    def rotate(self, rows: Floats) -> Floats:
        with one_blas_thread():
            return rows @ self.vectors

    def rows_of(self, predictors: Predictors) -> Floats32:
        """Every predictor, rotated. They are made once, in fixed blocks that the cores share."""
        with self._lock:
            if predictors not in self._rows:
                rows = np.empty((len(predictors.unit), len(self.eigenvalues)), np.float32)

                def fill(start: int) -> None:
                    block = slice(start, start + _PREDICTORS_AT_ONCE)
                    rows[block] = predictors.unit[block].astype(np.float64) @ self.vectors

                with one_blas_thread():
                    if len(rows) <= _PREDICTORS_AT_ONCE:
                        fill(0)
                    else:
                        with ThreadPoolExecutor(min(usable_cores(), _MOST_THREADS)) as pool:
                            list(pool.map(fill, range(0, len(rows), _PREDICTORS_AT_ONCE)))
                self._rows[predictors] = rows
            return self._rows[predictors]

    def share_error(self, responses: int) -> float:
        """Roughly the posterior standard deviation of h, from its Fisher information at a half."""
        slopes = (self.eigenvalues - 1) * self.precisions(0.5)
        information = responses * len(slopes) * slopes.var() / 2
        return 1 / math.sqrt(information + _LARGEST_SHARE_ERROR**-2)


_latest: WeakKeyDictionary[Kinship, Eigenbasis] = WeakKeyDictionary()
_lock = threading.Lock()
