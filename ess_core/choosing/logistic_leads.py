"""Forward selection for cases and controls. A line overrates rare matches, which then crowd out effects."""

from collections.abc import Sequence

import numpy as np

from ess_core.choosing.forward import bar, forward, rough_shares
from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.model.likelihoods.newton import chances
from ess_core.model.products.regression import Regression
from ess_core.model.stand_ins import largest

_MOST_ADDED = 5
_POOL, _SMALLEST_POOL, _POOL_VALUES = 128, 4, 2**18


def logistic_leads(regression: Regression) -> list[int]:
    """Keep a line's leads that pass the bar by the logistic likelihood, and add a few that it missed."""
    likelihood, leads = LogisticLikelihood(regression), list[int]()
    height, unit = likelihood.null.height, regression.dataset.predictors.unit

    def takes_best_of(pool: Sequence[int]) -> bool:
        nonlocal height
        reached = likelihood.best_heights(unit[[[*leads, each] for each in pool]].astype(np.float64))
        if 2 * (reached.max() - height) < bar(regression, len(leads)):
            return False
        leads.append(pool[int(reached.argmax())])
        height = reached.max()
        return True

    for lead in forward(regression, regression.y):
        takes_best_of([lead])
    for _ in range(_MOST_ADDED):
        left = likelihood.outcome - chances(likelihood.models(leads, "g").most_likely().log_odds)
        values = regression.dataset.n * (len(leads) + len(likelihood.fixed))
        size = max(_SMALLEST_POOL, min(_POOL, _POOL_VALUES // values))
        if not takes_best_of(largest(rough_shares(regression, left), size).tolist()):
            break
    return leads
