"""The search from fresh starts: its arithmetic, and what it finds."""

import numpy as np
import pytest

from ess_core.data.frames import dataset_from_frames
from ess_core.diagnostics.probe.landscape import Landscape
from ess_core.diagnostics.probe.peaks import Peak, posterior_shares
from ess_core.examples.catalogue import EXAMPLES
from ess_core.model.exact.enumeration import Enumeration
from ess_core.model.priors.prior import Prior
from ess_core.model.target import Target
from ess_core.running.driver import RunDriver
from ess_core.running.fit import fit
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from tests.support.oracle import log_likelihood
from tests.support.problems import AWKWARD, small_problem

TWO_MODES = EXAMPLES["two-modes"]
FIRST, SECOND = (0, 1, 2, 3), (8, 9, 10, 11)


def one_chain_from(members, dataset, prior, moves=None):
    """The diagnosis of two replicates that start in the same place."""
    sampler = Sampler(dataset, prior, Settings(chains=1, sweeps=1024, moves=moves), threads=1)
    for replicate in sampler.replicates:
        replicate.place(0, members, np.log(dataset.n))
    sampler.advance(sampler.burn_in + 1024)
    return RunDriver(sampler).result().diagnosis


@pytest.mark.parametrize("coefficients", ["g", "independent"])
@pytest.mark.parametrize("kind", AWKWARD)
def test_every_neighbour_has_its_plain_score(kind, coefficients):
    dataset, prior, members = small_problem(kind), Prior(coefficients=coefficients), [0, 2, 3]
    target, log_prior = Target.of(dataset), prior.size_prior(8).log_model_prior(8)

    def plain(model):
        return float(log_likelihood(target.data, model, 7.0, coefficients)) + log_prior[len(model)]

    here = Landscape(target, prior, np.arange(8), 7.0, 8).around(np.array(members))
    outside, close = [1, 4, 5, 6, 7], {"abs": 1e-3}
    assert here.score == pytest.approx(plain(members), **close)
    assert here.score + here.add[outside] == pytest.approx([plain([*members, j]) for j in outside], **close)
    for place in range(3):
        rest = members[:place] + members[place + 1 :]
        assert here.score + here.delete[place] == pytest.approx(plain(rest), **close)
        assert here.score + here.swap[place, outside] == pytest.approx(
            [plain([*rest, j]) for j in outside], **close
        )


@pytest.mark.parametrize("coefficients", ["g", "independent"])
def test_pruning_finds_a_group_that_climbing_cannot(coefficients):
    prior = Prior(coefficients=coefficients, size_mean=1e-7, size_variance=1e-12)
    landscape = Landscape(Target.of(TWO_MODES.dataset()), prior, np.arange(8), 200.0, 8)
    assert not len(landscape.climb(np.array([], int), np.ones(8, bool), 10**9).members)
    assert sorted(landscape.prune(np.arange(8))) == list(FIRST)


def test_the_missed_mode_is_given_its_exact_share():
    dataset = TWO_MODES.dataset()
    exact = Enumeration(dataset, TWO_MODES.prior).posterior().inclusion
    own, missed, *_ = one_chain_from(FIRST, dataset, TWO_MODES.prior).peaks
    assert (own.members, own.is_missed, missed.members, missed.is_missed) == (FIRST, False, SECOND, True)
    assert missed.share == pytest.approx(exact[SECOND[0]], abs=0.01)


def test_the_missed_mode_is_found_among_thousands_with_tau_unknown():
    small = TWO_MODES.dataset()
    X = np.column_stack(
        [small.predictors.values(range(16)), np.random.default_rng(0).normal(size=(200, 3000))]
    )
    diagnosis = one_chain_from(FIRST, dataset_from_frames(X, small.response), Prior())
    assert [peak.members for peak in diagnosis.peaks if peak.is_missed] == [SECOND]
    assert diagnosis.verdict.status == "stuck"


def test_an_unvisited_mode_with_no_mass_is_no_alarm():
    small = TWO_MODES.dataset()
    X = small.predictors.values(range(16))
    X[:, SECOND[0]] += np.random.default_rng(0).normal(scale=0.3, size=200)
    diagnosis = one_chain_from(FIRST, dataset_from_frames(X, small.response), TWO_MODES.prior)
    assert SECOND in [peak.members for peak in diagnosis.peaks]
    assert not any(peak.is_missed for peak in diagnosis.peaks)


def test_linked_markers_with_opposite_effects_are_found():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(150, 5000))
    X[:, 702] = X[:, 700] + 0.05 * rng.normal(size=150)
    y = X[:, 5] + 20 * (X[:, 700] - X[:, 702]) + rng.normal(size=150)
    dataset = dataset_from_frames(X, y)
    diagnosis = one_chain_from([5], dataset, Prior(), moves=("informed", "replace-one"))
    assert diagnosis.record.inclusion[700] < 0.01, "the sampler was meant to miss them"
    assert diagnosis.verdict.status == "stuck" and "x701, x703" in diagnosis.verdict.reason
    assert fit(dataset).inclusion.iloc[[700, 702]].min() > 0.99


def test_a_pair_that_rivals_a_strong_member_is_found_though_one_of_them_is_unrelated_to_y():
    """Predictor 720 is nearly the difference of 700 and 740, whose own noise is large and shared."""
    rng = np.random.default_rng(0)
    X, signal = rng.normal(size=(400, 5000)), rng.normal(size=400)
    X[:, 700] = signal + 2 * X[:, 740]
    X[:, 720] = signal + 0.2 * rng.normal(size=400)
    dataset = dataset_from_frames(X, signal + rng.normal(size=400))
    diagnosis = one_chain_from([720], dataset, Prior(), moves=("informed", "replace-one"))
    assert diagnosis.record.inclusion[740] < 0.01, "the sampler was meant to miss them"
    assert [peak.members for peak in diagnosis.peaks if peak.is_missed] == [(700, 740)]


def test_a_linked_pair_that_rivals_the_runs_own_is_found():
    """Both pairs differ by what explains y, so the first leaves no trace of the second."""
    rng = np.random.default_rng(0)
    X, cause = rng.normal(size=(150, 5000)), rng.normal(size=150)
    for first in (700, 3000):
        X[:, first + 2] = X[:, first] + 0.02 * cause
    dataset = dataset_from_frames(X, cause + rng.normal(size=150))
    diagnosis = one_chain_from([700, 702], dataset, Prior(), moves=("informed", "replace-one"))
    assert diagnosis.record.inclusion[3000] < 0.01, "the sampler was meant to miss them"
    assert [peak.members for peak in diagnosis.peaks if peak.is_missed] == [(3000, 3002)]


def test_stand_ins_that_suit_only_each_other_are_found():
    """What one has too much, the other lacks. The second is unrelated to y, and has four copies."""
    rng = np.random.default_rng(0)
    X, error = rng.normal(size=(150, 5000)), 3 * rng.normal(size=150)
    X[:, 740], X[:, 3002:3006] = X[:, 700] + error / 10, (X[:, 3000] - error)[:, None]
    dataset = dataset_from_frames(X, 10 * X[:, 700] + X[:, 3000] + 0.5 * rng.normal(size=150))
    diagnosis = one_chain_from([700, 3000], dataset, Prior(), moves=("informed", "replace-one"))
    assert diagnosis.record.inclusion[740] < 0.01, "the sampler was meant to miss them"
    (missed,) = (peak for peak in diagnosis.peaks if peak.is_missed)
    assert missed.members[0] == 740
    odds = 4 * np.exp(missed.log_odds)
    assert missed.share == pytest.approx(odds / (1 + odds), abs=0.02)


@pytest.mark.parametrize(
    ("own_seen", "other_seen", "is_missed"),
    [(0.9, 0.06, True), (0.04, 0.06, False), (0.18, 0.06, False), (0.04, 0.001, True), (0.001, 0.0005, True)],
)
def test_a_better_peak_is_no_alarm_if_the_run_saw_it_about_as_often(own_seen, other_seen, is_missed):
    """The most visited model of a diffuse run is any of millions, so its peak may well be a poor one."""
    shares = posterior_shares(np.log([1, 100]), np.array([own_seen, other_seen]))
    assert Peak((1,), np.log(100), shares[1], other_seen, starts=1).is_missed == is_missed
