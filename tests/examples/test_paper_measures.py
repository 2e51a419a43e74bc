"""The paper's measures, on records small enough to work by hand."""

from types import SimpleNamespace as Stub

import numpy as np
import pytest

from ess_core.diagnostics import paper_measures as measures


def record(*replicates, burn_in=2):
    return Stub(replicates=replicates, burn_in=burn_in, as_sampled=Stub(replicates=replicates))


def visited(members, mass, first_sweep):
    models = Stub(
        members=np.array(members), log_posterior=np.log(mass) - 900, first_sweep=np.array(first_sweep)
    )
    return Stub(models=models)


def test_acceptance_pools_chains_and_replicates_and_leaves_out_unused_moves():
    def replicate(accepted):
        proposed = {"tau": np.array([10, 10]), "block": np.array([5, 0]), "mc3": np.zeros(2, int)}
        return Stub(
            tally=Stub(proposed=proposed, accepted={"tau": np.array(accepted), "block": np.array([1, 0])})
        )

    table = measures.acceptance(record(replicate([1, 2]), replicate([3, 4])))
    assert table["rate"].to_dict() == {"block": 0.2, "tau": 0.25}
    assert table["target"].dropna().to_dict() == {"tau": 0.44}


def test_both_chains_share_in_a_swap():
    swaps = Stub(tally=Stub(swaps_accepted=np.array([[0, 6, 1], [0, 0, 3], [0, 0, 0]])))
    assert measures.swap_frequency(record(swaps)) == pytest.approx([0.35, 0.45, 0.2])
    assert np.isnan(measures.swap_frequency(record(Stub(tally=Stub(swaps_accepted=np.zeros((1, 1))))))).all()


def test_overlap_uses_the_colder_chain_after_burn_in():
    trace = Stub(
        sweep=np.arange(2, 6), log_posterior=np.array([[99, 99, 0], [0, 0, 0], [2, 8, 1], [4, 16, 0]])
    )
    replicate = Stub(trace=trace, temperatures=np.array([1, 2, 4]))
    assert measures.overlap_index(record(replicate)) == pytest.approx([4 / 2**2, 64 / 4**2])
    assert np.isnan(measures.overlap_index(record(replicate, burn_in=9))).all()


def test_top_fit_counts_visits_up_to_a_thousand():
    models = Stub(
        log_posterior=np.array([-3, -1, -2]),
        r_squared=np.array([0.1, 0.8, 0.4]),
        visits=np.array([50, 500, 900]),
    )
    fit = measures.top_fit(record(Stub(models=models)))
    assert (fit.best, fit.mean, fit.stability) == pytest.approx((0.8, 0.6, 0.2))
    assert np.isnan(measures.TopFit.of(np.empty(0), np.empty(0), np.empty(0, int)).best)


def test_mass_accumulates_in_order_of_discovery_and_a_shared_model_counts_once():
    first = visited([[4, 2], [1, -1]], [5, 3], [30, 10])
    second = visited([[2, 4, -1], [7, 8, 9]], [5, 2], [3, 8])
    curves = measures.accumulated_mass(record(first), record(second))
    assert curves[0].to_dict() == pytest.approx({10: 0.3, 30: 0.8})
    assert curves[1].to_dict() == pytest.approx({3: 0.5, 8: 0.7})


def test_the_fit_of_the_first_sweeps_leaves_out_later_finds_and_later_visits():
    models = Stub(
        log_posterior=np.array([3.0, 2.0, 1.0]),
        r_squared=np.array([0.9, 0.8, 0.4]),
        first_sweep=np.array([3_000, 0, 0]),
        visits=np.array([1_000, 997, 2_001]),
    )
    run = Stub(replicates=[Stub(models=models)], burn_in=0, kept=4_000)
    whole, first = measures.top_fit(run), measures.top_fit(run, 1_000)
    assert (whole.best, whole.mean) == pytest.approx((0.9, 0.9))
    assert (first.best, first.mean) == pytest.approx((0.8, (250 * 0.8 + 501 * 0.4) / 751))
