"""Runs whose small models have rivals, between which single steps seldom pass."""

import numpy as np

import ess_core
from ess_core import Prior
from ess_core.data.frames import dataset_from_frames
from ess_core.model.exact.enumeration import Enumeration
from ess_core.sampling.moves import recall
from ess_core.sampling.moves.base import FIRST_REVIEW
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from tests.support.problems import rival_pairs

DATASET, PRIOR = dataset_from_frames(*rival_pairs()), Prior(tau=10_000, size_mean=0.05)


def lone_chain(*moves):
    """Return a sampler that cannot cross by itself, after it has been shown both pairs."""
    settings = Settings(chains=1, replicates=1, burn_in=0, max_size=5, moves=("mc3", *moves))
    sampler = Sampler(DATASET, PRIOR, settings)
    for pair, sweeps in (([2, 3], 100), ([7, 8], FIRST_REVIEW - 100)):
        sampler.replicates[0].place(0, pair, np.log(PRIOR.tau))
        sampler.advance(sweeps)
    return sampler


def test_rivals_that_were_seen_unevenly_get_their_exact_shares():
    exact = Enumeration(DATASET, PRIOR).posterior().inclusion
    with_it, without = lone_chain("recall"), lone_chain()
    for sampler in (with_it, without):
        sampler.advance(60_000)
    assert np.abs(with_it.inclusion() - exact).max() < 0.02 < 0.1 < np.abs(without.inclusion() - exact).max()


def test_a_run_that_recalls_goes_on_from_its_state_as_if_unbroken():
    unbroken = lone_chain("recall")
    resumed = Sampler(DATASET, PRIOR, unbroken.settings)
    resumed.restore(unbroken.state())
    for sampler in (unbroken, resumed):
        sampler.advance(1000)
    assert unbroken.record().replicates[0].tally.accepted["recall"][0] > 100
    np.testing.assert_array_equal(resumed.inclusion(), unbroken.inclusion())


def test_the_table_has_the_likely_members_of_the_draws_that_fit():
    table = recall.new_explanation_table(9, width=2)
    draws = np.array([[1, 4, 8], [4, 1, -1], [8, -1, -1], [2, 3, 5], [1, 4, -1]])
    recall.fill_explanations(table, np.arange(9) != 8, draws)
    rows, counts = np.unique(table.entries, axis=0, return_counts=True)
    assert rows.tolist() == [[-1, -1], [4, 1]] and counts[1] == 3 * counts[0]


def test_a_yeast_trait_with_many_rival_pairs_converges_to_one_answer(shared_data):
    """Several pairs of markers differ in the same strain, whose value is far out."""
    files = [shared_data / "yeast" / name for name in ("markers.tsv.gz", "expression.tsv.gz")]
    dataset = ess_core.read(files, "YDL231C")
    results = [ess_core.fit(dataset, model="plain", seed=seed) for seed in range(3)]
    assert {result.verdict for result in results} == {"converged"}
    assert np.ptp([result.inclusion for result in results], axis=0).max() < 0.06
