"""Short names for the array types in annotations, and a way through large arrays."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Floats32 = NDArray[np.float32]
Ints = NDArray[np.int64]
Ints32 = NDArray[np.int32]
Bools = NDArray[np.bool_]

CHUNK_CELLS = 2**17  # small enough that a chunk's float64 passes stay in the processor's cache


def chunks(rows: int, width: int) -> Iterator[slice]:
    """Consecutive slices of the rows, each with about CHUNK_CELLS values."""
    step = max(1, CHUNK_CELLS // max(width, 1))
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))


def evenly(items: Ints, most: int) -> Ints:
    """Return at most so many of these, evenly spread from the first to the last."""
    return items if len(items) <= most else items[np.linspace(0, len(items) - 1, most).astype(np.int64)]
