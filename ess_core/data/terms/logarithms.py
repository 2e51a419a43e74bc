"""Tell which predictors are amounts with a long upper tail, and take their logarithms."""

import numpy as np

from ess_core.data.dataset import Dataset, Predictors
from ess_core.data.scaling import GRID
from ess_core.data.terms.dominance import are_genotypes, may_be_markers
from ess_core.support.arrays import Bools, Floats, Ints, chunks

_LEAST_SKEWNESS = 1.0
_FEWEST_VALUES = 6  # more than a tetraploid's doses
_ZERO = 8 * GRID  # of a predictor's length. Its values are kept no more finely than this.
_SURVEYED = 64  # samples, which are enough to pass over most predictors that can be negative


def skewed_amounts(dataset: Dataset) -> Ints:
    """Return the predictors that are never negative and have a long tail, as counts often do."""

    def find() -> Ints:
        rows = np.flatnonzero(~may_be_markers(dataset)) if are_genotypes(dataset) else np.arange(dataset.p)
        rows = rows[_is_never_negative(dataset.predictors, rows, _SURVEYED)]
        parts = [_skewed(dataset.predictors, rows[part]) for part in chunks(len(rows), dataset.n)]
        return np.concatenate([rows[:0], *parts])

    return dataset.predictors.once("skewed amounts", find)


def _is_never_negative(predictors: Predictors, rows: Ints, samples: int | None = None) -> Bools:
    least = predictors.unit[rows, :samples].min(axis=1)
    is_so: Bools = least + predictors.mean[rows] / predictors.length[rows] > -_ZERO
    return is_so


def _skewed(predictors: Predictors, rows: Ints) -> Ints:
    unit = predictors.unit[rows]
    rows = rows[np.sqrt(unit.shape[1]) * np.vecdot(np.square(unit), unit) > _LEAST_SKEWNESS]
    steps = np.count_nonzero(np.diff(np.sort(predictors.unit[rows], axis=1), axis=1), axis=1)
    return rows[(steps + 1 >= _FEWEST_VALUES) & _is_never_negative(predictors, rows)]


def amounts_of(predictors: Predictors, rows: Ints) -> Floats:
    """Return these predictors' values, a row each, with the zeros that rounding has moved put back."""
    values = predictors.values(rows).T
    return np.where(values <= _ZERO * predictors.length[rows, None], 0.0, values)


def added_to(amounts: Floats) -> Floats:
    """Return what is added to each row before its logarithm: if it has zeros, its least other value."""
    return np.where(amounts.all(axis=1), 0.0, np.where(amounts > 0, amounts, np.inf).min(axis=1))


def logarithms(amounts: Floats, new: Floats | None = None) -> Floats:
    """Return the logarithms to base 2 of these rows, or of their values in `new` samples.

    A new value that has none counts as the least that was seen.
    """
    added = added_to(amounts)[:, None]
    if new is not None:
        amounts = np.where(new + added <= 0, amounts.min(axis=1, keepdims=True), new)
    return np.log2(amounts + added)
