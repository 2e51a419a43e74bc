"""The share of a response's variance that the predictors of a signal explain."""

from collections.abc import Sequence

import numpy as np

from ess_core.model.priors.prior import Coefficients
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.conditionals import affordable, conditionals
from ess_core.posterior.effects.estimates import INTERVAL
from ess_core.support.arrays import Floats, Ints


def variance_explained(
    target: Target, coefficients: Coefficients, draws: PooledDraws, groups: Sequence[Ints]
) -> Floats:
    """For each group of predictors and each response: the posterior mean, and the two ends of its interval.

    It is the variance of the group's members times their effects, over the variance that the covariates leave
    of the response, in the draws that hold any member. With several responses, the last row is their mean.
    """
    q = target.data.q
    draws = draws.take(affordable(draws, target) if len(groups) else np.s_[:0])
    group_of = np.full(target.data.p, -1)
    for number, members in enumerate(groups):
        group_of[members] = number
    drawn = np.intersect1d(draws.members, np.flatnonzero(group_of >= 0))
    plain, rng = target.products.of_models(drawn, 0.0), np.random.default_rng(0)
    gram, totals = plain.xx, plain.yy.diagonal()

    found: list[list[Floats]] = [[] for _ in groups]
    for part in conditionals(target, coefficients, draws):
        effects, group = part.simulate(rng), group_of[part.members]
        if not np.any(group >= 0):
            continue
        place = np.searchsorted(drawn, np.where(group >= 0, part.members, drawn[0]))
        within = gram[place[:, :, None], place[:, None, :]] * (group[:, :, None] == group[:, None, :])
        by_member = effects * (within @ effects) / totals
        for number in np.unique(group[group >= 0]):
            inside = group == number
            found[number].append((by_member * inside[..., None]).sum(axis=1)[inside.any(axis=1)])

    result = np.full((len(groups), q + (q > 1), 3), np.nan)
    for summary, parts in zip(result, found, strict=True):
        if parts:
            shares = np.concatenate(parts)
            shares = np.column_stack([shares, shares.mean(axis=1)]) if q > 1 else shares
            summary[:, 0], summary[:, 1:] = shares.mean(axis=0), np.quantile(shares, INTERVAL, axis=0).T
    return result
