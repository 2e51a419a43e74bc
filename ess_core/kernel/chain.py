"""Change a chain's model, or score a change without making it. Each costs O(k²) for a model of size k."""

import math

from ess_core.kernel.factor import Chain, append_row, own_direction, project, remove_row, squared_pivot
from ess_core.kernel.products.design import Design, copy_background, set_share
from ess_core.kernel.responses.single import (
    copy_fit,
    extend_z,
    log_misfit_after,
    measure_direction,
    rotate_z,
    settle_fit,
)
from ess_core.kernel.runtime.compiling import compiled, entry_point
from ess_core.kernel.score import log_likelihood, set_tau
from ess_core.support.arrays import Ints


@compiled
def append(design: Design, chain: Chain, j: int) -> None:
    """Add predictor j to the factor. Call `settle` after a series of appends and removals."""
    append_row(design, chain, j)
    extend_z(design, chain)


@compiled
def remove(design: Design, chain: Chain, position: int) -> None:
    remove_row(design, chain, position)
    rotate_z(chain, position)


@compiled
def settle(design: Design, chain: Chain) -> None:
    """Bring the likelihood up to date with the factor."""
    settle_normal(design, chain)
    refine(design, chain)


@compiled
def refine(design: Design, chain: Chain) -> None:
    """Replace the normal likelihood by the true one, where they differ."""


@compiled
def refine_again(design: Design, chain: Chain) -> None:
    """Refine a chain that has been refined before with these members, as at another tau."""


@compiled
def copy_refinement(target: Chain, source: Chain, size: int) -> None:
    """Copy what `refine` keeps, for a model of this size."""


@compiled
def settle_normal(design: Design, chain: Chain) -> None:
    """Give the chain the likelihood that a normal response would have."""
    log_det = 0.0
    for i in range(0 if design.is_g_prior else chain.size):
        log_det += math.log(chain.factor[i, i])
    chain.log_det = log_det
    penalty = chain.size * chain.penalty + log_det
    chain.log_likelihood = log_likelihood(design, chain, penalty, settle_fit(design, chain))


@compiled
def change(design: Design, chain: Chain, position: int, j: int) -> None:
    """Remove the member at `position`, then append predictor `j`. Either may be -1, for none."""
    if position >= 0:
        remove(design, chain, position)
    if j >= 0:
        append(design, chain, j)
    settle(design, chain)


@compiled
def neighbour_log_likelihood(design: Design, chain: Chain, position: int, j: int) -> float:
    """The normal log likelihood that `change` would give. The chain stays as it is."""
    size, rank, log_det = chain.size, chain.rank, chain.log_det
    scale, regained, length = 0.0, 0.0, 0.0
    if position >= 0:
        scale = own_direction(design, chain, position)
        size, rank = size - 1, rank - (scale > 0)
        if scale > 0:
            measure_direction(chain, position, chain.size)
        if not design.is_g_prior:
            log_det -= 0.5 * math.log(scale)
    if j >= 0:
        length = project(design, chain, j)
        if scale > 0:
            for i in range(position, chain.size):
                regained += chain.direction[i] * chain.coordinates[i]
            length += scale * regained * regained
        length = squared_pivot(design, chain, length, rank)
        size += 1
        if not design.is_g_prior:
            log_det += 0.5 * math.log(length)
    log_misfit = log_misfit_after(design, chain, scale, j, regained, length)
    return log_likelihood(design, chain, size * chain.penalty + log_det, log_misfit)


@compiled
def rebuild(design: Design, chain: Chain) -> None:
    """Factor afresh from the list of members."""
    size = chain.size
    chain.size = chain.rank = 0
    for i in range(size):
        append(design, chain, chain.members[i])
    settle(design, chain)


@compiled
def change_tau(design: Design, chain: Chain, log_tau: float) -> None:
    set_tau(design, chain, log_tau)
    if design.is_g_prior:  # The factor does not depend on tau.
        settle_normal(design, chain)
        refine_again(design, chain)
    else:
        rebuild(design, chain)


@compiled
def copy_into(design: Design, target: Chain, source: Chain) -> None:
    copy_model(design, target, source)
    copy_refinement(target, source, source.size)


@compiled
def copy_model(design: Design, target: Chain, source: Chain) -> None:
    for i in range(source.size):
        target.members[i], target.inverse_pivots[i] = source.members[i], source.inverse_pivots[i]
        for m in range(i + 1):
            target.factor[i, m] = source.factor[i, m]
    target.size, target.rank, target.walker = source.size, source.rank, source.walker
    target.log_det, target.log_likelihood = source.log_det, source.log_likelihood
    target.log_tau, target.ridge = source.log_tau, source.ridge
    target.shrink, target.penalty = source.shrink, source.penalty
    copy_fit(target, source)
    copy_background(design, target.background, source.background)


@compiled
def move_to(design: Design, chain: Chain, members: Ints, log_tau: float, share: float) -> None:
    """Put the chain at a model of at most `design.cap` distinct predictors."""
    for i in range(len(members)):
        chain.members[i] = members[i]
    chain.size = len(members)
    set_tau(design, chain, log_tau)
    set_share(design, chain.background, share)
    rebuild(design, chain)


@entry_point
def place(design: Design, chain: Chain, members: Ints, log_tau: float, share: float) -> None:
    """Put the chain at a model, from Python."""
    move_to(design, chain, members, log_tau, share)
