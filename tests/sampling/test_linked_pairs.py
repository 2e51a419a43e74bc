"""Two predictors that matter only together, which single steps do not find."""

import numpy as np
import pytest

import ess_core
from ess_core import Prior
from ess_core.data.frames import dataset_from_frames
from ess_core.model.exact.enumeration import Enumeration
from ess_core.model.products import tabled
from ess_core.running.run import Run
from ess_core.sampling.moves.linked_pair import promising_pairs
from ess_core.sampling.moves.rival_pair import add_trades, trade_row
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import PRESETS, Settings
from tests.support.neighbourhood import new_neighbourhood
from tests.support.oracle import log_likelihood
from tests.support.problems import rival_pairs

SINGLE_STEPS = tuple(move for move in PRESETS["tuned"].moves if move != "linked-pair")
PRIOR = Prior(tau=10_000, size_mean=0.05)


def test_rival_pairs_get_their_exact_shares_and_not_without_the_move():
    X, y = rival_pairs()
    exact = Enumeration(dataset_from_frames(X, y), PRIOR).posterior().inclusion
    assert np.all((exact[[2, 3, 7, 8]] > 0.1) & (exact[[2, 3, 7, 8]] < 0.9))

    def error(**settings):
        result = ess_core.fit(X, y, prior=PRIOR, sweeps=4_000, chains=1, replicates=1, **settings)
        return np.abs(result.inclusion.to_numpy() - exact).max()

    for seed in range(5):
        assert error(seed=seed) < 0.03
        assert error(seed=seed, moves=SINGLE_STEPS) > 0.1


@pytest.mark.parametrize("whole_gram", [True, False])
@pytest.mark.parametrize("coefficients", ["g", "independent"])
def test_the_survey_gives_true_odds_also_for_a_pair_in_the_model(coefficients, whole_gram, monkeypatch):
    monkeypatch.setattr(tabled, "MOST_PREDICTORS", 100 * whole_gram)
    X, y = rival_pairs()
    dataset = dataset_from_frames(X, y, np.arange(len(y))[:, None])
    sampler = Sampler(dataset, Prior(coefficients=coefficients, tau=500), Settings(replicates=1))
    replicate, log_prior = sampler.replicates[0], sampler.problem.size_prior.log_model_prior(3)
    replicate.place(0, [3, 0, 2], np.log(500))
    pairs, log_odds = promising_pairs(
        sampler.problem.target.products,
        new_neighbourhood(sampler.problem),
        np.array([3, 0, 2]),
        replicate.chain(0),
    )

    def score(members):
        return log_likelihood(sampler.dataset, members, 500, coefficients) + log_prior[len(members)]

    assert pairs.tolist() == [[2, 3], [3, 2], [7, 8], [8, 7]]
    np.testing.assert_allclose(log_odds, [score([0, *pair]) - score([0]) for pair in pairs], atol=1e-3)


def test_a_saved_run_keeps_its_pairs(tmp_path):
    X, y = rival_pairs()
    ess_core.fit(X, y, prior=PRIOR, sweeps=100).save(tmp_path / "run.ess")
    run = Run.from_result(ess_core.load(tmp_path / "run.ess"))
    run.extend(400)
    run.wait()
    unbroken = ess_core.fit(X, y, prior=PRIOR, sweeps=500)
    assert unbroken.record.replicates[0].tally.accepted["linked-pair"][0] > 100
    assert run.result().inclusion.equals(unbroken.inclusion)


def test_a_cap_of_one_leaves_no_room_for_a_pair():
    result = ess_core.fit(*rival_pairs(), prior=PRIOR, sweeps=100, max_size=1)
    assert result.record.replicates[0].tally.proposed["linked-pair"].sum() == 0


def test_a_strong_predictor_is_traded_for_the_pair_that_rivals_it():
    """Predictor 20 is nearly the sum of 22 and 25, and neither of those will do alone."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 1500))
    X[:, 20] = X[:, 22] + X[:, 25] + 0.1 * rng.normal(size=300)
    dataset = dataset_from_frames(X, X[:, 20] + rng.normal(size=300))
    sampler = Sampler(dataset, Prior(), Settings(replicates=1))
    table, cold = sampler.replicates[0].population.rivals, sampler.replicates[0].chain(0)
    sampler.replicates[0].place(0, [20], np.log(300))
    add_trades(table, sampler.problem, cold, new_neighbourhood(sampler.problem))
    assert not table.count  # the pair costs a second predictor, and explains no more

    dataset = dataset_from_frames(X, X[:, 22] + X[:, 25] + 0.2 * rng.normal(size=300))
    sampler = Sampler(dataset, Prior(), Settings(replicates=1))
    sampler.replicates[0].place(0, [20], np.log(300))
    add_trades(table, sampler.problem, sampler.replicates[0].chain(0), new_neighbourhood(sampler.problem))
    assert table.trades[: table.count].tolist() == [trade_row([20], [22, 25])] * table.count != []


def test_a_weak_member_of_the_moment_does_not_hide_a_trade():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 1500))
    X[:, 20], X[:, 900] = X[:, 22] + X[:, 25] + 0.1 * rng.normal(size=300), X[:, 22]
    dataset = dataset_from_frames(X, X[:, 22] + X[:, 25] + 0.2 * rng.normal(size=300))
    sampler = Sampler(dataset, Prior(), Settings(replicates=1))
    replicate, table = sampler.replicates[0], sampler.replicates[0].population.rivals
    replicate.place(0, [20, 900], np.log(300))
    add_trades(table, sampler.problem, replicate.chain(0), new_neighbourhood(sampler.problem))
    assert trade_row([20], [22, 25]) in table.trades[: table.count].tolist()
