from itertools import combinations

import numpy as np
import pytest

from ess_core import Prior
from ess_core.model.priors.models import ModelPrior

P = 9
MODELS = np.array([[*m, *[-1] * (P - k)] for k in range(P + 1) for m in combinations(range(P), k)])


@pytest.mark.parametrize("spread", [0.5, 6])
def test_weights_share_out_each_size_and_leave_its_prior_alone(spread):
    size = Prior(size_mean=3, size_variance=4).size_prior(P)
    weights = np.exp(np.random.default_rng(0).normal(scale=spread, size=P))
    prior = ModelPrior.of(size, weights)
    chances = np.exp(prior.log_probabilities(MODELS))
    np.testing.assert_allclose(np.bincount((MODELS >= 0).sum(axis=1), chances), size.probabilities(P))
    np.testing.assert_allclose(chances[1 : P + 1] / chances[1], weights / weights[0])
    by_enumeration = [chances[(j == MODELS).any(axis=1)].sum() for j in range(P)]
    np.testing.assert_allclose(prior.inclusion, by_enumeration, rtol=1e-6)
