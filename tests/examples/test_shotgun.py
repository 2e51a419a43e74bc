from itertools import product

import numpy as np
import pytest

from benchmarks.study.shotgun import shotgun_search
from ess_core.model.exact.enumeration import Enumeration, model_number
from ess_core.model.priors.prior import Prior
from ess_core.support.errors import InputError
from tests.support.problems import AWKWARD, small_problem


def transition_matrix(exact):
    """The search's rule, summed over every triple of neighbours that it could draw."""
    mass = exact.posterior().probability
    matrix = np.zeros((len(mass), len(mass)))
    for model, row in enumerate(exact.included):
        flips, growth = (exact.included != row).sum(axis=1), exact.size - exact.size[model]
        kinds = [np.flatnonzero((flips == f) & (growth == g)) for f, g in ((1, 1), (1, -1), (2, 0))]
        kinds = [kind for kind in kinds if len(kind)]
        for drawn in map(list, product(*kinds)):
            chance = mass[drawn].prod() / np.prod([mass[kind].sum() for kind in kinds])
            matrix[model, drawn] += chance * mass[drawn] / mass[drawn].sum()
    return matrix


def test_visits_follow_the_published_rule():
    dataset, prior, steps = small_problem(p=5), Prior(tau=0.5, size_mean=2), 30_000
    matrix = transition_matrix(Enumeration(dataset, prior))
    expected = np.linalg.matrix_power(matrix, 10_000)[0]
    fundamental = np.linalg.inv(np.eye(len(matrix)) - matrix + expected)
    error = np.sqrt(expected * (2 * np.diag(fundamental) - 1 - expected) / steps)

    found = shotgun_search(dataset, prior, steps, burn_in=100)
    shares = np.bincount([model_number(m) for m in found.models], found.visits, len(matrix)) / steps
    assert found.visits.sum() == steps
    assert (np.abs(shares - expected) < 4 * error + 2 / steps).all()
    # The control: the test can tell this rule from a sampler of the posterior.
    assert (np.abs(shares - Enumeration(dataset, prior).posterior().probability) > 10 * error).any()


@pytest.mark.parametrize("coefficients", ["g", "independent"])
@pytest.mark.parametrize("kind", AWKWARD)
def test_the_search_finds_the_best_model_and_scores_models_exactly(kind, coefficients):
    dataset, prior = small_problem(kind), Prior(coefficients=coefficients, tau=10)
    exact = Enumeration(dataset, prior)
    scores = exact.log_likelihood(10) + exact.log_prior
    found = shotgun_search(dataset, prior, 500)
    np.testing.assert_allclose(
        found.log_posterior, scores[[model_number(m) for m in found.models]], atol=1e-5
    )
    assert found.log_posterior[0] == pytest.approx(scores.max(), abs=1e-5)


def test_the_search_is_seeded_and_keeps_under_the_cap():
    first, again, other = (
        shotgun_search(small_problem(), Prior(tau=1), 200, seed=seed, max_size=2) for seed in (1, 1, 2)
    )
    assert first.visits.tolist() == again.visits.tolist() != other.visits.tolist()
    assert max(map(len, first.models)) == 2


def test_a_random_tau_is_refused():
    with pytest.raises(InputError, match="fixed tau"):
        shotgun_search(small_problem(), Prior(tau="zellner-siow"), 10)
