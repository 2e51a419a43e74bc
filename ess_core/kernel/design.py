"""The data as the kernel sees it, and inner products of predictors with a bounded cache."""

from ess_core.kernel.runtime.compiling import compiled, entry_point
from ess_core.kernel.runtime.struct import (
    Float32Matrix,
    FloatMatrix,
    FloatVector,
    Int32Vector,
    IntVector,
    Struct,
)
from ess_core.kernel.runtime.vector_math import dot
from ess_core.support.arrays import Floats, Ints


class Design(Struct):
    """Predictors have length one before the covariates are taken out. All products are after."""

    p: int
    rows: Float32Matrix  # p × n
    loadings: FloatMatrix  # p × rank: on an orthonormal basis of the covariates
    xx: FloatVector
    xy: FloatVector
    dof: int
    yy: float
    # The likelihood is proportional to (offset + S)^-exponent.
    offset: float
    exponent: float
    is_g_prior: int
    dependent: float  # a column with less than this squared length left adds nothing to the span
    log_prior: FloatVector  # of one model, by size; minus infinity one past the cap
    cap: int

    # Columns of the Gram matrix. A cached entry equals a computed one to the last bit.
    columns: FloatMatrix
    slot_of: Int32Vector  # by predictor, or -1
    held: IntVector  # by slot, or -1
    last_used: IntVector
    clock: int
    missing: IntVector  # scratch space


@compiled
def _without_covariates(design: Design, product: float, i: int, j: int) -> float:
    for c in range(design.loadings.shape[1]):
        product -= design.loadings[i, c] * design.loadings[j, c]
    return product


@compiled
def _computed(design: Design, i: int, j: int) -> float:
    return _without_covariates(design, dot(design.rows[i], design.rows[j]), i, j)


@compiled
def gram(design: Design, member: int, j: int) -> float:
    slot = design.slot_of[member]
    return design.columns[slot, j] if slot >= 0 else _computed(design, member, j)


@compiled
def _claim_slot(design: Design, member: int) -> None:
    """Take the one that has been idle longest."""
    slot = 0
    for other in range(len(design.held)):
        if design.last_used[other] < design.last_used[slot]:
            slot = other
    if design.held[slot] >= 0:
        design.slot_of[design.held[slot]] = -1
    design.held[slot], design.slot_of[member] = member, slot


@compiled
def cache_columns(design: Design, members: Ints) -> None:
    """As many as fit, until the next call. They share one pass over X, which is bound by memory."""
    missing = 0
    for member in members[: len(design.held)]:
        if design.slot_of[member] < 0:
            _claim_slot(design, member)
            design.missing[missing] = member
            missing += 1
        design.clock += 1
        design.last_used[design.slot_of[member]] = design.clock
    for j in range(design.p if missing else 0):
        for member in design.missing[:missing]:
            design.columns[design.slot_of[member], j] = _computed(design, member, j)


@entry_point
def summarise(design: Design, y: Floats, basis: Floats) -> None:
    """Fill `xy`, `loadings` and `xx` in one pass over the predictors. `basis` has a row per covariate."""
    for j in range(design.p):
        row = design.rows[j]
        design.xy[j] = dot(row, y)
        for c in range(len(basis)):
            design.loadings[j, c] = dot(row, basis[c])
        design.xx[j] = _computed(design, j, j)
