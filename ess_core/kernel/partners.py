"""For each predictor, the correlated one with which it would add most to a model."""

import math

from ess_core.kernel.chain import append, neighbour_log_likelihood, remove, settle, settle_normal
from ess_core.kernel.factor import Chain, position_of
from ess_core.kernel.products.design import Design, gram, prepare_scan
from ess_core.kernel.runtime.compiling import entry_point
from ess_core.support.arrays import Floats, Ints


@entry_point
def find_partners(
    design: Design, chain: Chain, first: Ints, second: Ints, partners: Ints, scores: Floats
) -> None:
    """Look among these pairs, which are in the order of `first`.

    `scores` get the normal log likelihood with both added, or minus infinity. The chain must have room for
    one more member, and is left as it was.
    """
    prepare_scan(design, chain.background, chain.members[: chain.size])
    size, score, scored = chain.size, 0.0, (math.inf, 0.0)
    for i in range(design.p):
        partners[i], scores[i] = i, -math.inf
    for pair in range(len(first)):
        i, j = first[pair], second[pair]
        if chain.size > size and chain.members[size] != i:
            remove(design, chain, size)
        if 0 <= position_of(chain, i) < size or position_of(chain, j) >= 0:
            continue
        if chain.size == size:
            append(design, chain, i)
            settle_normal(design, chain)
            scored = (math.inf, 0.0)
        seen = (gram(design, chain.background, i, j), design.xy[0, j])
        if seen[0] != scored[0] or seen[1] != scored[1]:  # or else it copies the last one
            score, scored = neighbour_log_likelihood(design, chain, -1, j), seen
        for one, other in ((i, j), (j, i)):
            if score > scores[one]:
                partners[one], scores[one] = other, score
    if chain.size > size:
        remove(design, chain, size)
    settle(design, chain)
