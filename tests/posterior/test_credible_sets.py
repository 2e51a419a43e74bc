import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_core.data.frames import dataset_from_frames
from ess_core.examples.catalogue import EXAMPLES
from ess_core.results.result import posterior_of
from tests.support.exact_results import result_with_draws

DRAWS = 4_000


def blocks(*sizes, within=0.9, between=0.0, n=2_000):
    """Groups of predictors, with these correlations within and between the groups."""
    rng = np.random.default_rng(0)
    own = np.repeat(rng.normal(size=(n, len(sizes))), sizes, axis=1)
    X = np.sqrt(within - between) * own + np.sqrt(between) * rng.normal(size=(n, 1))
    return X + np.sqrt(1 - within) * rng.normal(size=X.shape)


def sets_of(X, *groups, covariates=None):
    """Each group is the chances of its predictors, of which a draw holds at most one."""
    rng = np.random.default_rng(1)
    picks = [rng.multinomial(1, [*group, max(0, 1 - sum(group))], DRAWS)[:, :-1] for group in groups]
    dataset = dataset_from_frames(X, rng.normal(size=len(X)), covariates)
    posterior = posterior_of(
        result_with_draws(dataset, np.hstack(picks).astype(bool), ess_core.Prior(size_mean=0.2))
    )
    return [[sorted(s.members) for s in found] for found in (posterior.signals, posterior.weak_signals)]


def test_thirty_linked_markers_of_low_probability_are_one_signal():
    (only,), weak = sets_of(blocks(30, 5), [1 / 30] * 30, [0.01] * 5)
    assert len(only) in (28, 29) and max(only) < 30 and weak == []


def test_a_set_stops_at_95_percent():
    assert sets_of(blocks(4), [0.7, 0.02, 0.27, 0.01])[0] == [[0, 2]]


def test_two_correlated_signals_stay_apart():
    """Adding the other signal's lead would reach 95% sooner, and lose both."""
    first, second = [0.58, *[0.07] * 6], [0.5, 0.5]
    assert sets_of(blocks(7, 2, between=0.7), first, second)[0] == [list(range(7)), [7, 8]]


def test_inclusion_probabilities_that_merely_add_up_are_no_set():
    """Four independent chances of 0.3 sum to 1.2, but the chance of any is 0.76."""
    assert sets_of(blocks(4), *[[0.3]] * 4) == [[], [[0, 1, 2, 3]]]


def test_uncorrelated_rivals_are_no_set():
    assert sets_of(blocks(2, within=0.4), [0.6, 0.4]) == [[], [[0]]]


def test_every_pair_in_a_set_must_be_correlated():
    a, b = blocks(2, within=0.1).T
    assert sets_of(np.c_[a + b, a, b], [0.4, 0.3, 0.3])[0] == []


def test_correlation_through_a_covariate_does_not_count():
    X = blocks(40)
    assert sets_of(X[:, :2], [0.6, 0.4])[0] == [[0, 1]]
    assert sets_of(X[:, :2], [0.6, 0.4], covariates=X[:, 2:].mean(axis=1))[0] == []


def test_exact_duplicates_are_all_listed():
    x = blocks(1)
    assert sets_of(x * np.tile([1, -2], 25), [0.02] * 50)[0] == [list(range(50))]


def test_the_three_signals_of_the_fine_mapping_data(shared_data):
    table = pd.read_csv(shared_data / "n3_finemapping.csv.gz")
    result = ess_core.fit(table.filter(like="snp"), table["y1"])
    members = result.credible_sets.set_index("predictor")
    assert len(result.signals) == 3
    assert sorted(members.loc[["snp403", "snp653", "snp773"], "set"]) == [1, 2, 3]
    for number, signal in result.signals.iterrows():
        names = members.index[members["set"] == number]
        assert signal["min_abs_correlation"] == pytest.approx(table[names].corr().abs().min(axis=None))
        assert (signal["size"], signal["lead"]) == (len(names), result.inclusion[names].idxmax())
    assert result.summary.startswith("3 signals for y1.")


def test_pure_noise_has_no_signal():
    rng = np.random.default_rng(0)
    X = blocks(*[10] * 20, n=200)
    results = [ess_core.fit(X, rng.normal(size=200), sweeps=1_000) for _ in range(5)]
    assert all(result.signals.empty and result.credible_sets.empty for result in results)
    assert sum(result.summary.startswith("No evidence for any predictor of y.") for result in results) >= 3


def test_a_likely_predictor_does_not_take_a_partner_to_reach_95_percent():
    """The first is with the second in most draws, and the two together would pass 95%."""
    assert sets_of(blocks(1, 2, between=0.7), [0.89], [0.62, 0.38]) == [[[1, 2]], [[0]]]


def test_a_contested_member_goes_to_the_set_that_needs_it():
    """The first set can do with 1 or with 2 and 3. The second needs 1, whose rival it also is."""
    draws = np.zeros((1_000, 5), dtype=bool)
    draws[:900, 0], draws[900:960, 1], draws[900:930, 2], draws[930:960, 3] = True, True, True, True
    draws[:880, 4] = draws[880:900, 1] = True
    dataset = dataset_from_frames(blocks(5), np.random.default_rng(0).normal(size=2_000))
    posterior = posterior_of(result_with_draws(dataset, draws, ess_core.Prior(size_mean=0.2)))
    assert sorted(sorted(signal.members) for signal in posterior.signals) == [[0, 2, 3], [1, 4]]


def test_the_police_budgets_of_uscrime_are_one_signal_without_education(shared_data):
    result = ess_core.fit(ess_core.read(shared_data / "uscrime.csv", "y"))
    sets = result.credible_sets.groupby("set")["predictor"].agg(set).tolist()
    assert sets == [{"Po1", "Po2"}, {"Ineq"}]
    assert "Ed may have an effect" in result.summary and result.concerns == []


def test_the_summary_names_both_of_two_rival_explanations():
    example = EXAMPLES["two-modes"]
    result = ess_core.fit(example.dataset(), prior=example.prior, tolerance=0.05)
    assert "x1, x2, x3, x4 together (probability" in result.summary
    assert "x9, x10, x11, x12 together (probability" in result.summary


def test_predictors_that_come_and_go_independently_are_no_rival_explanations():
    rng = np.random.default_rng(0)
    dataset = dataset_from_frames(rng.normal(size=(200, 6)), rng.normal(size=200))
    apart = rng.random((DRAWS, 6)) < 0.5
    in_turn = np.column_stack([apart[:, :5], ~apart[:, 0]])
    said = [result_with_draws(dataset, draws, ess_core.Prior()).summary for draws in (apart, in_turn)]
    assert ["Two explanations are rivals" in summary for summary in said] == [False, True]
