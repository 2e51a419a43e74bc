"""The draws from which the effect of a locus is read."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from ess_core.posterior.draws import PooledDraws, stack_models
from ess_core.posterior.loci.finding import Signal


def turns(signals: Sequence[Signal], marker_map: pd.DataFrame | None) -> list[list[Signal]]:
    """Share the loci out among one or more groups, no two of a group on what may be one chromosome."""
    leads = [each.lead for each in signals]
    homes = pd.Series(0, leads) if marker_map is None else marker_map["chromosome"].iloc[leads]
    turn = homes.groupby(homes.to_numpy()).cumcount().to_numpy()
    return [list(compress(signals, turn == number)) for number in range(turn.max(initial=0) + 1)]


def with_leads_alone(draws: PooledDraws, signals: Sequence[Signal], p: int) -> PooledDraws:
    """Return some of the draws with each of these loci as its lead alone, to read its effect there.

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
