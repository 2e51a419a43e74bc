from itertools import combinations

import numpy as np
import pytest

from ess_core import Prior
from ess_core.sampling.settings import MOVES
from tests.support.invariance import LARGEST_SHIFT, RUNGS, Bench
from tests.support.problems import small_problem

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


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("move", MOVES)
def test_move_leaves_its_target_unchanged(move, target):
    kind, prior, settings = TARGETS[target]
    shift, moved = Bench(small_problem(kind), prior, move, **settings).outcome()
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


@pytest.mark.parametrize("target", TARGETS)
def test_replace_one_estimates_inclusion_without_bias(target):
    kind, prior, settings = TARGETS[target]
    bench = Bench(small_problem(kind), prior, "replace-one", **settings)
    sums, differences = bench.replicate.logbook.recorder.inclusion_sums, []
    bench.population.plan.replace_weight = 1

    def step(bench):
        sums[:] = 0
        bench.sweep()
        chain = bench.replicate.chain(0)
        sums[chain.members[: chain.size]] -= 2  # the sweep added the indicators once
        differences.append(sums.copy())

    bench.outcome(step)
    errors = np.std(differences, axis=0) / np.sqrt(len(differences))
    assert np.all(np.abs(np.mean(differences, axis=0)) < LARGEST_SHIFT * errors)


def all_exchange_as_printed(bench):
    """Draw a pair by its swap ratio, and swap with no Metropolis-Hastings step."""
    population = bench.population
    chains = [bench.replicate.chain(rung) for rung in range(RUNGS)]
    fitness = [chain.log_likelihood + population.design.log_prior[chain.size] for chain in chains]
    pairs = [(0, 0), *combinations(range(RUNGS), 2)]
    gains = [(fitness[b] - fitness[a]) * (population.betas[a] - population.betas[b]) for a, b in pairs]
    a, b = pairs[np.argmax(gains + bench.rng.gumbel(size=len(pairs)))]
    population.chain_index[[a, b]] = population.chain_index[[b, a]]


@pytest.mark.parametrize("target", list(TARGETS)[:2])
def test_the_all_exchange_as_printed_fails(target):
    kind, prior, settings = TARGETS[target]
    shift, _ = Bench(small_problem(kind), prior, "all-exchange", **settings).outcome(all_exchange_as_printed)
    assert shift > LARGEST_SHIFT
