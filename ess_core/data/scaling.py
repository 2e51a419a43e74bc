"""Centre and scale variables into the one compact form that everything downstream shares."""

import numpy as np

from ess_core.support.arrays import Bools, Floats

# Entries of a unit vector that are multiples of 2^-26 have products that are multiples of 2^-52, and no
# partial sum of those reaches 2. So a dot product is exact in float64 in any order: BLAS, a SIMD loop and a
# cache agree to the last bit, and a seed's result cannot depend on which of them supplied a number.
GRID = 2.0**-26


def unit_rows(rows: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each row centred, of length one and on the grid; then the means and lengths that undo this.

    Rows must be finite and not constant.
    """
    magnitude = np.abs(rows).max(axis=1, keepdims=True)  # keeps squares of 1e200 or 1e-200 in range
    unit = rows / magnitude
    mean = unit.mean(axis=1, keepdims=True)
    unit -= mean
    length = np.sqrt(np.einsum("ij,ij->i", unit, unit))[:, None]
    unit /= length * GRID
    np.rint(unit, out=unit)
    unit *= GRID
    return unit, (mean * magnitude)[:, 0], (length * magnitude)[:, 0]


def varies(low: Floats, high: Floats) -> Bools:
    """Whether values from `low` to `high` differ by more than rounding, unlike 0.3 and 0.1 + 0.2."""
    return high / 2 - low / 2 > 2 * np.finfo(float).eps * np.maximum(np.abs(low), np.abs(high))
