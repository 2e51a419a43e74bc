"""A short list of members and the Cholesky factor L of their Gram matrix. Nothing here sees a response.

The g-prior has no ridge. There, a member in the span of earlier ones has a zero pivot and a zero column in L.
The independent prior adds a ridge to the diagonal.
"""

import math
from typing import TYPE_CHECKING, Any

from ess_core.kernel.products.design import Background, Design, gram, own_product
from ess_core.kernel.runtime.compiling import compiled, vectorised
from ess_core.kernel.runtime.struct import FloatMatrix, FloatVector, IntVector, Struct


class Chain(Struct):
    """One state: a model, its tau and its background. The classes in `responses` complete it."""

    size: int
    rank: int
    members: IntVector
    factor: FloatMatrix
    inverse_pivots: FloatVector  # zero for a dependent member
    log_det: float  # of L; zero under the g-prior, which does not depend on it
    log_likelihood: float

    log_tau: float
    ridge: float
    shrink: float
    penalty: float  # for each member

    background: Background
    walker: int  # a label that travels with the state

    # Scratch space.
    coordinates: FloatVector
    direction: FloatVector

    saved = ""  # for Python: the fields of a subclass that a saved run needs, beside those of every chain

    if TYPE_CHECKING:  # Each class in `responses` gives these its own types.
        z: Any
        fit: Any
        lost: Any


class Residuals(Struct):
    """What some model leaves of each predictor, for full scans. The classes in `responses` complete it."""

    lengths: FloatVector  # squared
    along: FloatVector  # each predictor's coordinate on one direction
    scores: FloatVector
    # The model's own summaries.
    size: int
    rank: int
    log_det: float

    if TYPE_CHECKING:
        products: Any
        fit: Any


@compiled
def position_of(chain: Chain, j: int) -> int:
    """The place of predictor j in the list of members, or -1."""
    for position in range(chain.size):
        if chain.members[position] == j:
            return position
    return -1


@vectorised
def project(design: Design, chain: Chain, j: int) -> float:
    """The squared length of what the members leave of predictor j.

    Leaves L⁻¹ X'x_j in `chain.coordinates`.
    """
    w, background = chain.coordinates, chain.background
    length = own_product(design, background, j) + chain.ridge
    for i in range(chain.size):  # all first, so that they wait for memory together
        w[i] = gram(design, background, chain.members[i], j)
    for i in range(chain.size):
        value = w[i]
        for m in range(i):
            value -= chain.factor[i, m] * w[m]
        value *= chain.inverse_pivots[i]
        w[i] = value
        length -= value * value
    return length


@compiled
def squared_pivot(design: Design, chain: Chain, length: float, rank: int) -> float:
    """Return the pivot of a new member with this squared length left, or zero if it is dependent."""
    if design.is_g_prior:
        return length if length > design.dependent and rank < design.dof else 0.0
    return length if length > chain.ridge else chain.ridge


@vectorised
def own_direction(design: Design, chain: Chain, position: int) -> float:
    """Find the direction that the span loses with a member, u = L⁻¹ e.

    Leaves u in `chain.direction`, from `position` on. Returns 1 / u'u, or zero if the others span as much.
    """
    u = chain.direction
    u[position] = chain.inverse_pivots[position]
    if u[position] == 0:
        return 0.0
    length, stand_in = u[position] * u[position], 0.0
    for i in range(position + 1, chain.size):
        value, row, known = 0.0, chain.factor[i, position:], u[position:]  # a loop from zero vectorises
        for m in range(i - position):
            value -= row[m] * known[m]
        if chain.inverse_pivots[i] == 0:
            stand_in += value * value
        value *= chain.inverse_pivots[i]
        u[i] = value
        length += value * value
    return 0.0 if stand_in > design.dependent * length else 1 / length


@compiled
def append_row(design: Design, chain: Chain, j: int) -> None:
    pivot = math.sqrt(squared_pivot(design, chain, project(design, chain, j), chain.rank))
    k = chain.size
    for m in range(k):
        chain.factor[k, m] = chain.coordinates[m]
    chain.factor[k, k] = pivot
    chain.inverse_pivots[k] = 1 / pivot if pivot > 0 else 0.0
    chain.members[k] = j
    chain.size = k + 1
    chain.rank += pivot > 0


@compiled
def remove_row(design: Design, chain: Chain, position: int) -> None:
    """Close the gap, and fold the orphaned column into the later ones by Givens rotations.

    Leaves the rotations' cosines in `chain.coordinates`, and their sines in `chain.direction`.
    """
    factor, cosines, sines = chain.factor, chain.coordinates, chain.direction
    chain.rank -= factor[position, position] > 0
    chain.size -= 1
    for i in range(position, chain.size):
        for m in range(position):
            factor[i, m] = factor[i + 1, m]
        orphan = factor[i + 1, position]
        for m in range(position, i):
            value = factor[i + 1, m + 1]
            factor[i, m] = cosines[m] * value + sines[m] * orphan
            orphan = cosines[m] * orphan - sines[m] * value
        old = factor[i + 1, i + 1]
        if old == 0 and orphan * orphan <= design.dependent:
            pivot, inverse, cosines[i], sines[i] = 0.0, 0.0, 1.0, 0.0
        else:
            pivot = math.sqrt(old * old + orphan * orphan)
            inverse = 1 / pivot
            cosines[i], sines[i] = old * inverse, orphan * inverse
            chain.rank += old == 0
        factor[i, i], chain.inverse_pivots[i] = pivot, inverse
        chain.members[i] = chain.members[i + 1]
