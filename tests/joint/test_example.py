"""The built-in example of four tissues."""

import pytest

import ess_core
from ess_app.report.joint import beside_separate_runs
from ess_core.examples.catalogue import EXAMPLES
from ess_core.running.separately import fit_separately


@pytest.fixture(scope="module")
def result():
    return ess_core.fit(EXAMPLES["tissues"].dataset(), prior=EXAMPLES["tissues"].prior)


def test_each_signal_is_told_with_the_tissues_that_it_affects(result):
    assert (result.verdict, result.concerns) == ("converged", [])
    assert "It raises liver, fat, heart and kidney." in result.summary
    assert "It lowers heart. Any effect on liver, fat or kidney is unclear." in result.summary


def test_the_joint_run_finds_an_effect_that_no_single_one_does(result):
    sets, hidden = result.credible_sets.set_index("predictor"), result.dataset.truth[2]
    assert set(result.dataset.truth) <= set(sets.index)
    separate = fit_separately(result)
    members = sets.index[sets["set"] == sets.loc[hidden, "set"]]
    assert max(each.inclusion[members].sum() for each in separate.values()) < 0.5
    assert f"Only the joint run finds {sets.loc[hidden, 'lead']}." in beside_separate_runs(result, separate)
