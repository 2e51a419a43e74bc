"""One state: a short list of members and the Cholesky factor L of their Gram matrix, kept up to date.

With z = L⁻¹ X'y, the model explains `fit` = z'z, and

    log p(y | model, tau) = -size × penalty - log_det - exponent × log(offset + y'y - shrink × fit).

The g-prior has no ridge and no log_det. There, a member in the span of earlier ones has a zero pivot and a
zero column in L. The independent prior adds a ridge to the diagonal, and does not shrink.
"""

import math

from ess_core.kernel.design import Design, gram
from ess_core.kernel.runtime.compiling import compiled, entry_point, vectorised
from ess_core.kernel.runtime.struct import FloatMatrix, FloatVector, IntVector, Struct
from ess_core.support.arrays import Ints

# Below this, rounding error in a duplicate column would pass for signal.
_LEAST_RIDGE = 1e-14


class Chain(Struct):
    size: int
    rank: int
    members: IntVector
    factor: FloatMatrix
    inverse_pivots: FloatVector  # zero for a dependent member
    z: FloatVector
    fit: float
    log_det: float
    log_likelihood: float

    log_tau: float
    ridge: float
    shrink: float
    penalty: float

    walker: int  # a label that travels with the state

    # Scratch space.
    coordinates: FloatVector
    direction: FloatVector


@compiled
def log_likelihood(design: Design, chain: Chain, size: int, fit: float, log_det: float) -> float:
    """Of a model with these summaries, at the chain's tau."""
    unexplained = design.yy - chain.shrink * (fit if fit < design.yy else design.yy)
    return -size * chain.penalty - log_det - design.exponent * math.log(design.offset + unexplained)


@compiled
def log_posterior(design: Design, chain: Chain) -> float:
    return chain.log_likelihood + design.log_prior[chain.size]


@compiled
def position_of(chain: Chain, j: int) -> int:
    """In the list of members, or -1."""
    for position in range(chain.size):
        if chain.members[position] == j:
            return position
    return -1


@vectorised
def project(design: Design, chain: Chain, j: int) -> tuple[float, float]:
    """The squared length of what the members leave of predictor j, and its product with y.

    Leaves L⁻¹ X'x_j in `chain.coordinates`.
    """
    w = chain.coordinates
    length, product = design.xx[j] + chain.ridge, design.xy[j]
    for i in range(chain.size):
        value = gram(design, chain.members[i], j)
        for m in range(i):
            value -= chain.factor[i, m] * w[m]
        value *= chain.inverse_pivots[i]
        w[i] = value
        length -= value * value
        product -= value * chain.z[i]
    return length, product


@compiled
def squared_pivot(design: Design, chain: Chain, length: float, rank: int) -> float:
    """For a new member with this squared length left by others of this rank; zero if it is dependent."""
    if design.is_g_prior:
        return length if length > design.dependent and rank < design.dof else 0.0
    return length if length > chain.ridge else chain.ridge


@compiled
def append(design: Design, chain: Chain, j: int) -> None:
    """Call `settle` after a series of appends and removals."""
    length, product = project(design, chain, j)
    pivot = math.sqrt(squared_pivot(design, chain, length, chain.rank))
    k = chain.size
    for m in range(k):
        chain.factor[k, m] = chain.coordinates[m]
    chain.factor[k, k] = pivot
    chain.inverse_pivots[k] = 1 / pivot if pivot > 0 else 0.0
    chain.z[k] = product * chain.inverse_pivots[k]
    chain.members[k] = j
    chain.size = k + 1
    chain.rank += pivot > 0


@compiled
def remove(design: Design, chain: Chain, position: int) -> None:
    """Close the gap, and fold the orphaned column into the later ones by Givens rotations."""
    factor, cosines, sines = chain.factor, chain.coordinates, chain.direction
    orphan_z = chain.z[position]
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
        z = chain.z[i + 1]
        chain.z[i] = cosines[i] * z + sines[i] * orphan_z
        orphan_z = cosines[i] * orphan_z - sines[i] * z


@compiled
def settle(design: Design, chain: Chain) -> None:
    """Bring the likelihood up to date with the factor."""
    fit, log_det = 0.0, 0.0
    for i in range(chain.size):
        fit += chain.z[i] * chain.z[i]
        if not design.is_g_prior:
            log_det += math.log(chain.factor[i, i])
    chain.fit, chain.log_det = fit, log_det
    chain.log_likelihood = log_likelihood(design, chain, chain.size, fit, log_det)


@compiled
def change(design: Design, chain: Chain, position: int, j: int) -> None:
    """Remove the member at `position`, then append predictor `j`. Either may be -1, for none."""
    if position >= 0:
        remove(design, chain, position)
    if j >= 0:
        append(design, chain, j)
    settle(design, chain)


@compiled
def rebuild(design: Design, chain: Chain) -> None:
    """Factor afresh from the list of members."""
    size = chain.size
    chain.size = chain.rank = 0
    for i in range(size):
        append(design, chain, chain.members[i])
    settle(design, chain)


@compiled
def set_tau(design: Design, chain: Chain, log_tau: float) -> None:
    """Call `settle` afterwards under the g-prior, and `rebuild` otherwise."""
    tau = math.exp(log_tau)
    chain.log_tau = log_tau
    if design.is_g_prior:
        chain.ridge, chain.shrink, chain.penalty = 0.0, tau / (1 + tau), 0.5 * math.log1p(tau)
    else:
        variance = tau * (design.rows.shape[1] - 1)  # the prior is stated for columns of unit variance
        chain.ridge = 1 / variance if variance < 1 / _LEAST_RIDGE else _LEAST_RIDGE
        chain.shrink, chain.penalty = 1.0, 0.5 * math.log(variance)


@compiled
def copy_into(target: Chain, source: Chain) -> None:
    for i in range(source.size):
        target.members[i], target.z[i] = source.members[i], source.z[i]
        target.inverse_pivots[i] = source.inverse_pivots[i]
        for m in range(i + 1):
            target.factor[i, m] = source.factor[i, m]
    target.size, target.rank, target.walker = source.size, source.rank, source.walker
    target.fit, target.log_det, target.log_likelihood = source.fit, source.log_det, source.log_likelihood
    target.log_tau, target.ridge = source.log_tau, source.ridge
    target.shrink, target.penalty = source.shrink, source.penalty


@entry_point
def place(design: Design, chain: Chain, members: Ints, log_tau: float) -> None:
    """Put the chain at a model of at most `design.cap` distinct predictors."""
    for i in range(len(members)):
        chain.members[i] = members[i]
    chain.size = len(members)
    set_tau(design, chain, log_tau)
    rebuild(design, chain)
