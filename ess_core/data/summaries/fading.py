"""Let a panel's LD fade with distance, where the z scores show that what is far apart is only chance.

With more independent variants than the panel has people, its chance correlations make some sets of them
dependent. The z scores do not share those dependencies, and a search would explain that by scores of effects.
So each correlation is multiplied by exp(-(distance / reach)²), which keeps the matrix positive definite.
"""

import math

import numpy as np

from ess_core.data.summaries.allowance import SIGNAL_COST, Allowance, quick_fit, telling_variants
from ess_core.support.arrays import Bools, Floats, chunks

_HALVINGS = 24
_LEAST_GAIN = 30.0  # in chi-square, for which a shorter reach is taken


def fitted_reach(z: Floats, ld: Floats, places: Floats, kept: Bools, allowance: Allowance) -> float:
    """The longest reach whose likelihood is near the highest. It is infinite if the LD can stay as it is."""
    part = telling_variants(z, kept)
    z, ld, places = z[part], ld[np.ix_(part, part)], places[part]
    reaches, costs = [math.inf], [_cost(z, ld, allowance)]
    for halvings in range(_HALVINGS if np.ptp(places) else 0):
        reaches.append(2 * float(np.ptp(places)) / 2**halvings)
        costs.append(_cost(z, fade(ld.copy(), places, reaches[-1]), allowance))
        if costs[-1] > min(costs) + 2 * _LEAST_GAIN:
            break
    return reaches[int(np.argmax(np.array(costs) <= min(costs) + _LEAST_GAIN))]


def fade(ld: Floats, places: Floats, reach: float) -> Floats:
    """Let the LD fade with distance, in place."""
    for part in chunks(*ld.shape) if math.isfinite(reach) else ():
        ld[part] *= np.exp(-np.minimum(((places[part, None] - places) / reach) ** 2, 50))
    return ld


def _cost(z: Floats, ld: Floats, allowance: Allowance) -> float:
    from scipy.linalg import solve_triangular  # Every run imports this module.

    fit = quick_fit(z, ld, np.ones(len(z), dtype=bool), allowance)
    try:
        factor = np.linalg.cholesky((1 - allowance.ridge) * ld + allowance.ridge * np.eye(len(z)))
    except np.linalg.LinAlgError:
        return math.inf
    misfit = np.sum(solve_triangular(factor, fit.residuals, lower=True, check_finite=False) ** 2)
    log_determinant = 2 * np.log(factor.diagonal()).sum()
    return float(log_determinant + misfit / allowance.inflation) + SIGNAL_COST * len(fit.leads)
