"""Products for independent samples, with a bounded cache of the Gram matrix. `kinship` overrides them."""

from ess_core.kernel.model_prior import PriorTable
from ess_core.kernel.runtime.compiling import compiled, entry_point, inlined
from ess_core.kernel.runtime.lanes import prefetch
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
    """The data and the prior. Predictors have length one before the covariates are taken out.

    All products are after they are taken out.
    """

    p: int
    q: int
    rows: Float32Matrix  # a row per predictor
    loadings: FloatMatrix  # p × rank: on an orthonormal basis of the covariates
    responses: FloatMatrix  # a row per response
    xx: FloatVector
    xy: FloatMatrix  # q × p
    yy: FloatMatrix
    dof: int
    sample_squares: int  # n - 1, the squared length of a predictor that has unit variance
    # The likelihood is proportional to det(offset × I + S) to the power of minus `exponent`.
    offset: float
    exponent: float
    is_g_prior: int
    dependent: float  # a column with less than this squared length left adds nothing to the span
    prior: PriorTable
    cap: int

    # Columns of the Gram matrix. A cached entry equals a computed one to the last bit.
    columns: FloatMatrix
    slot_of: Int32Vector  # by predictor, or -1
    held: IntVector  # by slot, or -1
    last_used: IntVector
    clock: int
    products_computed: int  # because the cache lacked them
    missing: IntVector  # scratch space

    # For Python.
    has_one_gram = True  # whether all chains see the same products
    saved_of_background = ""  # the fields of each chain's background that a saved run needs


class Background(Struct):
    """A chain's share h of variance that follows kinship, and what follows from it. Empty without kinship."""

    share: float
    precisions: FloatVector  # of the rotated samples
    yy: FloatMatrix
    log_volume: float  # half the log determinant of the samples' covariance


@compiled
def gram(design: Design, background: Background, member: int, j: int) -> float:
    """The product of two predictors. The first one's column is the likelier to be in the cache."""
    slot = design.slot_of[member]
    if slot >= 0:
        return design.columns[slot, j]
    slot = design.slot_of[j]
    return design.columns[slot, member] if slot >= 0 else _computed(design, member, j)


@inlined
def expect_gram(design: Design, member: int, j: int) -> None:
    """Say that `gram` will soon be asked for this, so that a step need not wait for memory."""
    slot = design.slot_of[member]
    if slot >= 0:
        prefetch(design.columns[slot], j)


@compiled
def own_product(design: Design, background: Background, j: int) -> float:
    return design.xx[j]


@compiled
def response_product(design: Design, background: Background, response: int, j: int) -> float:
    return design.xy[response, j]


@compiled
def response_squares(design: Design, background: Background, r: int, s: int) -> float:
    """An entry of Y'Y."""
    return design.yy[r, s]


@compiled
def log_volume(design: Design, background: Background) -> float:
    return 0.0


@compiled
def set_share(design: Design, background: Background, share: float) -> None:
    """Give a background another h. Without kinship there is nothing to set."""


@compiled
def copy_background(design: Design, target: Background, source: Background) -> None:
    """Copy a background. Without kinship there is nothing to copy."""


@compiled
def prepare_scan(design: Design, background: Background, members: Ints) -> None:
    """Make `xx`, `xy` and the cache right for this background, and cache these members' columns."""
    cache_columns(design, members)


@compiled
def cache_columns(design: Design, members: Ints) -> None:
    """Cache as many as fit. They stay until the next call."""
    missing = claim_slots(design, members)
    if missing:
        fill_columns(design, missing)


@entry_point
def preload_columns(design: Design, predictors: Ints) -> None:
    """Cache these predictors' columns, from Python."""
    cache_columns(design, predictors)


@compiled
def claim_slots(design: Design, members: Ints) -> int:
    """List in `design.missing` the members whose slots are yet to be filled, and return their number."""
    missing = 0
    for i in range(len(members) if len(members) < len(design.held) else len(design.held)):
        member = members[i]
        if design.slot_of[member] < 0:
            _claim_idlest_slot(design, member)
            design.missing[missing] = member
            missing += 1
        design.clock += 1
        design.last_used[design.slot_of[member]] = design.clock
    return missing


@compiled
def fill_columns(design: Design, missing: int) -> None:
    """Compute the missing columns. They share one pass over X, because that pass is bound by memory."""
    for j in range(design.p):
        for i in range(missing):
            member = design.missing[i]
            design.columns[design.slot_of[member], j] = _computed(design, member, j)


@compiled
def _claim_idlest_slot(design: Design, member: int) -> None:
    slot = 0
    for other in range(len(design.held)):
        if design.last_used[other] < design.last_used[slot]:
            slot = other
    if design.held[slot] >= 0:
        design.slot_of[design.held[slot]] = -1
    design.held[slot], design.slot_of[member] = member, slot


@compiled
def _computed(design: Design, i: int, j: int) -> float:
    design.products_computed += 1
    product = dot(design.rows[i], design.rows[j])
    for c in range(design.loadings.shape[1]):
        product -= design.loadings[i, c] * design.loadings[j, c]
    return product


@entry_point
def summarise(design: Design, basis: Floats) -> None:
    """Fill `xy`, `loadings` and `xx` in one pass over the predictors. `basis` has a row per covariate."""
    for j in range(design.p):
        row = design.rows[j]
        for response in range(design.q):
            design.xy[response, j] = dot(row, design.responses[response])
        for c in range(len(basis)):
            design.loadings[j, c] = dot(row, basis[c])
        design.xx[j] = _computed(design, j, j)
