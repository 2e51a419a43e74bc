"""How far z scores may stray from what a panel's LD predicts, and the quick fit that measures it.

With effects λ and the panel's correlations R, the z scores are taken to be

    z ~ N(S λ, f S),    S = (1 - s) R + s I

The inflation f is there because an error in R is multiplied by the effects. The ridge s is there because
variants that are the same in a panel need not be so in the study.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ess_core.support.arrays import Bools, Floats, Ints, evenly

SIGNAL_COST = 18.0  # the chi-square that one more signal must explain, for a quick fit to take it
LEAST_RIDGE = 1e-6

_FLAT, _NARROW = 1e-3, 0.1  # eigenvalues, below which the own LD and a panel are put to the test
_LEAST_WINDOW, _WINDOW = 10, 300
_MOST_LEADS = 30
_STRONGEST, _SPREAD = 100, 700
# Both were tuned on the benchmark's n3. A correlation of normal values in m people has a variance of up to
# 1/m, and one of uncommon alleles has more.
_ERROR_BY_SIZE = 1.25  # the variance of one of a panel's correlations, times m
_RIDGE_BY_ERROR = 5.0  # the ridge over that variance
# What a fitted inflation must leave of the largest chi-square. That there is a signal owes nothing to the LD.
_LEAST_LEFT = 2.5 * SIGNAL_COST
_RIDGES = np.geomspace(LEAST_RIDGE, 0.99, 60)
_LEAST_GAIN = 4.0  # in chi-square, for which a larger ridge is taken


class Allowance(NamedTuple):
    """The s and f of the model. The study's own LD needs none."""

    ridge: float = 0.0
    inflation: float = 1.0


class Window(NamedTuple):
    """Variants that are checked against each other, with the eigenvalues and vectors of their LD."""

    members: Ints
    values: Floats
    vectors: Floats

    @classmethod
    def of(cls, ld: Floats, members: Ints) -> "Window":
        return cls(members, *np.linalg.eigh(ld[np.ix_(members, members)]))

    def precision(self, ridge: float) -> Floats:
        return (self.vectors / ((1 - ridge) * np.maximum(self.values, 0) + ridge)) @ self.vectors.T


class QuickFit(NamedTuple):
    """A forward selection of signals.

    Attributes:
        residuals: The z scores less what the leads predict.
        factors: A row for each lead. Their cross product is the part of S that the leads explain.
        explained: The chi-square of the leads together.
    """

    leads: list[int]
    residuals: Floats
    factors: Floats
    explained: float


def windows_of(z: Floats, ld: Floats, panel_size: float | None) -> list[Window]:
    """Share the variants out: each window is the strongest that is left, and those most in LD with it.

    A window has far fewer variants than the panel has people, or chance alone would make them seem dependent.
    """
    size = _WINDOW if panel_size is None else int(np.clip(panel_size / 3, _LEAST_WINDOW, _WINDOW))
    left, windows = np.argsort(-np.abs(z), kind="stable"), []
    for members in np.array_split(left, -(-len(z) // size)):
        nearest = np.argsort(-np.abs(ld[left[0], left]), kind="stable")[: len(members)]
        windows.append(Window.of(ld, left[nearest]))
        left = np.delete(left, nearest)
    return windows


def telling_variants(z: Floats, kept: Bools) -> Ints:
    """Choose few enough variants to factor their LD many times: the strongest, and others evenly spread."""
    usable = np.flatnonzero(kept)
    strongest = usable[np.argsort(-np.abs(z[usable]))[:_STRONGEST]]
    return np.union1d(strongest, evenly(usable, _SPREAD))


def quick_fit(z: Floats, ld: Floats, kept: Bools, allowance: Allowance, first: int | None = None) -> QuickFit:
    """Add the best of the kept variants for as long as one is worth its cost, after any `first` one."""
    ridge, inflation = allowance
    residuals, variances, factors = z.copy(), np.ones(len(z)), np.empty((_MOST_LEADS, len(z)))
    leads: list[int] = []
    explained = 0.0
    for count in range(_MOST_LEADS):
        gains = kept * residuals**2 / np.maximum(variances, ridge)
        lead = int(gains.argmax())
        if first is not None and not leads:
            lead = first
        elif gains[lead] < SIGNAL_COST * inflation:
            break
        row = (1 - ridge) * ld[lead] - factors[:count, lead] @ factors[:count]
        row[lead] += ridge
        spread = np.sqrt(max(variances[lead], ridge))
        factors[count] = row / spread
        residuals -= factors[count] * (residuals[lead] / spread)
        variances -= factors[count] ** 2
        explained += float(gains[lead])
        leads.append(lead)
    return QuickFit(leads, residuals, factors[: len(leads)], explained)


def own_ridge(z: Floats, windows: Sequence[Window]) -> float:
    """What the study's own LD needs. Only directions in which no effect could move z are asked."""
    values, parts = _in_eigenbasis(z, windows)
    least = max(LEAST_RIDGE, -2 * values.min())
    return _likeliest_ridge(values[values < _FLAT], parts[values < _FLAT], least)


def most_explained(z: Floats, windows: Sequence[Window]) -> float:
    """Return the largest chi-square of a whole window. With the study's own LD it is n at most."""
    by_window = (_in_eigenbasis(z, [window]) for window in windows)
    return max(float(np.sum(parts**2 / np.maximum(values, _FLAT))) for values, parts in by_window)


def allowance_for_size(z: Floats, ld: Floats, kept: Bools, n: float, panel_size: float) -> Allowance:
    """What a panel of this size needs even if it is from the study's own population."""
    error = _ERROR_BY_SIZE / panel_size
    ridge = min(_RIDGE_BY_ERROR * error, 0.25)
    fit = quick_fit(z, ld, kept, Allowance(ridge, _inflation(np.max(z[kept] ** 2), n, error)))
    return Allowance(ridge, _inflation(fit.explained, n, error))


def fit_allowance(
    z: Floats, ld: Floats, kept: Bools, windows: Sequence[Window], n: float, panel_size: float
) -> tuple[Allowance, float]:
    """The allowance for the panel's size, raised as far as the z scores call for, and their cost under it."""
    allowance = least = allowance_for_size(z, ld, kept, n, panel_size)
    most = max(least.inflation, float(np.max(z[kept] ** 2)) / _LEAST_LEFT)
    for _ in range(3):
        fit = quick_fit(z, ld, kept, allowance)
        values, parts = _in_eigenbasis(fit.residuals, windows)
        narrow = values < _NARROW
        ridge = _likeliest_ridge(values[narrow], parts[narrow] / np.sqrt(allowance.inflation), least.ridge)
        error = max(_ERROR_BY_SIZE / panel_size, ridge / _RIDGE_BY_ERROR)
        allowance = Allowance(ridge, min(_inflation(fit.explained, n, error), most))
    variances = allowance.inflation * ((1 - ridge) * np.maximum(values, 0) + ridge)
    return allowance, float(np.sum(np.log(variances) + parts**2 / variances)) + SIGNAL_COST * len(fit.leads)


def _inflation(explained: float, n: float, error: float) -> float:
    """Return the inflation of the chi-squares.

    `error` is the variance of one of the panel's correlations. In a small study, its own vary as well.
    """
    return float((1 + explained * error) / max(1 - explained / n, 0.25))


def _in_eigenbasis(z: Floats, windows: Sequence[Window]) -> tuple[Floats, Floats]:
    """The eigenvalues of all the windows, and the part of z along each."""
    parts = [z[window.members] @ window.vectors for window in windows]
    return np.concatenate([window.values for window in windows]), np.concatenate(parts)


def _likeliest_ridge(values: Floats, parts: Floats, least: float) -> float:
    """The smallest ridge, from `least` up, whose likelihood is near the highest."""
    ridges = np.append(least, _RIDGES[least < _RIDGES])[:, None]
    variances = (1 - ridges) * np.maximum(values, 0) + ridges
    deviances = (np.log(variances) + parts**2 / variances).sum(axis=1)
    return float(ridges[np.argmax(deviances <= deviances.min() + _LEAST_GAIN), 0])
