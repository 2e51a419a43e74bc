from dataclasses import replace

import numpy as np
import pytest

from ess_core import InputError, Prior, fit, load
from ess_core.data.frames import dataset_from_frames
from ess_core.model.products import tabled
from ess_core.model.products.regression import Regression
from ess_core.running.run import Run
from ess_core.sampling import gram, problem
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from tests.support.problems import small_problem, widened

DATASET = small_problem("covariates", p=60)
SWEEPS = 2500  # past burn-in, and past a halving of the trace and of the batches


def outcome(sampler):
    record = sampler.record()
    parts = [
        (r.inclusion, r.batch_inclusion, r.trace.log_posterior, r.draws.members) for r in record.replicates
    ]
    return [record.burn_in, parts]


def after(*chunks, threads=None, coefficients="g", **settings):
    sampler = Sampler(DATASET, Prior(coefficients=coefficients), Settings(**settings), threads)
    for chunk in chunks:
        sampler.advance(chunk)
    return sampler


@pytest.mark.parametrize("name", ["tuned", "paper"])
def test_chunks_and_threads_change_nothing(name):
    chunks = np.diff([0, *np.sort(np.random.default_rng(0).choice(SWEEPS, 200)), SWEEPS]).tolist()
    whole, cut = after(SWEEPS, threads=2, sampler=name), after(*chunks, threads=1, sampler=name)
    np.testing.assert_equal(outcome(cut), outcome(whole))


def test_seeds_and_replicates_differ():
    one, other = after(500, seed=1).record(), after(500, seed=2).record()
    assert not np.array_equal(one.inclusion, other.inclusion)
    assert not np.array_equal(one.replicates[0].inclusion, one.replicates[1].inclusion)


@pytest.mark.parametrize(("name", "coefficients"), [("tuned", "g"), ("tuned", "independent"), ("paper", "g")])
@pytest.mark.parametrize("pause", [7, 333, 2222])
def test_a_restored_state_goes_on_as_if_unbroken(name, coefficients, pause):
    resumed = after(sampler=name, coefficients=coefficients)
    resumed.restore(after(pause, sampler=name, coefficients=coefficients).state())
    resumed.advance(SWEEPS - pause)
    np.testing.assert_equal(outcome(resumed), outcome(after(SWEEPS, sampler=name, coefficients=coefficients)))


@pytest.mark.parametrize("features", ["kinship", "joint weights", "joint kinship"])
def test_the_wider_models_go_on_from_a_file_as_if_unbroken(features, tmp_path):
    dataset = widened(DATASET, *features.split())
    fit(dataset, sweeps=150).save(tmp_path / "run.ess")
    run = Run.from_result(load(tmp_path / "run.ess"))
    run.extend(350)
    run.wait()
    resumed, unbroken = run.result(), fit(dataset, sweeps=500)
    assert resumed.inclusion.equals(unbroken.inclusion)
    np.testing.assert_array_equal(resumed.record.background_shares, unbroken.record.background_shares)


def test_the_size_of_the_gram_cache_changes_nothing(monkeypatch):
    monkeypatch.setattr(tabled, "MOST_PREDICTORS", 0)
    outcomes = []
    for columns in (1, 40):
        monkeypatch.setattr(problem.Problem, "gram_columns", columns)
        outcomes.append(outcome(after(600)))
    np.testing.assert_equal(*outcomes)


def test_a_shared_gram_matrix_is_not_reused_under_other_covariates():
    def columns(dataset):
        return Sampler(dataset, Prior(), Settings()).replicates[0].population.design.columns

    bare = replace(DATASET, covariates=DATASET.covariates.iloc[:, :0])
    first = columns(bare)
    assert columns(replace(bare, response=bare.response**2)) is first
    X = Regression.of(DATASET).columns(range(DATASET.p))
    np.testing.assert_allclose(columns(DATASET), X.T @ X / (DATASET.n - 1), atol=1e-12)


def test_copies_of_a_predictor_share_a_column_and_that_changes_nothing(monkeypatch):
    monkeypatch.setattr("ess_core.model.products.gram._PREDICTORS_AT_ONCE", 7)
    monkeypatch.setattr("ess_core.model.products.gram._SAMPLES_AT_ONCE", 16)
    copies = np.random.default_rng(0).integers(20, size=50)
    X, runs = DATASET.predictors.values(copies), []
    monkeypatch.setattr(tabled, "MOST_PREDICTORS", 0)
    monkeypatch.setattr(problem.Problem, "gram_columns", 3)
    for free, slots in ((10**9, len(set(copies))), (0, 3)):
        monkeypatch.setattr(gram, "free_memory", lambda free=free: free)
        sampler = Sampler(dataset_from_frames(X, DATASET.response, DATASET.covariates), Prior(), Settings())
        sampler.advance(600)
        assert len(sampler.replicates[0].population.design.columns) == slots
        runs.append(outcome(sampler))
    np.testing.assert_equal(*runs)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("chain0.members", np.full(60, 60)),
        ("chain1.size", np.array(61)),
        ("population.sweep", np.array(10**6)),
    ],
)
def test_a_damaged_state_is_refused(name, value):
    with pytest.raises(InputError, match="damaged"):
        after().restore(after(10).state() | {f"replicate0.{name}": value})
