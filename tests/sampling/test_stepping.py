from copy import deepcopy
from itertools import product

import numpy as np
import pytest

from benchmarks.genome_wide import genome_wide
from ess_core.data.frames import dataset_from_frames
from ess_core.examples.catalogue import EXAMPLES
from ess_core.model.exact.enumeration import Enumeration
from ess_core.model.priors.prior import Prior
from ess_core.sampling.moves.recall import fill_explanations
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import MOVES, PRESETS, Settings
from ess_core.sampling.stepping import current_models, step_through
from ess_core.support.errors import InputError
from tests.support.problems import rival_pairs

DATASET = EXAMPLES["two-modes"].dataset()


def new_sampler(dataset=DATASET, prior=None, **settings):
    return Sampler(dataset, prior or Prior(), Settings(**{"replicates": 1, "burn_in": 50, **settings}))


def test_the_replay_of_every_move_ends_in_the_real_state():
    """The run passes the end of burn-in, where the ledger is replaced."""
    accepted = set()
    move_sets = (PRESETS["paper"].moves, PRESETS["tuned"].moves, ("mc3", "add-drop"), tuple(MOVES))
    datasets = (DATASET, genome_wide(40, 63), dataset_from_frames(*rival_pairs()))
    for dataset, moves in product(datasets, move_sets):
        sampler = new_sampler(dataset, moves=moves, burn_in=200, ladder="fixed", ladder_ratio=2)
        population = sampler.replicates[0].population
        population.loci.entries[:] = np.arange(population.loci.entries.shape[1]) // 64
        population.plan.reheats = population.plan.recalls = "reheat" in moves
        fill_explanations(population.explanations, np.arange(dataset.p) < 2, np.array([[0], [1], [-1]]))
        for _ in range(250):
            models = current_models(sampler)
            for step in step_through(sampler):
                assert step.before == models
                models = step.after
                if step.move != "replace-one":
                    assert step.accepted == (
                        step.chance == 1 if step.draw is None else step.draw < step.chance
                    )
                if step.accepted:
                    accepted.add(step.move)
            assert models == current_models(sampler)
    assert accepted == {*MOVES, "tau"}


def test_stepping_does_not_change_the_run():
    stepped, plain = new_sampler(replicates=2), new_sampler(replicates=2)
    for _ in range(80):
        step_through(stepped)
    stepped.advance(20)
    plain.advance(100)
    assert current_models(stepped) == current_models(plain)
    np.testing.assert_array_equal(stepped.inclusion(), plain.inclusion())


def test_the_draws_are_numbers_of_the_samplers_own_stream_in_their_order():
    sampler = new_sampler(sampler="paper")
    stream = iter(np.random.Generator(deepcopy(sampler.replicates[0].bits)).random(50_000).tolist())
    draws = [step.draw for _ in range(40) for step in step_through(sampler) if step.draw is not None]
    assert len(draws) > 100 and all(draw in stream for draw in draws)


def test_the_ratio_of_an_exchange_is_the_tempered_gain():
    prior = Prior(tau=200)
    exact = Enumeration(DATASET, prior)
    fitness = exact.log_likelihood(200) + exact.log_prior
    sampler = new_sampler(prior=prior, moves=("fast-scan", "even-odd"), ladder="fixed", ladder_ratio=2)
    swaps = [step for _ in range(50) for step in step_through(sampler) if step.move == "even-odd"]
    gains = [sum((fitness[s.proposed[r]] - fitness[s.before[r]]) / 2**r for r in s.rungs) for s in swaps]
    assert np.ptp(gains) > 1
    np.testing.assert_allclose([step.log_ratio for step in swaps], gains, atol=1e-3)


def test_proposals_are_accepted_as_often_as_their_chances_say():
    sampler = new_sampler(sampler="paper", ladder="fixed", ladder_ratio=2)
    steps = [step for _ in range(500) for step in step_through(sampler)]
    chances = np.array([step.chance for step in steps])
    surplus = sum(step.accepted for step in steps) - chances.sum()
    assert abs(surplus) < 5 * np.sqrt(chances @ (1 - chances))


def test_too_many_predictors_are_refused():
    with pytest.raises(InputError, match="at most 63 predictors, not 64"):
        step_through(new_sampler(genome_wide(40, 64)))
