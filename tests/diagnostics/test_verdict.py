"""The verdict, both ways, and the stopping rule that follows it."""

from dataclasses import replace

import numpy as np
import pytest

from ess_core.data.frames import dataset_from_frames
from ess_core.diagnostics.verdict import Diagnosis
from ess_core.examples.catalogue import EXAMPLES
from ess_core.model.exact.enumeration import Enumeration
from ess_core.model.priors.prior import Prior
from ess_core.running.driver import RunDriver
from ess_core.running.fit import fit_dataset
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from tests.support.problems import AWKWARD, small_problem
from tests.support.reference import case_dataset, case_prior, reference_cases

TWO_MODES = EXAMPLES["two-modes"]


def run(dataset, prior=None, **settings):
    return fit_dataset(dataset, prior or Prior(), Settings(**settings), threads=1)


def two_modes_error(result):
    exact = Enumeration(result.dataset, result.prior).posterior().inclusion
    return np.abs(result.record.inclusion - exact).max()


@pytest.mark.parametrize("replicates", [1, 2])
def test_one_chain_on_two_modes_is_never_converged_and_wrong(replicates):
    stuck = 0
    for seed in range(20):
        settings = {"chains": 1, "replicates": replicates, "sweeps": 4000, "seed": seed}
        result = run(TWO_MODES.dataset(seed), TWO_MODES.prior, **settings)
        assert result.verdict != "converged" or two_modes_error(result) < 0.03
        stuck += result.verdict == "stuck"
    assert stuck > 10


def test_a_hopeless_run_stops_early_and_its_remedy_works():
    stuck = run(TWO_MODES.dataset(), TWO_MODES.prior, chains=1, tolerance=0.02)
    assert (stuck.stop_reason, stuck.verdict) == ("stuck", "stuck")
    remedy = stuck.diagnosis.verdict.remedies[0]
    cured = fit_dataset(stuck.dataset, stuck.prior, replace(stuck.settings, **remedy.changes))
    assert (cured.stop_reason, cured.verdict) == ("precise", "converged")
    assert two_modes_error(cured) < 4 * 0.02


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"moves": ("mc3",)}, "No exchange move"),
        (
            {"chains": 2, "ladder": "fixed", "ladder_ratio": 100, "moves": ("mc3", "even-odd")},
            "hardly ever swap",
        ),
        ({"chains": 2, "ladder": "fixed", "ladder_ratio": 1.01, "moves": ("mc3", "even-odd")}, "too cold"),
    ],
)
def test_the_reason_says_what_is_wrong_with_the_ladder(settings, cause):
    sampler = Sampler(TWO_MODES.dataset(), TWO_MODES.prior, Settings(burn_in=0, **settings))
    for replicate in sampler.replicates:
        replicate.place(0, range(4), np.log(200))
        replicate.place(1, range(4) if cause == "too cold" else [], np.log(200))
    sampler.advance(1024)
    verdict = RunDriver(sampler).result().diagnosis.verdict
    assert verdict.status == "stuck" and cause in verdict.reason
    better = replace(sampler.settings, **verdict.remedies[0].changes)
    assert better.chains > sampler.settings.chains and "even-odd" in better.scheme.moves


def test_advice_for_one_chain_speaks_of_no_hot_ones_and_names_the_chains_that_it_adds():
    result = run(TWO_MODES.dataset(), TWO_MODES.prior, chains=1, moves=("mc3",), sweeps=4000)
    verdict = result.diagnosis.verdict
    assert verdict.status == "stuck" and "hot" not in verdict.reason
    assert verdict.remedies[0].label == "Run with 6 chains and exchanges"


def test_a_cut_ladder_alone_is_no_alarm():
    wide = {"chains": 2, "ladder": "fixed", "ladder_ratio": 100, "max_size": 40}
    result = run(EXAMPLES["cross"].dataset(), tolerance=0.03, **wide)
    assert result.diagnosis.tempering.gap == 0 and result.verdict == "converged"


def test_running_on_as_advised_converges():
    dataset, tight = small_problem(), {"tolerance": 0.002}
    verdict = run(dataset, sweeps=1024, **tight).diagnosis.verdict
    assert verdict.status == "run-longer" and "Monte Carlo error" in verdict.reason
    needed = run(dataset, **tight).record.kept
    assert needed / 3 < verdict.remedies[0].continues_to < needed * 6


def test_default_runs_on_real_data_converge_and_short_ones_do_not(shared_data):
    for case in reference_cases(shared_data, "long_run"):
        dataset, prior = case_dataset(shared_data, case), case_prior(case)
        result = run(dataset, prior)
        assert (result.stop_reason, result.verdict) == ("precise", "converged")
        assert np.abs(result.record.inclusion - list(case["pip"].values())).max() < 0.03
        assert run(dataset, prior, sweeps=50).verdict == "run-longer"


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("settings", [{}, {"chains": 1, "replicates": 1}], ids=str)
def test_a_run_that_stops_as_precise_is_converged_when_judged_afresh(kind, settings):
    result = run(small_problem(kind), **settings)
    afresh = Diagnosis.of(result)
    assert result.stop_reason == "precise" and afresh.errors.max() < 0.01
    assert afresh.verdict == result.diagnosis.verdict and afresh.verdict.status == "converged"


def test_a_seed_stops_at_the_same_sweep_however_the_run_is_cut():
    dataset, settings = small_problem(), Settings(tolerance=0.004)
    course = RunDriver(Sampler(dataset, Prior(), settings, threads=2))
    while not course.stop_reason:
        course.step(most=37)
    whole = fit_dataset(dataset, Prior(), settings, threads=1)
    assert course.sampler.kept == whole.record.kept > 1024


@pytest.mark.parametrize("p", [1, 3])
def test_a_certain_answer_with_constant_traces_converges(p):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(100, p))
    result = run(dataset_from_frames(X, X.sum(axis=1) + 0.1 * rng.normal(size=100)), Prior(tau="fixed"))
    assert result.verdict == "converged" and result.record.kept == 1024
    assert all(np.isnan(measured.r_hat) for measured in result.diagnosis.convergence.values())


@pytest.mark.parametrize("sweeps", [0, 1, 7, 8, 50, 300])
def test_a_very_short_run_is_judged_without_fuss(sweeps):
    sampler = Sampler(small_problem(), Prior(), Settings(burn_in=20))
    sampler.advance(20 + sweeps if sweeps else 10)
    diagnosis = RunDriver(sampler).result().diagnosis
    assert diagnosis.verdict.status == "run-longer" and diagnosis.verdict.remedies[0].continues_to > sweeps
    assert np.all((diagnosis.errors > 0) & (diagnosis.errors <= 0.5))
    assert bool(diagnosis.peaks) == bool(sweeps) and len(diagnosis.convergence) == 3


def test_arviz_gets_the_draws():
    pytest.importorskip("arviz_base")
    result = run(small_problem(), sweeps=500)
    posterior, draws = result.to_arviz().posterior, result.record.replicates[1].draws
    assert dict(posterior.sizes) == {"chain": 2, "draw": 500, "predictor": 8}
    assert list(posterior["predictor"]) == list(result.inclusion.index)
    np.testing.assert_array_equal(posterior["included"].sum("predictor"), posterior["model_size"])
    np.testing.assert_array_equal(posterior["included"][1, :, 3], (draws.members == 3).any(axis=1))
    np.testing.assert_allclose(np.log(posterior["tau"][1]), draws.log_tau)


def test_a_precise_run_whose_replicates_differ_a_little_in_one_trace_is_too_short():
    result = run(small_problem())
    assert result.verdict == "converged"
    first, second = result.record.replicates
    raised = replace(second.draws, log_tau=second.draws.log_tau + 0.5 * second.draws.log_tau.std())
    record = replace(result.record, replicates=(first, replace(second, draws=raised)))
    diagnosis = Diagnosis(result.dataset, result.prior, result.settings, record)
    assert 1.02 < diagnosis.convergence["log_tau"].r_hat < 1.08
    assert diagnosis.verdict.status == "run-longer" and "R-hat" in diagnosis.verdict.reason
