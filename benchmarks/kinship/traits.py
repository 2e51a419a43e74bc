"""Traits simulated on related samples."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ess_core.data.dataset import Dataset
from ess_core.model.priors.prior import Prior
from ess_core.support.arrays import Floats, Ints

# This tau puts many effects near the edge of detection, where a fault in calibration would show.
PRIOR = Prior(tau=50, size_mean=3)
BACKGROUNDS = ("none", "small effects", "family levels")
EFFECT_SHARE, BACKGROUND_SHARE = 0.1, 0.4


def from_the_model(rng: Generator, dataset: Dataset) -> tuple[Dataset, float]:
    """The model, its effects and h are all drawn from their priors. Gives h too."""
    n, share = dataset.n, rng.uniform()
    chances = PRIOR.size_prior(dataset.p).probabilities(40)
    causal = rng.choice(dataset.p, rng.choice(len(chances), p=chances / chances.sum()), replace=False)
    root = _covariance_root(dataset, share)
    # Under the g-prior, the effects are spread evenly over the span of the whitened predictors.
    whitened = np.linalg.solve(root, np.column_stack([np.ones(n), dataset.predictors.values(causal)]))
    span = np.linalg.qr(whitened)[0][:, 1:]
    effects = span @ rng.normal(scale=PRIOR.tau_prior(n).value ** 0.5, size=len(causal))
    return _with(dataset, root @ (effects + rng.normal(size=n)), causal), share


def with_few_effects(rng: Generator, dataset: Dataset) -> Dataset:
    """One to three effects of 2% to 15% of the variance each, and no background."""
    shares = rng.uniform(0.02, 0.15, rng.integers(1, 4))
    causal = rng.choice(dataset.p, len(shares), replace=False)
    noise = (1 - shares.sum()) ** 0.5 * rng.normal(size=dataset.n)
    return _with(dataset, _effects(rng, dataset, causal, shares) + noise, causal)


def with_background(rng: Generator, dataset: Dataset, background: str) -> Dataset:
    """Three effects on even chromosomes. Small effects lie on the odd ones, and family levels on none."""
    assert dataset.marker_map is not None
    is_even = dataset.marker_map["chromosome"].astype(int).to_numpy() % 2 == 0
    causal = rng.choice(np.flatnonzero(is_even), 3, replace=False)
    if background == "small effects":
        part = rng.normal(size=(~is_even).sum()) @ dataset.predictors.unit[~is_even]
    elif background == "family levels":
        family = np.unique(dataset.sample_ids.str.partition("-").get_level_values(0), return_inverse=True)[1]
        part = rng.normal(size=family.max() + 1)[family]
    else:
        part = rng.normal(size=dataset.n)
    noise = (1 - 3 * EFFECT_SHARE - BACKGROUND_SHARE) ** 0.5 * rng.normal(size=dataset.n)
    effects = _effects(rng, dataset, causal, np.full(3, EFFECT_SHARE))
    return _with(dataset, effects + BACKGROUND_SHARE**0.5 * part / part.std() + noise, causal)


def with_background_only(rng: Generator, dataset: Dataset) -> Dataset:
    return replace(dataset, response=_covariance_root(dataset, BACKGROUND_SHARE) @ rng.normal(size=dataset.n))


def _covariance_root(dataset: Dataset, share: float) -> Floats:
    assert dataset.kinship is not None
    return np.linalg.cholesky(share * dataset.kinship.matrix + (1 - share) * np.eye(dataset.n))


def _effects(rng: Generator, dataset: Dataset, causal: Ints, shares: Floats) -> Floats:
    return rng.choice([-1, 1], len(causal)) * np.sqrt(shares * dataset.n) @ dataset.predictors.unit[causal]


def _with(dataset: Dataset, response: Floats, causal: Ints) -> Dataset:
    return replace(dataset, response=response, truth=tuple(dataset.predictors.names[causal]))
