"""Regressions on correlated normal predictors: Ex1 to Ex5 of Bottolo and Richardson (2010), and two modes.

Predictors are numbered from 1, as in the paper.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ess_core.data.dataset import Dataset
from ess_core.data.frames import dataset_from_frames
from ess_core.support.arrays import Floats

MODES = ((1, 2, 3, 4), (9, 10, 11, 12))


def ex1(rng: Generator) -> Dataset:
    return _linear(rng, _equicorrelated(rng, 120, 60), (21, 37, 46, 53, 54), (2.5, 0.5, -1, 1.5, 0.5), 2)


def ex2(rng: Generator) -> Dataset:
    X = np.hstack([_collinear(rng, 300), _collinear(rng, 300)])
    return _linear(rng, X, (1, 3, 5, 7, 8, 11, 12, 13), (1.5, 1.5, 1.5, 1.5, -1.5, 1.5, 1.5, 1.5), 2.5)


def ex3(rng: Generator) -> Dataset:
    return _linear(rng, _equicorrelated(rng, 120, 60), range(16, 61), [1] * 15 + [2] * 15 + [3] * 15, 2)


def ex4(rng: Generator) -> Dataset:
    causal = (1, 11, 30, 45, 61, 71, 90, 105, 121, 131, 150, 165, 181, 191, 210, 225)
    effects = (2, -1, 1.5, 1, 0.5, 2, -1, 1.5, 1, 0.5, 2, -1, -1, 1.5, 1, 0.5)
    return _linear(rng, _alternating(rng, 120, blocks=5), causal, effects, 2.5)


def ex5(rng: Generator) -> Dataset:
    """160 samples follow one model and 40 another, which must explain a tenth to an eighth as much."""
    main, minor = (701, 730, 745, 763, 790, 805, 825, 850, 865, 887), (1, 38, 63, 98, 125)
    while True:
        X = np.hstack([_alternating(rng, 200, 3), _equicorrelated(rng, 200, 520), _alternating(rng, 200, 5)])
        y = rng.normal(scale=0.05, size=200)
        y[:160] += _columns(X, main)[:160] @ (2, -1, 1.5, 1, 0.5, 2, -1, 1.5, 2, -1)
        y[160:] += _columns(X, minor)[160:] @ (2, -1, 1.5, 1, 0.5)
        main_fit, minor_fit = _r_squared(_columns(X, main), y), _r_squared(_columns(X, minor), y)
        # The paper prints these two bounds the other way round, which nothing could meet.
        if main_fit >= 0.6 and main_fit / 10 <= minor_fit <= main_fit / 8:
            return _dataset(X, y, minor + main)


def two_modes(rng: Generator) -> Dataset:
    """Simulate a problem with two modes.

    Two groups of four predictors each add up to the signal. Part of a group explains little.
    """
    X, signal = rng.normal(size=(200, 16)), rng.normal(size=200)
    for group in MODES:
        X[:, np.subtract(group, 1)] += (signal - _columns(X, group).sum(axis=1))[:, None] / len(group)
    return _dataset(X, signal + rng.normal(scale=0.3, size=200), MODES[0] + MODES[1])


def _equicorrelated(rng: Generator, n: int, p: int) -> Floats:
    """The paper's X1: every pair has correlation 0.5."""
    return rng.normal(size=(n, p)) + rng.normal(size=(n, 1))


def _collinear(rng: Generator, n: int) -> Floats:
    """The paper's X2: correlation 0.8 throughout, three near-duplicates and two near-exact sums."""
    Z = rng.normal(size=(n, 15))
    X = Z + 2 * rng.normal(size=(n, 1))
    sums = {2: (1,), 4: (3,), 6: (5,), 7: (8, 9, -10), 11: (14, 15, -12, -13)}  # a minus sign subtracts
    for column, terms in sums.items():
        X[:, column - 1] = _columns(X, [abs(j) for j in terms]) @ np.sign(terms) + 0.15 * Z[:, column - 1]
    return X


def _alternating(rng: Generator, n: int, blocks: int) -> Floats:
    """Copies of the paper's X3, side by side."""
    return np.hstack([np.hstack([_collinear(rng, n), _equicorrelated(rng, n, 45)]) for _ in range(blocks)])


def _columns(X: Floats, numbers: Sequence[int]) -> Floats:
    return X[:, np.subtract(numbers, 1)]


def _r_squared(X: Floats, y: Floats) -> float:
    residual = np.linalg.lstsq(np.column_stack([np.ones(len(y)), X]), y)[1][0]
    return float(1 - residual / (len(y) * y.var()))


def _linear(
    rng: Generator, X: Floats, causal: Sequence[int], effects: Sequence[float], noise: float
) -> Dataset:
    return _dataset(X, _columns(X, causal) @ effects + rng.normal(scale=noise, size=len(X)), causal)


def _dataset(X: Floats, y: Floats, causal: Sequence[int]) -> Dataset:
    dataset = dataset_from_frames(X, y)
    return replace(dataset, truth=tuple(dataset.predictors.names[j - 1] for j in causal))
