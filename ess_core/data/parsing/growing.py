"""A matrix that grows by rows, in place, in the narrowest type that holds its values."""

from collections.abc import Callable

import numpy as np

from ess_core.data.table import NO_CALL, Matrix, as_floats
from ess_core.support import limits
from ess_core.support.arrays import Bools, Floats, chunks

# Up to this many values a table keeps every digit. A larger one keeps seven, as its predictors will.
EXACT_CELLS = 2 * 10**6


class GrowingMatrix:
    def __init__(self, source: str, width: int, fraction_read: Callable[[], float] | None = None) -> None:
        self._source, self._width, self._fraction_read = source, width, fraction_read
        self._bytes = bytearray()  # which the allocator extends without a second copy
        self._dtype: np.dtype = np.dtype(np.int8)
        self._least = self._dtype  # the narrowest type that will do once the matrix is large
        self._cells = 0

    def append(self, block: Matrix) -> None:
        was_small = self._cells <= EXACT_CELLS
        self._cells += block.size
        block = _as_calls(block) if block.dtype != np.int8 and self._least == np.int8 else block
        if block.dtype != np.int8:
            self._least = np.promote_types(
                self._least, np.float32 if suits_float32(block).all() else np.float64
            )
        is_small = self._cells <= EXACT_CELLS
        self._convert(np.dtype(np.float64) if is_small and self._least != np.int8 else self._least)
        if was_small and not is_small and self._fraction_read:
            expected = int(self._cells / max(self._fraction_read(), 1e-9))
            limits.check_room(self._source, expected, self._dtype.itemsize + 4)
        limits.check_room(self._source, self._cells, 0)
        self._bytes += self._encoded(block, self._dtype)

    def emptied(self) -> "GrowingMatrix":
        return GrowingMatrix(self._source, self._width, self._fraction_read)

    def finish(self) -> Matrix:
        return np.frombuffer(self._bytes, dtype=self._dtype).reshape(-1, self._width)

    def _convert(self, dtype: np.dtype) -> None:
        if dtype != self._dtype:
            old, converted = self.finish(), bytearray()
            for part in chunks(*old.shape):
                converted += self._encoded(old[part], dtype)
            self._bytes, self._dtype = converted, dtype

    @staticmethod
    def _encoded(block: Matrix, dtype: np.dtype) -> bytes:
        return (block if block.dtype == dtype else as_floats(block).astype(dtype)).tobytes()


def _as_calls(block: Floats) -> Matrix:
    return np.where(np.isnan(block), NO_CALL, block).astype(np.int8) if suits_int8(block).all() else block


def suits_int8(block: Floats) -> Bools:
    return np.isnan(block) | ((np.abs(block) < 128) & (block == np.rint(block)))


def suits_float32(block: Floats) -> Bools:
    """Large values, such as dates and positions, tend to differ only in their last digits."""
    size = np.abs(block)
    return ~((size > 2**24) | ((size < 1e-30) & (size > 0)))
