"""Small regressions with the features that break linear algebra."""

import numpy as np

from ess_core.data.frames import dataset_from_frames

AWKWARD = ("plain", "dependent", "wide", "covariates")


def small_problem(kind="plain", p=8, seed=0):
    """Correlated predictors, of which the first and the fourth have an effect.

    "dependent" has a duplicate column and a sum of two columns, "wide" has fewer samples than predictors, and
    in "covariates" the last predictor is also a covariate.
    """
    rng = np.random.default_rng(seed)
    n = p - 2 if kind == "wide" else 30
    X = rng.normal(size=(n, p)) + rng.normal(size=(n, 1))
    if kind == "dependent":
        X[:, 1], X[:, 5] = -2 * X[:, 0], X[:, 2] + X[:, 3]
    y = X[:, 0] - 0.6 * X[:, 3] + rng.normal(size=n)
    covariates = np.column_stack([X[:, -1], y + 3 * rng.normal(size=n)]) if kind == "covariates" else None
    return dataset_from_frames(X, y, covariates)


def rival_pairs(n=100, p=12):
    """X and y. Predictors 2 and 3 differ by what explains y, and so, nearly, do 7 and 8."""
    rng = np.random.default_rng(0)
    X, cause = rng.normal(size=(n, p)), rng.normal(size=n)
    X[:, 3] = X[:, 2] + 0.1 * cause
    X[:, 8] = X[:, 7] + 0.1 * (cause + 0.02 * rng.normal(size=n))
    return X, cause + rng.normal(size=n)
