"""The draws from which the effect of a locus is read."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ess_core.posterior.draws import PooledDraws, stack_models
from ess_core.posterior.loci.finding import Signal


def with_leads_alone(draws: PooledDraws, signals: Sequence[Signal], p: int) -> PooledDraws:
    """Return some of the draws with every locus as its lead alone, to read a locus's effect at its lead.

    In each draw the lead takes the place of the locus's markers. So the effect is per unit of one known
    predictor, and is not split between markers that happen to be in the model together.
    """
    stands_for = np.append(np.arange(p, dtype=np.int32), np.int32(-1))  # -1 pads the draws
    for signal in signals:
        stands_for[signal.predictors] = signal.lead
    draws = draws.thinned()
    members = stack_models([stands_for[draws.members]])
    members[:, 1:][members[:, 1:] == members[:, :-1]] = -1
    return replace(draws, members=stack_models([members]))
