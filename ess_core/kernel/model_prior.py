"""The prior over models: a factor for the size, times a weight for each member."""

from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.struct import FloatVector, Struct
from ess_core.support.arrays import Floats, Ints


class PriorTable(Struct):
    by_size: FloatVector  # in logs; minus infinity one past the cap
    log_weights: FloatVector  # by predictor; empty if all are equal


@compiled
def log_prior(prior: PriorTable, members: Ints, size: int) -> float:
    """The log prior probability of the model that holds the first `size` of these members."""
    result = prior.by_size[size]
    for i in range(size if len(prior.log_weights) else 0):
        result += prior.log_weights[members[i]]
    return result


@compiled
def log_prior_ratio(prior: PriorTable, size: int, leaving: int, entering: int) -> float:
    """The change when one predictor leaves a model of this size and one enters. Either may be -1."""
    result = prior.by_size[size + (entering >= 0) - (leaving >= 0)] - prior.by_size[size]
    if len(prior.log_weights):
        result += prior.log_weights[entering] if entering >= 0 else 0.0
        result -= prior.log_weights[leaving] if leaving >= 0 else 0.0
    return result


@compiled
def log_odds_of_growing(prior: PriorTable, size: int) -> float:
    """The change when a predictor of weight one enters a model of this size."""
    return prior.by_size[size + 1] - prior.by_size[size]


@compiled
def log_weight(prior: PriorTable, j: int) -> float:
    """What this predictor's weight adds to `log_odds_of_growing`."""
    return prior.log_weights[j] if len(prior.log_weights) else 0.0


@compiled
def add_log_weights(prior: PriorTable, scores: Floats) -> None:
    """Add to each predictor's score what its weight adds to `log_odds_of_growing`."""
    log_weights = prior.log_weights
    for j in range(len(log_weights)):
        scores[j] += log_weights[j]
