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


def added_amounts(predictors: Predictors, rows: Ints) -> Floats:
    """Return what is added to each before its logarithm: if it has zeros, its least other value."""
    values = predictors.values(rows)
    is_zero = values <= _ZERO * predictors.length[rows]
    return np.where(is_zero.any(axis=0), np.where(is_zero, np.inf, values).min(axis=0), 0.0)


def logarithms(predictors: Predictors, rows: Ints, values: Floats) -> Floats:
    """Return the logarithms to base 2 of some values of these predictors, a row each.

    A new sample's value that has none counts as the least that was seen.
    """
    added = added_amounts(predictors, rows)[:, None]
    least = predictors.values(rows).min(axis=0)[:, None]
    return np.log2(np.where(values + added <= 0, least, values) + added)
