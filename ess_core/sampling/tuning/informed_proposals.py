"""Learn, in burn-in, which predictors the informed move should propose."""

import numpy as np

from ess_core.kernel.population import ProposalTable
from ess_core.sampling.neighbourhood import Neighbourhood
from ess_core.support.arrays import Floats

COUNT = 4096
UNIFORM_SHARE = 0.15
_CERTAIN = 1.1  # a little over one, since the hot chains do drop certain predictors


def new_proposal_table(p: int) -> ProposalTable:
    """Uniform, until `fill_proposal_table` is called."""
    return ProposalTable(
        entries=np.zeros(COUNT, np.int32), uniform_share=1.0, log_chances=np.full(p, -np.log(p))
    )


def promise(neighbourhood: Neighbourhood) -> Floats:
    """Each predictor's chance of being drawn as a newcomer, or in place of a member or of nothing."""
    result = np.zeros(neighbourhood.design.p)
    for _, base, scores in neighbourhood.scores():
        top = max(base, scores.max())
        scores -= top
        weights = np.exp(np.maximum(scores, -300, out=scores), out=scores)
        result += weights / (weights.sum() + np.exp(base - top))
    return np.minimum(result, 1)


def fill_proposal_table(table: ProposalTable, inclusion: Floats) -> None:
    """Favour the predictors in doubt: a certain one is already in the model, and needs few proposals."""
    inclusion = np.minimum(inclusion, 1)
    cumulative = np.cumsum(inclusion * (_CERTAIN - inclusion))
    table.entries[:] = np.searchsorted(cumulative, (np.arange(COUNT) + 0.5) * (cumulative[-1] / COUNT))
    table.uniform_share = UNIFORM_SHARE
    holders, held = np.unique(table.entries, return_counts=True)
    by_chance = UNIFORM_SHARE / len(inclusion)
    table.log_chances[:] = np.log(by_chance)
    table.log_chances[holders] = np.log(by_chance + (1 - UNIFORM_SHARE) * held / COUNT)
