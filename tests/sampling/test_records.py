from collections import Counter

import numpy as np
import pytest

import ess_core
from ess_core import InputError, Prior
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from tests.support.oracle import log_likelihood
from tests.support.problems import small_problem, widened


def sampler_after(sweeps, dataset=None, prior=None, **settings):
    sampler = Sampler(dataset or small_problem(), prior or Prior(), Settings(replicates=1, **settings))
    sampler.advance(sweeps)
    return sampler


def test_draws_models_and_counts_tell_one_story():
    sampler = sampler_after(1124, burn_in=100, sampler="paper")
    record = sampler.record().replicates[0]
    draws = [frozenset(row[row >= 0].tolist()) for row in record.draws.members]
    models = {
        frozenset(row[row >= 0].tolist()): n
        for row, n in zip(record.models.members, record.models.visits, strict=True)
    }
    assert models == Counter(draws)
    np.testing.assert_allclose(record.inclusion, [np.mean([j in draw for draw in draws]) for j in range(8)])
    np.testing.assert_allclose(record.batch_inclusion.mean(axis=0), record.inclusion, atol=1e-6)
    np.testing.assert_array_equal(record.size_counts, np.bincount(record.draws.size, minlength=9))
    np.testing.assert_array_equal(record.trace.log_posterior[100:, 0], record.draws.log_posterior)
    last = log_likelihood(sampler.dataset, sorted(draws[-1]), np.exp(record.draws.log_tau[-1]), "g")
    log_prior = sampler.problem.size_prior.log_model_prior(8)[len(draws[-1])]
    assert record.draws.log_posterior[-1] == pytest.approx(last + log_prior)


def test_thinning_keeps_the_extremes_and_the_last_of_each_stretch():
    sampler = sampler_after(2000, burn_in=0)
    full = sampler.record().replicates[0]
    sampler.advance(15_000)
    thin = sampler.record().replicates[0]
    stretches = full.trace.log_posterior.reshape(-1, thin.trace.stride, 4)
    assert (thin.trace.stride, thin.draws.stride) == (16, 4)
    np.testing.assert_array_equal(thin.trace.log_posterior[:125], stretches[:, -1])
    np.testing.assert_array_equal(thin.trace.log_posterior_low[:125], stretches.min(axis=1))
    np.testing.assert_array_equal(thin.trace.log_posterior_high[:125], stretches.max(axis=1))
    np.testing.assert_array_equal(thin.draws.log_tau[:500], full.draws.log_tau[3::4])


def test_a_long_run_does_not_grow():
    sampler = sampler_after(20_000, moves=("mc3",), chains=1, burn_in=0)
    early = sum(array.nbytes for array in sampler.state().values())
    sampler.advance(2_000_000)
    assert sum(array.nbytes for array in sampler.state().values()) < 1.2 * early


def test_reaching_the_cap_is_reported():
    assert (
        "largest model size" in sampler_after(600, prior=Prior(size_mean=1), max_size=2).record().notices[0]
    )


def test_a_run_that_cannot_fit_is_refused_with_its_size():
    with pytest.raises(InputError, match=r"would need \d+\.\d GB"):
        Sampler(small_problem(p=5000), Prior(), Settings(chains=64, replicates=64, max_size=5000))


@pytest.mark.parametrize("sampler", ["tuned", "paper"])
def test_burn_in_tunes_the_ladder_and_the_walk_on_tau(sampler):
    record = sampler_after(14_000, small_problem(p=60), burn_in=4000, sampler=sampler).record().replicates[0]
    exchange, target = ("even-odd", 0.35) if sampler == "tuned" else ("delayed-rejection", 0.5)

    def rate(move):
        return record.tally.accepted[move].sum() / record.tally.proposed[move].sum()

    assert rate(exchange) == pytest.approx(target, abs=0.17)  # the paper's step moves the rate by about 0.15
    assert rate("tau") == pytest.approx(0.44, abs=0.05)
    assert np.ptp(record.trace.temperature[record.trace.sweep > 4000], axis=0).max() == 0
    assert record.tally.round_trips > 10


@pytest.mark.parametrize(("start", "direction"), [(1.02, 1), (20.0, -1)])
def test_the_papers_rule_steps_a_ladder_towards_its_target(start, direction):
    """With all predictors allowed, no guard against overheating can do the rule's work for it."""
    settings = {"burn_in": 1000, "sampler": "paper", "ladder_ratio": start, "chains": 2}
    sampler = sampler_after(1000, small_problem(p=30), Prior(tau=30), max_size=30, **settings)
    by_batch = sampler.record().replicates[0].trace.temperature[::100, 1]
    step = np.log(start) / 10
    np.testing.assert_allclose(np.diff(np.log(by_batch))[:3], direction * step)


@pytest.mark.parametrize("sampler", ["tuned", "paper"])
def test_with_many_predictors_the_hot_chains_stay_off_the_cap(sampler):
    record = sampler_after(3000, small_problem(p=2000), Prior(tau=30), sampler=sampler).record()
    trace = record.replicates[0].trace
    cold, *_, hottest = trace.size[trace.sweep > record.burn_in].mean(axis=0)
    assert cold < hottest < 0.8 * record.max_size


@pytest.mark.parametrize("p", [1, 2])
@pytest.mark.parametrize("sampler", ["tuned", "paper"])
def test_fit_takes_arrays_of_any_width(sampler, p):
    X = np.random.default_rng(0).normal(size=(40, p + 1))
    result = ess_core.fit(X[:, :p], 3 * X[:, 0] + X[:, p], sampler=sampler, sweeps=500)
    assert result.inclusion.iloc[0] > 0.99
    assert list(result.model_size.index) == list(range(p + 1))


def test_fit_takes_either_arrays_with_a_response_or_data_that_were_read():
    with pytest.raises(InputError, match="Give the response"):
        ess_core.fit(np.eye(5))
    with pytest.raises(InputError, match="already hold their response"):
        ess_core.fit(small_problem(), np.arange(30))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"chains": 0}, "Chains must be a whole number"),
        ({"sweeps": 1.5}, "Sweeps must be a whole number"),
        ({"sampler": "best"}, "one of tuned, paper"),
        ({"moves": ("replace-one",)}, "adds and deletes"),
        ({"moves": ("jump",)}, "no move 'jump'"),
    ],
)
def test_bad_settings_name_their_cause(settings, message):
    with pytest.raises(InputError, match=message):
        Settings(**settings)


def test_a_joint_run_is_kept_away_from_models_that_fit_perfectly():
    dataset = small_problem(p=100)
    assert sampler_after(0, dataset).problem.cap == 60
    joint = widened(dataset, "joint")
    assert 8 < sampler_after(0, joint).problem.cap < dataset.n - 1 - joint.q
    assert sampler_after(0, joint, max_size=40).problem.cap == 40
