"""Predictors that help only together are found wherever they stand among the columns."""

import numpy as np
import pytest

import ess_core
from benchmarks.hidden_pairs import PLANTINGS, problem, right_answer
from ess_app.report.reproduction import command
from ess_core.data.frames import dataset_from_frames
from ess_core.model.products import links
from ess_core.running.run import Run
from ess_core.sampling.records import RESTARTED


@pytest.mark.parametrize("is_hashed", [False, True])
def test_links_are_found_anywhere_with_either_sign_and_copies_are_not(is_hashed, monkeypatch):
    if is_hashed:
        monkeypatch.setattr(links, "_LITTLE_WORK", 0)
    rng = np.random.default_rng(0)
    X, (first, second) = rng.normal(size=(200, 3000)), rng.permutation(3000)[:202].reshape(2, -1)
    X[:, second] = rng.choice([-1, 1], 101) * (X[:, first] + rng.uniform(0.1, 0.6, 101) * X[:, second])
    X[:, second[-1]] = -X[:, first[-1]]
    found = links.links_among(dataset_from_frames(X, rng.normal(size=200)).predictors.unit)
    assert set(zip(found.first, found.second, strict=True)) == {
        (min(pair), max(pair)) for pair in zip(first[:-1], second[:-1], strict=True)
    }
    exact = [np.corrcoef(X[:, i], X[:, j])[0, 1] for i, j in zip(found.first, found.second, strict=True)]
    np.testing.assert_allclose(found.correlation, exact, atol=1e-5)


def test_a_dense_block_does_not_crowd_out_a_lone_pair(monkeypatch):
    monkeypatch.setattr(links, "_MOST_PAIRS", 500)
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200, 102))
    X[:, :100] = 0.1 * X[:, :100] + rng.normal(size=(200, 1))
    X[:, 101] = X[:, 100] + 0.6 * X[:, 101]
    found = links.links_in(np.corrcoef(X.T))
    assert len(found.first) <= 500 and (found.first[-1], found.second[-1]) == (100, 101)


@pytest.mark.parametrize("planting", PLANTINGS)
@pytest.mark.parametrize(("p", "model"), [(2000, "plain"), (4000, "joint")])
def test_a_default_run_is_right(planting, p, model):
    dataset, places = problem(np.random.default_rng(p), planting, p, model)
    result = ess_core.fit(dataset)
    assert result.verdict == "converged"
    np.testing.assert_allclose(result.inclusion.iloc[places], right_answer(dataset, places), atol=0.06)


def test_a_run_trades_a_strong_predictor_for_a_pair_that_is_not_linked():
    """Its length is set, so that only the trades that it finds by itself can help."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 600))
    X[:, 20] = X[:, 300] + X[:, 555] + 0.033 * rng.normal(size=300)
    noise = rng.normal(size=300)
    planted = X[:, [20, 300, 555]]
    noise -= planted @ np.linalg.lstsq(planted, noise)[0]
    dataset = dataset_from_frames(X, 8 * (X[:, 300] + X[:, 555]) + noise)
    right = right_answer(dataset, [20, 300, 555])
    assert 0.1 < right[0] < 0.9
    result = ess_core.fit(dataset, chains=1, replicates=1, sweeps=3000)
    np.testing.assert_allclose(result.inclusion.iloc[[20, 300, 555]], right, atol=0.06)


@pytest.fixture(scope="module")
def suited_stand_ins():
    """Two explanations of two unlinked predictors each, with a deep valley between them."""
    rng = np.random.default_rng(0)
    X, error = rng.normal(size=(150, 2000)), 3 * rng.normal(size=150)
    X[:, 740], X[:, 1002] = X[:, 70] + error / 10, X[:, 1500] - error
    return dataset_from_frames(X, 10 * X[:, 70] + X[:, 1500] + 0.1 * rng.normal(size=150))


def test_a_stuck_default_run_frees_itself_and_says_so(suited_stand_ins, tmp_path):
    planted = [70, 1500, 740, 1002]
    result = ess_core.fit(suited_stand_ins)
    assert result.verdict == "converged" and result.record.notices == (RESTARTED,)
    assert result.settings == type(result.settings)() and "--sweeps" not in command(result)
    np.testing.assert_allclose(
        result.inclusion.iloc[planted], right_answer(suited_stand_ins, planted), atol=0.04
    )

    result.save(tmp_path / "run.ess")
    run = Run.from_result(ess_core.load(tmp_path / "run.ess"))
    run.extend(2000)
    run.wait()
    assert run.result().verdict == "converged" and run.result().record.notices == (RESTARTED,)


def test_a_run_whose_length_was_set_is_left_as_it_is(suited_stand_ins):
    result = ess_core.fit(suited_stand_ins, sweeps=4500)
    assert result.verdict == "stuck" and result.record.burn_in == 400 and not result.record.notices
