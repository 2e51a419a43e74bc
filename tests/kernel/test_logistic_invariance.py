"""Each move on the logistic target, against the exact answer of its NumPy twin."""

from functools import partial

import numpy as np
import pytest

from ess_core import InputError, Prior
from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import MOVES, Settings
from tests.support.invariance import LARGEST_SHIFT, RUNGS, Bench
from tests.support.problems import as_binary, small_problem, widened

SIZE = {"size_mean": 2, "size_variance": 3}
TARGETS = {
    "g-prior, dependent columns, separation": (as_binary(small_problem("dependent", p=6)), {"tau": 60}, {}),
    "independent prior, covariates, weights, few cases": (
        as_binary(widened(small_problem("covariates", p=6), "weights"), cases=0.2),
        {"coefficients": "independent", "tau": 3},
        {"max_size": 4},
    ),
    "g-prior, covariates": (as_binary(small_problem("covariates", p=6)), {"tau": 10}, {}),
}
POSSIBLE = [move for move in MOVES if move not in LogisticLikelihood.impossible_moves]


def bench_for(target, move, **prior):
    dataset, stated, settings = TARGETS[target]
    return Bench(dataset, Prior(**SIZE | stated | prior), move, **settings)


@pytest.mark.parametrize("target", list(TARGETS)[:2])
@pytest.mark.parametrize("move", [*POSSIBLE, "trade"])
def test_move_leaves_its_target_unchanged(move, target):
    shift, moved = bench_for(target, move).outcome(count=3000)
    assert moved > 0.03
    assert shift < LARGEST_SHIFT


@pytest.mark.parametrize(
    ("target", "tau"), list(zip(TARGETS, ["zellner-siow", "exponential:3", "hyper-g"], strict=True))
)
def test_the_tau_step_leaves_its_target_unchanged(target, tau):
    shift, moved = bench_for(target, "tau", tau=tau).outcome(count=3000)
    assert moved > 0.3
    assert shift < LARGEST_SHIFT


def test_a_wrong_acceptance_ratio_fails():
    def flip(bench, power):
        for rung in range(RUNGS):
            chain, design = bench.replicate.chain(rung), bench.population.design
            old, scores = set(chain.members[: chain.size].tolist()), []
            for members in (old, old ^ {int(bench.rng.integers(design.p))}):
                bench.replicate.place(rung, sorted(members), chain.log_tau)
                scores.append(power * chain.log_likelihood + design.prior.by_size[chain.size])
            if np.log(bench.rng.random()) > bench.population.betas[rung] * (scores[1] - scores[0]):
                bench.replicate.place(rung, sorted(old), chain.log_tau)

    bench = partial(bench_for, next(iter(TARGETS)), "mc3")
    right, wrong = (bench().outcome(partial(flip, power=power), 3000)[0] for power in (1, 0.5))
    assert right < LARGEST_SHIFT < wrong


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("tau", [1e-3, 30, 1e6])
def test_the_kernel_scores_as_its_twin_from_any_start(target, tau):
    dataset, stated, _ = TARGETS[target]
    sampler = Sampler(dataset, Prior(**SIZE | stated), Settings(replicates=1))
    replicate, twin, rng = sampler.replicates[0], sampler.problem.target.likelihood, np.random.default_rng(0)
    replicate.place(0, [], np.log(tau))
    constant = replicate.chain(0).log_likelihood - twin.null.log_likelihood  # Each is stated up to one.
    for _ in range(40):
        members = rng.permutation(dataset.p)[: rng.integers(dataset.p + 1)]
        replicate.place(0, members, np.log(tau))
        exact = twin.fit(members, sampler.prior.coefficients, tau).log_likelihood
        assert replicate.chain(0).log_likelihood == pytest.approx(exact + constant, abs=2e-4)


def test_a_saved_state_goes_on_as_if_unbroken():
    unbroken, resumed = (Sampler(TARGETS["g-prior, covariates"][0], Prior(), Settings()) for _ in range(2))
    unbroken.advance(450)
    resumed.restore(unbroken.state())
    for sampler in (unbroken, resumed):
        sampler.advance(200)
    np.testing.assert_array_equal(
        resumed.record().replicates[0].draws.log_posterior,
        unbroken.record().replicates[0].draws.log_posterior,
    )


def test_a_move_that_needs_a_closed_form_is_refused():
    with pytest.raises(InputError, match="add-drop needs a closed form"):
        Sampler(TARGETS["g-prior, covariates"][0], Prior(), Settings(moves=("mc3", "add-drop")))


@pytest.mark.parametrize("target", TARGETS)
def test_replace_one_estimates_inclusion_without_bias(target):
    assert bench_for(target, "replace-one").bias_of_estimate() < LARGEST_SHIFT
