"""The Cholesky factor of the misfit matrix M, kept with the inverses of its pivots on the diagonal."""

import math

from ess_core.kernel.factor import Chain
from ess_core.kernel.products.design import Design, response_squares
from ess_core.kernel.responses.single import response_count
from ess_core.kernel.runtime.compiling import compiled
from ess_core.support.arrays import Floats


@compiled
def factor_misfit(design: Design, chain: Chain, shrink: float, fit: Floats, factor: Floats) -> float:
    """Fill the lower triangle of `factor`, and return the log determinant.

    No pivot can be below that of a perfect fit. Rounding says otherwise when a model has nearly as many
    members as there are samples, and a chain would seek it out. The upper triangle factors Y'Y for this.
    """
    determinant, q = 1.0, response_count(design, chain)
    for s in range(q):
        whole = 0.0
        for r in range(q - 1, s - 1, -1):
            whole = response_squares(design, chain.background, r, s)
            value = whole - shrink * fit[r, s]
            for m in range(s):
                value -= factor[r, m] * factor[s, m]
                whole -= factor[m, r] * factor[m, s]
            factor[s, r], factor[r, s] = whole, value
        least = (1 - shrink) * whole
        pivot = design.offset + (factor[s, s] if factor[s, s] > least else least)
        determinant *= pivot
        factor[s, s] = inverse = 1 / math.sqrt(pivot)
        for r in range(s + 1, q):
            factor[r, s] *= inverse
            factor[s, r] /= math.sqrt(whole)
    return math.log(determinant)


@compiled
def whiten(design: Design, chain: Chain, factor: Floats, vector: Floats, result: Floats) -> float:
    """Solve by the factor, and return the squared length of the result, which may overwrite the vector."""
    length = 0.0
    for r in range(response_count(design, chain)):
        value = vector[r]
        for s in range(r):
            value -= factor[r, s] * result[s]
        result[r] = value = value * factor[r, r]
        length += value * value
    return length
