"""Weaken LD as a mixed model does, where the z scores show that one made them among relatives.

Such a model takes out of each variant what it shares with the rest of the genome, so its z scores are less
alike than the genotypes are. A search would explain their differences by large effects that cancel. If the
kinship were that of the variants themselves, their LD R would become R (I + k R)⁻¹, scaled to correlations.
The absorption k is fitted to the z scores.
"""

import numpy as np

from ess_core.data.summaries.allowance import Window, fit_allowance, telling_variants, windows_of
from ess_core.data.summaries.panel import scaled_to_correlations
from ess_core.support.arrays import Bools, Floats
from ess_core.support.limits import check_room

_ABSORPTIONS = 0.01 * 2.5 ** np.arange(8)
_LEAST_GAIN = 10.0  # in chi-square


def fitted_absorption(z: Floats, ld: Floats, kept: Bools, n: float, panel_size: float) -> float:
    """Return the likeliest absorption, or 0 if the LD can stay as it is."""
    part = telling_variants(z, kept)
    z, ld, share = z[part], ld[np.ix_(part, part)], len(part) / len(z)
    windows = windows_of(z, ld, panel_size)

    def cost(ld: Floats, windows: list[Window]) -> float:
        return fit_allowance(z, ld, np.ones(len(z), dtype=bool), windows, n, panel_size)[1]

    costs = [cost(ld, windows)]
    for absorption in _ABSORPTIONS:
        left = absorbed(ld, absorption)
        costs.append(cost(left, [Window.of(left, window.members) for window in windows]))
        if costs[-1] > min(costs) + _LEAST_GAIN:
            break
    best = int(np.argmin(costs))
    # With more variants, each stands for less of the kinship.
    return share * float(_ABSORPTIONS[best - 1]) if costs[best] < costs[0] - _LEAST_GAIN else 0.0


def absorbed(ld: Floats, absorption: float) -> Floats:
    """Return the LD that is left."""
    check_room("The LD of a mixed model", ld.size, 32)
    left = np.linalg.solve(absorption * ld + np.eye(len(ld)), ld)
    return scaled_to_correlations((left + left.T) / 2)
