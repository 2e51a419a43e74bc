"""The share of a normal response's variance that the model loses without some predictors."""

from collections.abc import Sequence

import numpy as np

from ess_core.model.priors.prior import Coefficients
from ess_core.model.products.base import DEPENDENT
from ess_core.model.target import Target
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.effects.conditionals import affordable, conditionals
from ess_core.posterior.effects.estimates import INTERVAL
from ess_core.support.arrays import Bools, Floats, Ints

_SIMULATED = 8  # sets of coefficients for each draw


def variance_lost(
    target: Target, coefficients: Coefficients, draws: PooledDraws, groups: Sequence[Ints]
) -> Floats:
    """The share of the variance that the model loses without each group of predictors.

    The result runs group × response × (mean, lower end, upper end), over the draws that hold the group. With
    several responses, a last row has their mean. The group of all predictors gives the model's share.

    A draw's loss is the part of its fitted values that its other members cannot take over. It is divided by
    the variance of the fitted values plus that of the noise, so it lies between zero and the model's share.
    """
    q, rng = target.data.q, np.random.default_rng(0)
    draws = draws.thinned()
    draws = draws.take(affordable(draws, target) if len(groups) else np.s_[:0])
    found: list[list[Floats]] = [[] for _ in groups]
    for part in conditionals(target, coefficients, draws.take(np.flatnonzero(draws.size))):
        effects, noise = part.simulate(rng, _SIMULATED)
        # With kinship the fit is to whitened samples, but the variance is that of the samples themselves.
        plain = target.products.of_models(part.members, 0.0) if target.products.has_background else None
        gram = (plain or part.spectrum.products).xx
        total = (effects * (gram @ effects)).sum(axis=-2) + noise * target.normal.dof
        ridge = DEPENDENT * target.data.n * np.eye(gram.shape[-1])
        inverse = np.linalg.inv(gram + ridge).astype(float, copy=False)
        for shares, group in zip(found, groups, strict=True):
            inside = np.isin(part.members, group)
            if len(rows := np.flatnonzero(inside.any(axis=1))):
                lost = _own_part(inverse, effects, inside, rows)
                shares.append((lost / total[:, rows]).reshape(-1, q))
    result = np.full((len(groups), q + (q > 1), 3), np.nan)
    for summary, parts in zip(result, found, strict=True):
        if parts:
            pooled = np.concatenate(parts)
            pooled = np.column_stack([pooled, pooled.mean(axis=1)]) if q > 1 else pooled
            summary[:, 0], summary[:, 1:] = pooled.mean(axis=0), np.quantile(pooled, INTERVAL, axis=0).T
    return result


def _own_part(inverse: Floats, effects: Floats, inside: Bools, rows: Ints) -> Floats:
    """The squared length of the part of a group's fitted values that lies outside the other members' span."""
    slots = np.argsort(~inside[rows], axis=1, kind="stable")[:, : inside.sum(axis=1).max()]
    is_used = inside[rows[:, None], slots]
    block = inverse[rows[:, None, None], slots[:, :, None], slots[:, None, :]]
    block = np.where(is_used[:, :, None] & is_used[:, None, :], block, np.eye(slots.shape[1]))
    own = effects[:, rows[:, None], slots] * is_used[..., None]
    return np.maximum((own * (np.linalg.inv(block) @ own)).sum(axis=-2), 0)
