from functools import cache, partial
from itertools import combinations

import numpy as np
import pytest

from ess_core import Prior
from ess_core.sampling.settings import MOVES
from tests.support.invariance import LARGEST_SHIFT, RUNGS, Bench
from tests.support.problems import small_problem, widened

SIZE = {"size_mean": 2, "size_variance": 3}
TARGETS = {
    "g-prior, dependent columns": ("dependent", Prior(tau="zellner-siow", **SIZE), {}),
    "independent prior, covariates, a cap": (
        "covariates",
        Prior(coefficients="independent", tau="exponential:3", **SIZE),
        {"max_size": 4},
    ),
    "g-prior, more predictors than samples": ("wide", Prior(tau=6, size_mean=4, size_variance=5), {}),
}
# The words of a name are the features that `widened` adds.
WIDER_TARGETS = {
    "kinship": ("dependent", Prior(tau=12, **SIZE), {}),
    "kinship weights": TARGETS["independent prior, covariates, a cap"],
    "joint weights": ("dependent", Prior(tau="hyper-g", **SIZE), {}),
    "joint kinship": ("covariates", Prior(coefficients="independent", tau=0.3, **SIZE), {}),
}


@cache
def dataset_of(target):
    kind = (TARGETS | WIDER_TARGETS)[target][0]
    return small_problem(kind) if target in TARGETS else widened(small_problem(kind, p=7), *target.split())


def bench_for(target, move):
    _, prior, settings = (TARGETS | WIDER_TARGETS)[target]
    return Bench(dataset_of(target), prior, move, **settings)


@pytest.mark.parametrize("target", TARGETS | WIDER_TARGETS)
@pytest.mark.parametrize("move", MOVES)
def test_move_leaves_its_target_unchanged(move, target):
    shift, moved = bench_for(target, move).outcome(count=6000 if target in TARGETS else 4000)
    assert moved > 0.03
    assert shift < LARGEST_SHIFT


@pytest.mark.parametrize("target", TARGETS | WIDER_TARGETS)
def test_trading_one_predictor_for_two_leaves_its_target_unchanged(target):
    def several_sweeps(bench):
        """Most random trades do not apply to a model."""
        for _ in range(4):
            bench.sweep()

    shift, moved = bench_for(target, "trade").outcome(several_sweeps, count=3000)
    assert moved > 0.03
    assert shift < LARGEST_SHIFT


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("tau", ["zellner-siow", "exponential:3", "hyper-g:2"])
@pytest.mark.parametrize("coefficients", ["g", "independent"])
def test_tau_step_leaves_its_target_unchanged(coefficients, tau, shared):
    prior = Prior(coefficients=coefficients, tau=tau, **SIZE)
    shift, moved = Bench(small_problem(p=6), prior, "tau", shared_tau=shared).outcome(count=3000)
    assert moved > 0.3
    assert shift < LARGEST_SHIFT


@pytest.mark.parametrize(
    ("target", "step"),
    [("kinship", "share"), ("joint kinship", "share"), ("kinship weights", "tau"), ("joint weights", "tau")],
)
def test_the_steps_for_h_and_tau_leave_the_wider_targets_unchanged(target, step):
    shift, moved = bench_for(target, step).outcome(count=4000)
    assert moved > 0.3
    assert shift < LARGEST_SHIFT


def test_a_step_for_h_with_a_wrong_determinant_fails():
    def step(bench, volume_factor):
        for rung in range(RUNGS):
            chain = bench.replicate.chain(rung)
            members, log_tau, old = chain.members[: chain.size].copy(), chain.log_tau, chain.background.share
            scores = []
            for share in (old, bench.rng.random()):
                bench.replicate.place(rung, members, log_tau, share)
                scores.append(chain.log_likelihood + (1 - volume_factor) * chain.background.log_volume)
            if np.log(bench.rng.random()) > bench.population.betas[rung] * (scores[1] - scores[0]):
                bench.replicate.place(rung, members, log_tau, old)

    right, wrong = (
        bench_for("kinship", "share").outcome(partial(step, volume_factor=f), 2000)[0] for f in (1, 0.5)
    )
    assert right < LARGEST_SHIFT < wrong


@pytest.mark.parametrize(
    "move",
    ["fast-scan", "informed", "add-drop", "reheat", "replace-one", "linked-pair", "recall", "even-odd"],
)
def test_a_move_that_leaves_the_weights_out_fails(move):
    bench = bench_for("joint weights", move)
    bench.population.design.prior.log_weights = np.zeros(7)
    assert bench.outcome(count=4000)[0] > LARGEST_SHIFT


@pytest.mark.parametrize("target", TARGETS | WIDER_TARGETS)
@pytest.mark.parametrize("move", ["replace-one", "add-drop"])
def test_a_move_estimates_inclusion_without_bias(move, target):
    assert bench_for(target, move).bias_of_estimate() < LARGEST_SHIFT


def all_exchange_as_printed(bench):
    """Draw a pair by its swap ratio, and swap with no Metropolis-Hastings step."""
    population = bench.population
    chains = [bench.replicate.chain(rung) for rung in range(RUNGS)]
    fitness = [chain.log_likelihood + population.design.prior.by_size[chain.size] for chain in chains]
    pairs = [(0, 0), *combinations(range(RUNGS), 2)]
    gains = [(fitness[b] - fitness[a]) * (population.betas[a] - population.betas[b]) for a, b in pairs]
    a, b = pairs[np.argmax(gains + bench.rng.gumbel(size=len(pairs)))]
    population.chain_index[[a, b]] = population.chain_index[[b, a]]


@pytest.mark.parametrize("target", list(TARGETS)[:2])
def test_the_all_exchange_as_printed_fails_where_ours_passes(target):
    """Its bias is only about 4.7 standard errors in 6,000 populations, so this takes four times as many."""
    bench = bench_for(target, "all-exchange")
    ours, printed = (bench.outcome(step, 24_000)[0] for step in (None, all_exchange_as_printed))
    assert ours < LARGEST_SHIFT < printed
