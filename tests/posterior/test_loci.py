"""A signal as a locus: its probability, its interval, its effect and its share of the variance."""

from dataclasses import replace

import numpy as np
import pytest

import ess_core
from ess_core.data.cleaning.linkage import chances_from_neighbours
from ess_core.data.frames import dataset_from_frames
from ess_core.data.marker_map import make_map, map_for
from ess_core.model.target import Target
from ess_core.posterior.loci import crosses
from ess_core.posterior.loci.chromosome import Chromosome
from tests.support.crosses import cross_with_loci
from tests.support.exact_results import result_with_draws

DRAWS = 2_000


def cross(effects, seed=0, **design):
    return cross_with_loci(np.random.default_rng(seed), effects, **{"chromosomes": 2, **design})


def fitted(dataset):
    return ess_core.fit(dataset, sweeps=1_000, burn_in=200)


def with_chances(dataset, *groups, size_mean=0.5):
    """Each group goes from markers to their chances, and a draw holds at most one marker of it."""
    rng, included = np.random.default_rng(1), np.zeros((DRAWS, dataset.p), dtype=bool)
    for group in groups:
        picks = rng.multinomial(1, [*group.values(), max(0, 1 - sum(group.values()))], DRAWS)
        included[:, list(group)] |= picks[:, :-1].astype(bool)
    return result_with_draws(dataset, included, ess_core.Prior(size_mean=size_mean), log_tau=5.0)


def test_the_probability_is_that_of_the_locus_and_the_set_keeps_its_own():
    result = with_chances(cross({}), {5: 0.96, 4: 0.02, 6: 0.02})
    assert result.signals["probability"].tolist() == pytest.approx([1])
    assert result.credible_sets["set_probability"].tolist() == pytest.approx([0.96], abs=0.01)


def test_rivals_too_far_apart_for_one_set_are_one_locus_with_a_set_of_95_percent():
    result = with_chances(cross({}, n=2_000), {5: 0.5, 2: 0.25, 8: 0.25})
    assert result.credible_sets["predictor"].tolist()[0] == "D1M6" and len(result.credible_sets) == 3
    assert result.signals["probability"].tolist() == pytest.approx([1]) and result.weak_signals.empty


def test_a_whole_chromosome_of_hints_is_no_locus():
    result = with_chances(cross({}, n=2_000), {0: 0.3, 1: 0.25, 9: 0.2, 10: 0.25})
    assert result.signals.empty and result.weak_signals["probability"].max() < 0.6


def test_what_the_prior_expects_anyway_is_no_finding():
    """A marker at 0.6, and then a locus at 0.97, are findings only under a prior that expected less."""
    dataset = cross({}, n=2_000, chromosomes=1)
    alone, spread = ({5: 0.6},), ({5: 0.85}, *({marker: 0.24} for marker in (2, 3, 4, 6, 7, 8)))
    assert len(with_chances(dataset, *alone).weak_signals) == len(with_chances(dataset, *spread).signals) == 1
    assert with_chances(dataset, *alone, size_mean=5).weak_signals.empty
    assert with_chances(dataset, *spread, size_mean=5).signals.empty


def test_a_large_effect_between_two_markers_is_one_locus():
    result = fitted(cross({("1", 50.0): 1.5}, spacing=20, n=400))
    (signal,) = result.signals.itertuples()
    assert result.inclusion[["D1M3", "D1M4"]].min() > 0.99
    assert 40 <= signal.interval_start < 50 < signal.interval_end <= 60
    assert signal.region == f"1:{signal.interval_start:g}-{signal.interval_end:g}"


def test_two_separable_effects_stay_two_rows_with_the_larger_first():
    signals = fitted(cross({("1", 25.0): 0.6, ("1", 65.0): 0.9}, n=600)).signals
    assert (signals["interval_start"] <= [65, 25]).all() and (signals["interval_end"] >= [65, 25]).all()
    assert signals["variance_explained"].is_monotonic_decreasing and (signals["cancels_with"] == "").all()


def test_effects_that_cancel_are_a_pair_and_explain_no_more_than_the_model():
    result = fitted(cross({("1", 40.0): 1.2, ("1", 50.0): -1.2}, n=400))
    signals = result.signals.set_index("lead")
    assert signals["cancels_with"].to_dict() == {"D1M5": "D1M6", "D1M6": "D1M5"}
    assert signals["variance_explained"].max() < result.models["r_squared"].iloc[0]
    assert signals.at["D1M5", "effect"] > 0 > signals.at["D1M6", "effect"]
    assert "are a pair of linked effects that partly cancel" in result.summary


def test_an_effect_is_not_split_between_markers_that_are_in_the_model_together():
    dataset = cross({("1", 50.0): 1.0}, n=500)
    (signal,) = with_chances(dataset, {5: 1.0}, {6: 0.4}).signals.itertuples()
    slope = np.polyfit(dataset.predictors.values([5])[:, 0], dataset.response, 1)[0]
    assert signal.effect == pytest.approx(slope * np.exp(5) / (1 + np.exp(5)), rel=1e-4)


def test_an_effect_is_given_the_markers_that_the_draws_hold_for_its_neighbour():
    rng = np.random.default_rng(0)
    lead, second, other, noise = rng.normal(size=(4, 2_000))
    X = np.column_stack([lead, lead + 0.2 * other + 0.05 * second, other, rng.normal(size=(2_000, 9))])
    dataset = dataset_from_frames(X, 5 * X[:, 1] - other + 0.3 * noise)
    result = with_chances(dataset, {0: 0.55, 1: 0.45}, {2: 1.0})
    effects = result.signals.set_index("lead")["effect"]
    assert len(effects) == 2
    assert effects[dataset.predictors.names[2]] == pytest.approx(-0.45, abs=0.08)


def test_every_signal_is_described_however_many_there_are():
    result = fitted(cross({(str(name), 50.0): 0.8 for name in range(1, 9)}, chromosomes=8, n=400, spacing=25))
    numbers = [line.split(".")[0].strip() for line in result.summary.splitlines() if " has an effect" in line]
    assert numbers == list("12345678") and result.summary.count("raises y by") == 8


@pytest.mark.parametrize(("meioses", "design"), [(1, "backcross"), (2, "f2")])
def test_the_evidence_between_markers_is_that_of_the_expected_genotypes(meioses, design):
    dataset = cross({("1", 33.0): 0.5, ("2", 0.0): 0.5}, n=1_000, spacing=20, meioses=meioses)
    found = crosses.profile(Target.of(dataset), Chromosome.named(dataset, "1"), slice(1, 3), np.array([6]))
    calls = np.eye(meioses + 1)[dataset.predictors.values([1, 2]).round().astype(int).T]
    given = np.c_[np.ones(dataset.n), dataset.predictors.values([6])]
    for position, log_likelihood in zip(found.positions[5::10], found.log_likelihood[5::10], strict=True):
        likelihoods = np.array([calls[0], np.ones_like(calls[0]), calls[1]])
        doses = chances_from_neighbours(design, np.array([20, position, 40]), likelihoods)[1] @ range(
            meioses + 1
        )
        before, after = (np.linalg.lstsq(X, dataset.response)[1][0] for X in (given, np.c_[given, doses]))
        assert log_likelihood == pytest.approx((dataset.n - 1) / 2 * np.log(before / after), rel=0.005)


def test_markers_out_of_order_are_not_taken_for_a_cross_and_get_a_wider_interval():
    dataset = cross({("1", 50.0): 1.0}, spacing=2)
    positions = dataset.marker_map["position"].to_numpy().reshape(-1, 17)
    jumbled = dataset.marker_map.assign(position=np.random.default_rng(0).permuted(positions, axis=1).ravel())
    both = dataset, replace(dataset, marker_map=jumbled)
    assert [crosses.is_cross(Target.of(each)) for each in both] == [True, False]
    tables = [with_chances(each, {25: 1.0}).signals for each in both]
    narrow, wide = (table.at[1, "interval_end"] - table.at[1, "interval_start"] for table in tables)
    assert narrow < 10 and wide > 24


@pytest.mark.parametrize("spacing", [2, 100])
def test_a_lead_without_a_position_has_the_interval_of_its_best_tag_if_it_has_one(spacing):
    dataset = cross({("2", 0.0): 1.0}, spacing=spacing)
    lead, names = dataset.p // 2, dataset.predictors.names
    places = make_map(names.delete(lead), *dataset.marker_map.drop(names[lead]).to_numpy().T, "cM")
    account = replace(dataset.account, chromosome_only={names[lead]: "2"})
    result = with_chances(replace(dataset, marker_map=map_for(names, [places]), account=account), {lead: 1.0})
    (signal,) = result.signals.itertuples()
    assert np.isnan(signal.position)
    if spacing == 100:
        assert signal.region == "" and np.isnan(signal.interval_end)
    else:
        assert signal.chromosome == "2" and signal.region == f"2:2-{signal.interval_end:g}"
        assert signal.interval_end < 20


def test_hyper_has_two_sure_loci_and_a_pair_that_cancels(shared_data):
    result = ess_core.fit(ess_core.read(shared_data / "rqtl/hyper.csv", "bp"))
    assert result.signals["chromosome"].tolist() == ["4", "1"] and result.signals["probability"].min() > 0.98
    assert "on chromosome 3 at 37.2 to 44.8 cM, may be a pair of linked effects that cancel" in result.summary
    assert set(result.weak_signals["cancels_with"]) == {"D3Mit11", "D3Mit14"}
    assert (result.weak_signals["caution"] != "").all()
    assert [each["kind"] for each in result.concerns] == ["missing-genotypes"]
