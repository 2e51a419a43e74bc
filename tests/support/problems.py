"""Small regressions with the features that break linear algebra."""

from dataclasses import replace

import numpy as np

from ess_core.data.dataset import Classes
from ess_core.data.frames import dataset_from_frames
from ess_core.data.kinship.matrix import kinship_from_matrix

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


def widened(dataset, *features):
    """With any of "kinship" (families of three), "joint" (three responses) and "weights"."""
    rng, n = np.random.default_rng(1), dataset.n
    if "kinship" in features:
        families = np.eye(n)[np.arange(n) // 3]
        response = dataset.response + families @ rng.normal(size=n)
        dataset = replace(
            dataset, response=response, kinship=kinship_from_matrix(families @ families.T + 0.1 * np.eye(n))
        )
    if "joint" in features:
        X, noise = dataset.predictors.values([0, 2]), rng.normal(size=(2, n))
        more = {
            "second": 0.5 * dataset.response + 0.4 * X[:, 1] + noise[0],
            "third": 100 * (noise[1] - 0.3 * X[:, 0]),
        }
        dataset = replace(dataset, more_responses=more)
    if "weights" in features:
        dataset = replace(dataset, weights=np.exp(rng.normal(scale=1.5, size=dataset.p)))
    return dataset


def as_binary(dataset, cases=0.5):
    """With the samples of the highest responses as cases."""
    is_case = dataset.response > np.quantile(dataset.response, 1 - cases)
    return replace(dataset, response=is_case.astype(float), classes=Classes("0", "1"))


def diffuse_problem():
    """Many weak effects among more predictors than a model may hold, so that the model size wanders."""
    rng = np.random.default_rng(0)
    X, noise = rng.normal(size=(300, 140)), rng.normal(size=(300, 2))
    return dataset_from_frames(X, 0.24 * X[:, :24].sum(axis=1) + noise[:, 0], noise[:, 1:])


def rival_pairs(n=100, p=12):
    """X and y. Predictors 2 and 3 differ by what explains y, and so, nearly, do 7 and 8."""
    rng = np.random.default_rng(0)
    X, cause = rng.normal(size=(n, p)), rng.normal(size=n)
    X[:, 3] = X[:, 2] + 0.1 * cause
    X[:, 8] = X[:, 7] + 0.1 * (cause + 0.02 * rng.normal(size=n))
    return X, cause + rng.normal(size=n)
