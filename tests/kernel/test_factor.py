import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ess_core import Prior
from ess_core.data.frames import dataset_from_frames
from ess_core.sampling.problem import Problem
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from tests.support.neighbourhood import new_neighbourhood
from tests.support.oracle import log_likelihood
from tests.support.problems import AWKWARD, small_problem, widened

COEFFICIENTS = ("g", "independent")


@pytest.mark.parametrize("coefficients", COEFFICIENTS)
@pytest.mark.parametrize("kind", AWKWARD)
def test_updated_factor_matches_a_fresh_one(kind, coefficients):
    dataset = small_problem(kind, p=12)
    prior = Prior(coefficients=coefficients, tau=5, size_mean=6, size_variance=12)
    hot = Settings(moves=("informed", "uniform"), chains=3, replicates=1, burn_in=0, ladder_ratio=10)
    sampler = Sampler(dataset, prior, hot)
    replicate = sampler.replicates[0]
    sampler.advance(1)  # which fits the plan
    replicate.population.plan.informed_hot = 500
    for _ in range(60):  # fewer sweeps than lie between rebuilds
        sampler.advance(1)
        for rung in range(3):
            chain = replicate.chain(rung)
            members, factor = chain.members[: chain.size], np.tril(chain.factor[: chain.size, : chain.size])
            columns = sampler.problem.target.samples.columns(members) / np.sqrt(dataset.n - 1)
            gram = columns.T @ columns + chain.ridge * np.eye(chain.size)
            np.testing.assert_allclose(factor @ factor.T, gram, atol=1e-6)
            expected = log_likelihood(sampler.dataset, members, 5, coefficients)
            assert chain.log_likelihood == pytest.approx(expected, abs=1e-4)  # predictors have seven digits
    assert replicate.tally().accepted["informed"].sum() > 10_000


@pytest.mark.parametrize("features", ["", "joint kinship weights"])
@pytest.mark.parametrize("coefficients", COEFFICIENTS)
def test_updated_inverse_matches_a_fresh_one(coefficients, features):
    """The sizes cross several multiples of the vector width, which the invariance tests do not reach."""
    dataset = widened(small_problem(p=26), *features.split())
    prior = Prior(coefficients=coefficients, tau=0.02, size_mean=13, size_variance=45)
    sampler = Sampler(dataset, prior, Settings(moves=("mc3", "add-drop"), chains=1, replicates=1, burn_in=0))
    population, sizes = sampler.replicates[0].population, set()
    sampler.advance(1)
    population.plan.add_drop, population.plan.share_steps = 300, 0
    for _ in range(100):
        sampler.advance(1)
        chain, inverse = sampler.replicates[0].chain(0), population.inverse
        size, factor = chain.size, np.tril(chain.factor[: chain.size, : chain.size])
        updated = inverse.matrix.reshape(inverse.stride, -1)[:size, :size]
        np.testing.assert_allclose(updated @ factor @ factor.T, np.eye(size), atol=1e-5)
        np.testing.assert_allclose(np.tril(inverse.fit), np.tril(np.atleast_2d(chain.fit)), atol=1e-5)
        sizes.add(size // 8)
    assert sizes >= {0, 1, 2}


@settings(max_examples=120)
@given(
    kind=st.sampled_from(AWKWARD),
    features=st.sets(st.sampled_from(["kinship", "joint", "weights"])),
    coefficients=st.sampled_from(COEFFICIENTS),
    members=st.lists(st.integers(0, 7), unique=True, max_size=7),
    tau=st.floats(0.01, 100),
    share=st.floats(0, 0.99),
)
def test_full_scan_matches_plain_linear_algebra(kind, features, coefficients, members, tau, share):
    dataset = widened(small_problem(kind), *features - ({"joint"} if kind == "wide" else set()))
    problem = Problem.of(dataset, Prior(coefficients=coefficients), Settings())

    def score(model):
        log_prior = problem.model_prior.log_probabilities(np.array(model, dtype=int))
        return log_likelihood(dataset, model, tau, coefficients, share) + log_prior

    neighbourhood = new_neighbourhood(problem)
    assert neighbourhood.go_to(members, tau, share) == pytest.approx(score(members), abs=1e-4)
    for member, base, scores in neighbourhood.scores():
        rest = [j for j in members if j != member]
        assert base == pytest.approx(score(rest), abs=1e-4)
        np.testing.assert_allclose(
            scores, [-np.inf if j in rest else score([*rest, j]) for j in range(8)], atol=1e-4
        )


def test_rounding_cannot_make_a_saturated_joint_model_fit_better_than_perfectly():
    """A chain that climbs among nearly as many predictors as samples seeks out the worst rounding."""
    rng = np.random.default_rng(0)
    X = np.cumsum(rng.random((24, 300)) < 0.15, axis=1) % 2
    dataset = dataset_from_frames(X + np.eye(24, 300), rng.normal(size=(24, 4)))
    sampler = Sampler(
        dataset, Prior(tau=24), Settings(sampler="paper", replicates=1, ladder="fixed", max_size=40)
    )
    regression, replicate = sampler.problem.target.samples, sampler.replicates[0]
    least_misfit = np.linalg.slogdet(regression.responses @ regression.responses.T / 25).logabsdet
    for _ in range(60):
        sampler.advance(10)
        assert min(replicate.chain(rung).log_misfit for rung in range(4)) > least_misfit - 1e-6
    assert replicate.chain(3).size > 20
