"""Effects of skewed counts and concentrations that are, or are not, straight lines."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

import ess_core
from benchmarks.report import table
from ess_core.support.arrays import Floats

_SAMPLES, _PREDICTORS, _FAMILIES = 300, 200, 3
_SHAPES: dict[str, Callable[[Floats], Floats] | None] = {
    "None": None,
    "Straight": lambda values: values,
    "Square root": np.sqrt,
    "Logarithm": np.log1p,
}


def logarithms(rng: Generator, traits: int) -> str:
    """One predictor explains half of the variance. Count the traits in which it, or another, is a signal."""
    rows = []
    for kind in ("Counts", "Concentrations"):
        for name, shape in _SHAPES.items():
            counts = np.sum([_outcome(rng, kind, shape) for _ in range(traits)], axis=0)
            rows.append([kind, name, *counts])
    header = ["Predictors", "Effect", "Found, plain", "False, plain", "Found", "False", "Logarithms offered"]
    return table(header, rows)


def _outcome(rng: Generator, kind: str, shape: Callable[[Floats], Floats] | None) -> list[bool]:
    shared = rng.normal(size=(_SAMPLES, _FAMILIES))[:, rng.integers(_FAMILIES, size=_PREDICTORS)]
    logs = 0.7 * (shared + rng.normal(size=shared.shape))
    if kind == "Counts":
        amounts = rng.poisson(np.exp(2 * logs + rng.normal(-1, 1.5, _PREDICTORS))).astype(float)
    else:
        amounts = np.exp(1.5 * logs + 8)
    cause, response = int(amounts.sum(axis=0).argmax()), rng.normal(size=_SAMPLES)
    if shape is not None:
        response += shape(amounts[:, cause]) / shape(amounts[:, cause]).std()
    outcome = []
    for model in ("plain", "auto"):
        result = ess_core.fit(amounts, response, model=model)
        sets = result.credible_sets.groupby("set")["predictor"].agg(set)
        is_true = [shape is not None and f"x{cause + 1}" in members for members in sets]
        outcome += [any(is_true), not all(is_true)]
    return [*outcome, any(choice.kind == "curve" for choice in result.dataset.choices)]
