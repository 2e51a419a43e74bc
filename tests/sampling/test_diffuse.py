"""A posterior with many weak effects, on which `tuned` turns to the add-drop move."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from ess_core import Prior, fit
from ess_core.data.frames import dataset_from_frames
from ess_core.kernel.population import LocusTable
from ess_core.model.products import tabled
from ess_core.model.products.regression import Regression
from ess_core.sampling import diffuseness, gram, replicate
from ess_core.sampling.moves import add_drop, reheat
from ess_core.sampling.problem import Problem
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import PRESETS, Settings
from tests.support.problems import diffuse_problem

DATASET = diffuse_problem()
SWEEPS = 700


def after(*chunks, dataset=DATASET, threads=None):
    sampler = Sampler(dataset, Prior(), Settings(), threads)
    for chunk in chunks:
        sampler.advance(chunk)
    return sampler


def add_drop_steps(record):
    return sum(replicate.tally.proposed["add-drop"].sum() for replicate in record.replicates)


def test_only_a_diffuse_posterior_gets_the_move():
    assert add_drop_steps(after(SWEEPS).record()) > 0
    clear = replace(DATASET, response=DATASET.response[::-1] + DATASET.predictors.values([0, 1]).sum(axis=1))
    assert add_drop_steps(after(SWEEPS, dataset=clear).record()) == 0


def test_a_run_that_proves_slow_turns_to_the_move_later(monkeypatch):
    monkeypatch.setattr(diffuseness, "_SMALL_SIZE", 1000)
    monkeypatch.setattr(diffuseness, "_LARGE_VARIANCE", 0.1)
    monkeypatch.setattr(diffuseness, "MANY_PREDICTORS", 100)
    sampler = after(0)
    sampler.advance(sampler.burn_in + 1024)
    assert add_drop_steps(sampler.record()) == 0
    sampler.advance(10)
    assert add_drop_steps(sampler.record()) > 0


def test_small_models_get_the_move_only_among_many_predictors_whose_products_are_at_hand(monkeypatch):
    monkeypatch.setattr(diffuseness, "LARGE_SIZE", 1000)
    assert add_drop_steps(after(SWEEPS).record()) == 0
    monkeypatch.setattr(diffuseness, "MANY_PREDICTORS", 100)
    assert add_drop_steps(after(SWEEPS).record()) > 0
    monkeypatch.setattr(tabled, "MOST_PREDICTORS", 0)
    assert add_drop_steps(after(SWEEPS).record()) == 0


def test_only_a_predictor_that_is_slower_than_the_size_gets_its_locus_reheated():
    rng = np.random.default_rng(0)
    batches = 0.05 + 0.003 * rng.normal(size=(32, 1000))
    slow, lag = reheat.slowness(batches, batches.var(axis=0), size_variance=16)
    assert not slow.any() and lag == 0
    batches[:, 700] = np.arange(32) < 8
    batches[:, 10] = 1 - batches[:, 700]
    slow, lag = reheat.slowness(batches, batches.var(axis=0), size_variance=16)
    assert lag == pytest.approx(batches[:, 700].var() / batches[:, 11:700].var(axis=0).max(), rel=0.3)
    assert np.flatnonzero(slow).tolist() == [10, 700]
    table = LocusTable(entries=np.zeros((reheat.LOCI, reheat.ENTRIES), np.int32), log_chances=np.zeros(1000))
    X = rng.normal(size=(100, 1000))
    X[:, 400] = X[:, 10] + X[:, 700]  # the only thing that joins the two
    products = Regression.of(dataset_from_frames(X, rng.normal(size=100)))
    reheat.fill_locus_table(table, partial(reheat.locus_around, products), slow, batches.mean(axis=0))
    assert np.mean([{10, 700} <= set(row) for row in table.entries]) >= 0.75


def test_a_run_that_reheats_goes_on_from_its_state_as_if_unbroken(monkeypatch):
    monkeypatch.setattr(reheat, "_SLOWER_THAN_SIZE", 0)
    unbroken, resumed = after(2000), after()
    resumed.restore(unbroken.state())
    for sampler in (unbroken, resumed):
        sampler.advance(100)
    assert unbroken.record().replicates[0].tally.accepted["reheat"].sum() > 0
    np.testing.assert_array_equal(resumed.inclusion(), unbroken.inclusion())


def test_it_agrees_with_the_other_moves():
    others = tuple(move for move in PRESETS["tuned"].moves if move != "add-drop")
    with_it, without = (fit(DATASET, moves=moves, tolerance=0.005) for moves in (None, others))
    assert add_drop_steps(with_it.record) > 0 == add_drop_steps(without.record)
    np.testing.assert_allclose(with_it.inclusion, without.inclusion, atol=0.025)
    assert with_it.inclusion.sum() == pytest.approx(without.inclusion.sum(), rel=0.03)


@pytest.mark.parametrize("pause", [130, 250, 555])
def test_pauses_chunks_and_threads_change_nothing(pause):
    resumed = after(threads=1)
    resumed.restore(after(pause - 20, 13, 7).state())
    resumed.advance(SWEEPS - pause)
    np.testing.assert_array_equal(resumed.inclusion(), after(SWEEPS, threads=2).inclusion())


def test_only_a_locus_that_lengthens_the_run_is_worth_reheating():
    population = after(SWEEPS).replicates[0].population
    assert reheat.reheats_in_a_sweep(population, lag=1.2) == 0 < reheat.reheats_in_a_sweep(population, lag=20)


def test_every_hot_chain_gets_its_share_of_the_steps():
    sampler = after(0)
    sampler.advance(sampler.burn_in + 100 * add_drop.HOT_INTERVAL)
    cold, *hot = sampler.record().replicates[0].tally.proposed["add-drop"]
    assert hot == pytest.approx([cold / 6] * 3, rel=0.02)


def test_without_the_whole_gram_matrix_the_likeliest_newcomers_have_their_columns(monkeypatch):
    monkeypatch.setattr(tabled, "MOST_PREDICTORS", 0)
    monkeypatch.setattr(gram, "free_memory", lambda: 0)
    design = after(0, dataset=diffuse_problem()).replicates[0].population.design
    gram.cache_favourites(design, np.repeat(np.int32([5, 9, 70]), [50, 1, 20]))
    assert np.flatnonzero(design.slot_of >= 0).tolist() == [5, 70]
    X = Regression.of(DATASET).columns(range(DATASET.p))
    np.testing.assert_allclose(
        design.columns[design.slot_of[70]], X.T @ X[:, 70] / (DATASET.n - 1), atol=1e-7
    )


def test_whether_the_gram_matrix_fits_in_memory_changes_nothing(monkeypatch):
    monkeypatch.setattr(tabled, "MOST_PREDICTORS", 0)
    monkeypatch.setattr("ess_core.model.products.gram._PREDICTORS_AT_ONCE", 64)
    monkeypatch.setattr("ess_core.model.products.gram._SAMPLES_AT_ONCE", 100)
    monkeypatch.setattr(Problem, "gram_columns", 32)
    inclusions = []
    for free, is_whole in ((0, False), (10**9, True)):
        monkeypatch.setattr(gram, "free_memory", lambda free=free: free)
        sampler = after(100, SWEEPS - 100, dataset=diffuse_problem())
        first, second = (replicate.population.design for replicate in sampler.replicates)
        assert (first.columns is second.columns) == is_whole
        inclusions.append(sampler.inclusion())
    np.testing.assert_array_equal(*inclusions)


def test_a_run_that_begins_without_the_rare_moves_takes_the_same_path(monkeypatch):
    whole = after(SWEEPS).inclusion()
    monkeypatch.setattr(replicate, "warm_up", lambda target, with_rare_moves=False: with_rare_moves)
    sampler = after(40, threads=1)
    assert not sampler.replicates[0]._has_rare_moves
    sampler.advance(SWEEPS - 40)
    np.testing.assert_array_equal(sampler.inclusion(), whole)
