"""Predict missing calls from the markers on either side, where no model of a cross applies."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ess_core.support.arrays import Floats

REACH = 8  # markers on each side

_SAMPLES_PER_NEIGHBOUR = 10
_RIDGE = 0.02


def filled_from_flanks(calls: Floats) -> Floats:
    """Fill the gaps by regressing each marker on its neighbours. The rows are markers, in the map's order."""
    is_known = ~np.isnan(calls)
    known = np.maximum(is_known.sum(axis=1, keepdims=True), 1)
    mean = np.nansum(calls, axis=1, keepdims=True) / known
    centred = np.where(is_known, calls - mean, 0.0)
    length = np.linalg.norm(centred, axis=1, keepdims=True)
    unit = centred / np.where(length > 0, length, 1)
    reach = int(np.clip(calls.shape[1] // (2 * _SAMPLES_PER_NEIGHBOUR), 1, REACH))
    padded = np.pad(unit, ((reach, reach), (0, 0)))
    windows = sliding_window_view(padded, 2 * reach + 1, axis=0)  # marker, sample, neighbour
    sides = np.delete(np.arange(2 * reach + 1), reach)
    filled = np.where(is_known, calls, mean)
    for marker in np.flatnonzero(~is_known.all(axis=1) & (length[:, 0] > 0)):
        here, neighbours = is_known[marker], windows[marker][:, sides]
        centre = neighbours[here].mean(axis=0)
        seen = neighbours[here] - centre
        products = seen.T @ unit[marker, here]
        slopes = np.linalg.solve(seen.T @ seen + _RIDGE * here.mean() * np.eye(len(sides)), products)
        # Unrelated neighbours explain some of a marker by chance, and that much of the fit is taken back.
        explained, spare = max(float(slopes @ products), 1e-12), max(here.sum() - len(sides) - 1, 1)
        trust = max(0.0, 1 - len(sides) / spare * (1 - explained) / explained)
        guess = mean[marker] + trust * length[marker] * ((neighbours[~here] - centre) @ slopes)
        filled[marker, ~here] = guess.clip(calls[marker, here].min(), calls[marker, here].max())
    return filled
