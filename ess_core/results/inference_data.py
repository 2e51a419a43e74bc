"""A run's draws in the form that ArviZ reads."""

from typing import Any

import numpy as np

from ess_core.diagnostics.verdict import Sampled
from ess_core.support.errors import InputError

MOST_PREDICTORS = 1_000


def to_arviz(result: Sampled) -> Any:
    """An xarray DataTree with a chain for each replicate: its cold chain after burn-in, perhaps thinned.

    `included` covers the 1,000 most probable predictors, in the order of the data.
    """
    try:
        from arviz_base import from_dict
    except ImportError as error:
        raise ImportError('to_arviz() needs ArviZ: pip install ".[arviz]"') from error

    if not result.record.kept:
        raise InputError("The run ended during burn-in, so it has no draws.")
    draws = [replicate.draws for replicate in result.record.replicates]
    chosen = np.sort(np.argsort(-result.record.inclusion, kind="stable")[:MOST_PREDICTORS])
    # The padding, and every predictor that was not chosen, goes to a spare last column.
    column = np.full(result.dataset.p + 1, len(chosen))
    column[chosen] = np.arange(len(chosen))
    included = np.zeros((len(draws), len(draws[0].size), len(chosen) + 1), np.int8)
    for rows, replicate in zip(included, draws, strict=True):
        np.put_along_axis(rows, column[replicate.members], 1, axis=1)

    posterior = {"included": included[..., :-1], "model_size": np.array([d.size for d in draws])}
    if not result.prior.tau_prior(result.dataset.n).is_fixed:
        posterior["tau"] = np.exp([d.log_tau for d in draws])
    if result.record.background_shares.any():
        posterior["background_share"] = np.array([d.background_share for d in draws])
    statistics = {"lp": np.array([d.log_posterior for d in draws])}
    return from_dict(
        {"posterior": posterior, "sample_stats": statistics},
        coords={"predictor": result.dataset.predictors.names[chosen].to_numpy()},
        dims={"included": ["predictor"]},
    )
