"""For each predictor, the correlated one with which it would add most to a model."""

import math

from ess_core.kernel.chain import append, neighbour_log_likelihood, remove, settle, settle_normal
from ess_core.kernel.factor import Chain, position_of
from ess_core.kernel.products.design import Design, gram, prepare_scan
from ess_core.kernel.runtime.compiling import entry_point
from ess_core.support.arrays import Floats, Ints

# Weaker links leave a valley that single steps can cross.
LEAST_CORRELATION = 0.7


@entry_point
def find_partners(design: Design, chain: Chain, reach: int, partners: Ints, scores: Floats) -> None:
    """Look among the `reach` predictors on either side. `scores` get the log likelihood with both added, or
    minus infinity. The chain must have room for one more member, and is left as it was."""
    prepare_scan(design, chain.background, chain.members[: chain.size])
    size = chain.size
    for i in range(design.p):
        partners[i], scores[i] = i, -math.inf
    for i in range(design.p):
        if position_of(chain, i) >= 0:
            continue
        least, score, scored = LEAST_CORRELATION**2 * design.xx[i], 0.0, (math.inf, 0.0)
        for j in range(i + 1, i + 1 + reach if i + reach < design.p else design.p):
            product = gram(design, chain.background, i, j)
            if product * product < least * design.xx[j] or (0 <= position_of(chain, j) < size):
                continue
            if chain.size == size:
                append(design, chain, i)
                settle_normal(design, chain)
            if product != scored[0] or design.xy[0, j] != scored[1]:  # or else it copies the last one
                score, scored = neighbour_log_likelihood(design, chain, -1, j), (product, design.xy[0, j])
            for one, other in ((i, j), (j, i)):
                if score > scores[one]:
                    partners[one], scores[one] = other, score
        if chain.size > size:
            remove(design, chain, size)
    settle(design, chain)
