"""Learn which predictors the informed and add-drop moves should propose."""

import numpy as np

from ess_core.kernel.population import ProposalTable
from ess_core.sampling.neighbourhood import Neighbourhood
from ess_core.sampling.tuning.dealing import shares_of
from ess_core.support.arrays import Floats

COUNT = 4096
UNIFORM_SHARE = 0.15
ADD_DROP_UNIFORM_SHARE = 0.1
_FOR_UNSETTLED = 0.45  # entries dealt by variance, for each that is dealt by inclusion
_CERTAIN = 1.1  # a little over one, since the hot chains do drop certain predictors


def new_proposal_table(p: int) -> ProposalTable:
    """Uniform, until `fill_proposal_table` is called."""
    return ProposalTable(
        entries=np.zeros(COUNT, np.int32),
        uniform_share=1.0,
        log_chances=np.full(p, -np.log(p)),
        hot_sums=np.zeros(p),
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
    _deal(table, inclusion * (_CERTAIN - inclusion), UNIFORM_SHARE)


def fill_add_drop_table(table: ProposalTable, inclusion: Floats, variances: Floats | None = None) -> None:
    """Here a member leaves more readily the more entries it has, so likely predictors keep more of theirs.

    The predictors whose estimates have the largest `variances` decide when a run ends, so they get more.
    """
    inclusion = np.minimum(inclusion, 1)
    weights = inclusion**1.2 * np.sqrt(_CERTAIN - inclusion)
    if variances is not None and variances.any():
        unsettled = variances**0.75
        weights += unsettled * (_FOR_UNSETTLED * weights.sum() / unsettled.sum())
    _deal(table, weights, ADD_DROP_UNIFORM_SHARE)


def _deal(table: ProposalTable, weights: Floats, share: float) -> None:
    shares = shares_of(weights, COUNT)
    holders = np.flatnonzero(shares > 0)
    table.entries[:], table.uniform_share = np.repeat(holders, shares[holders]), share
    by_chance = share / len(weights)
    table.log_chances[:] = np.log(by_chance)
    table.log_chances[holders] = np.log(by_chance + (1 - share) * shares[holders] / COUNT)
