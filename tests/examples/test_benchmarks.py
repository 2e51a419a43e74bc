"""The benchmarks' arithmetic. Their timings are not tested."""

import numpy as np
import pytest

from benchmarks.report import figure
from benchmarks.speed.ours import OURS, Ours
from benchmarks.speed.race import TARGET, Trial, race
from benchmarks.speed.references import with_noise_prior
from benchmarks.speed.workloads import load
from benchmarks.study.published import SETUPS, SIMULATIONS
from benchmarks.study.tables import simulation_tables


class Textbook:
    """Takes a second to set up and a millisecond a sweep, and reaches the target at 40,000 sweeps."""

    def run(self, workload, sweeps, seed):
        return Trial(workload.reference + TARGET * np.sqrt(40_000 / sweeps), 1.0, sweeps / 1000, sweeps)


@pytest.fixture(scope="module")
def two_modes():
    return load("two-modes", data_folder=None)


@pytest.mark.parametrize("budget", [2, 1000])
def test_a_race_gives_the_time_to_the_target_whether_or_not_a_run_gets_there(two_modes, budget):
    standing = race(Textbook(), two_modes, seeds=2, budget=budget)
    assert standing.seconds == pytest.approx([41, 41])
    assert standing.error[0] == pytest.approx(TARGET * np.sqrt(40 / min(40, budget)), rel=1e-3)


def test_a_peers_burn_in_is_a_fixed_cost():
    trial = Trial.of_peer(np.zeros(1), setup_seconds=2, loop_seconds=11, sweeps=1000)
    assert (trial.fixed_seconds, trial.sampling_seconds) == pytest.approx((3, 10))


def test_our_sampler_counts_the_sweeps_of_all_replicates(two_modes):
    trial = Ours(OURS["tuned"]).run(two_modes, sweeps=40_000, seed=1)
    assert trial.sweeps == 40_000 * OURS["tuned"].replicates
    np.testing.assert_allclose(trial.inclusion, two_modes.reference, atol=0.04)


def test_a_peers_prior_on_the_noise_changes_only_the_freedom_and_the_responses_products():
    rng = np.random.default_rng(0)
    X, Y = rng.normal(size=(12, 3)), rng.normal(size=(12, 2))
    dataset = with_noise_prior(X, Y, freedom=5, scatter=0.7)
    after = np.column_stack([dataset.predictors.values(range(3)), *dataset.responses.values()])
    expected = 11 * np.cov(X.T, Y.T) + np.diag([0, 0, 0, 0.7, 0.7])
    assert dataset.n == 17
    np.testing.assert_allclose(16 * np.cov(after.T), expected, atol=1e-5)


def test_figures_have_no_exponent_and_keep_their_zeros():
    values = (0, 0.000123, 0.1, 9.96, 20, 123_456)
    assert [figure(value) for value in values] == ["0", "0.00012", "0.1", "10", "20", "120,000"]


def test_the_study_puts_each_set_up_above_its_own_published_figures():
    assert {len(row) for row in SIMULATIONS.values()} == {len(SETUPS)}
    printed = "".join(simulation_tables({"Ex4": [{"ESS best R²": 0.4}, {"ESS best R²": 0.6}]})).splitlines()
    ours = next(i for i, line in enumerate(printed) if line.startswith("| Ex4 | 0.500 (0.141) |"))
    assert printed[ours + 1].startswith("| *paper* | *0.962 (0.011)* |")
