"""Products for related samples.

The data come rotated by the eigenvectors of the kinship matrix, where the samples are independent again. The
one with eigenvalue d has variance h d + 1 - h, so every product is a dot product weighted by the inverses of
those. Each chain has its own h, which is continuous, so a proposal computes its products afresh.
"""

from ess_core.kernel.products import design as independent
from ess_core.kernel.products.design import Background, Design, claim_slots
from ess_core.kernel.runtime.compiling import compiled, replaces
from ess_core.kernel.runtime.struct import FloatVector
from ess_core.kernel.runtime.vector_math import dot, series_log, total, weighted_dot
from ess_core.support.arrays import Floats, Ints


class KinshipDesign(Design):
    """`xx`, `xy` and the cached columns serve full scans only, and are for `scan_precisions`."""

    eigenvalues: FloatVector
    share_step: float  # the usual length of a proposed step in h
    scan_precisions: FloatVector
    weighted_row: FloatVector  # scratch space

    has_one_gram = False
    saved_of_background = "share precisions yy log_volume"


@replaces(independent.gram, KinshipDesign)
def gram(design: KinshipDesign, background: Background, member: int, j: int) -> float:
    return weighted_dot(design.rows[member], design.rows[j], background.precisions)


@replaces(independent.own_product, KinshipDesign)
def own_product(design: KinshipDesign, background: Background, j: int) -> float:
    return weighted_dot(design.rows[j], design.rows[j], background.precisions)


@replaces(independent.response_product, KinshipDesign)
def response_product(design: KinshipDesign, background: Background, response: int, j: int) -> float:
    return weighted_dot(design.rows[j], design.responses[response], background.precisions)


@replaces(independent.response_squares, KinshipDesign)
def response_squares(design: KinshipDesign, background: Background, r: int, s: int) -> float:
    return background.yy[r, s]


@replaces(independent.log_volume, KinshipDesign)
def log_volume(design: KinshipDesign, background: Background) -> float:
    return background.log_volume


@replaces(independent.set_share, KinshipDesign)
def set_share(design: KinshipDesign, background: Background, share: float) -> None:
    """Give a background another h, which must be below one. The chain must be rebuilt afterwards."""
    eigenvalues, precisions, logs = design.eigenvalues, background.precisions, design.weighted_row
    for i in range(len(eigenvalues)):
        variance = share * eigenvalues[i] + (1 - share)
        precisions[i], logs[i] = 1 / variance, series_log(variance)
    background.share, background.log_volume = share, 0.5 * total(logs)
    for r in range(design.q):
        for s in range(r + 1):
            product = weighted_dot(design.responses[r], design.responses[s], precisions)
            background.yy[r, s] = background.yy[s, r] = product


@replaces(independent.copy_background, KinshipDesign)
def copy_background(design: KinshipDesign, target: Background, source: Background) -> None:
    target.share, target.log_volume = source.share, source.log_volume
    _copy(target.precisions, source.precisions)
    for r in range(design.q):
        _copy(target.yy[r], source.yy[r])


@replaces(independent.prepare_scan, KinshipDesign)
def prepare_scan(design: KinshipDesign, background: Background, members: Ints) -> None:
    _copy(design.scan_precisions, background.precisions)
    for slot in range(len(design.held)):
        if design.held[slot] >= 0:
            design.slot_of[design.held[slot]] = -1
        design.held[slot], design.last_used[slot] = -1, 0
    missing, weighted = claim_slots(design, members), design.weighted_row
    for j in range(design.p):
        _fill_entries(design, missing, j)
        design.xx[j] = dot(design.rows[j], weighted)
        for response in range(design.q):
            design.xy[response, j] = dot(design.responses[response], weighted)


@replaces(independent.fill_columns, KinshipDesign)
def fill_columns(design: KinshipDesign, missing: int) -> None:
    for j in range(design.p):
        _fill_entries(design, missing, j)


@compiled
def _fill_entries(design: KinshipDesign, missing: int, j: int) -> None:
    """Fill entry j of the missing columns, and leave j times the precisions in `weighted_row`."""
    row, precisions, weighted = design.rows[j], design.scan_precisions, design.weighted_row
    for i in range(len(row)):
        weighted[i] = row[i] * precisions[i]
    for i in range(missing):
        member = design.missing[i]
        design.columns[design.slot_of[member], j] = dot(design.rows[member], weighted)


@compiled
def _copy(target: Floats, source: Floats) -> None:
    for i in range(len(source)):
        target[i] = source[i]
