"""The Mixing tab without a browser: every section on awkward runs, the remedies and the comparison."""

import re

import numpy as np
import pytest

from ess_app.plots.mixing.series import ladder_curves
from ess_app.views.context import Context
from ess_app.views.mixing.tab import VIEWS
from ess_app.views.mixing.verdict_card import compact_verdict
from ess_core.data.frames import dataset_from_frames
from ess_core.examples.catalogue import EXAMPLES
from ess_core.model.priors.prior import Prior
from ess_core.running.driver import RunDriver
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from tests.support.app import until
from tests.support.mixing import Screen
from tests.support.problems import small_problem


@pytest.fixture
def screen():
    screen = Screen()
    yield screen
    screen.state.close()
    assert screen.page.failure == ""


def test_every_section_follows_a_string_of_awkward_runs(screen):
    screen.wait_for("Press Run")
    one_predictor = dataset_from_frames(np.arange(20.0)[:, None], np.arange(20.0) + np.arange(20) % 2)
    runs = [
        {"sweeps": 999, "replicates": 3, "chains": 9},
        {"sweeps": 1, "burn_in": 0},
        {"sweeps": 300, "chains": 1, "replicates": 1},
        {"sweeps": 40, "chains": 2, "moves": ("mc3",)},
        {"sweeps": 200, "burn_in": 100, "sampler": "paper"},
        {"sweeps": 500, "dataset": one_predictor, "prior": Prior(tau="fixed")},
    ]
    signs = {"evidence": "Replicate against replicate", "tempering": "ladder", "paper": "Stability index"}
    signs["modes"] = "T = 1"
    for run in runs:
        screen.open(**run)
        screen.wait_for(f"this has {run['sweeps']}.")
        for view, sign in signs.items():
            screen.tab.menu.value = view
            screen.wait_for(sign)
    screen.tab.menu.value = "compare"
    screen.wait_for("Side by side")
    assert set(VIEWS) == {*signs, "race", "compare"}


def test_a_run_stopped_in_burn_in_still_shows_its_ladder(screen):
    sampler = Sampler(small_problem(), Prior(), Settings(burn_in=1000))
    sampler.advance(300)
    screen.state.open_result(RunDriver(sampler).result())
    screen.wait_for("No sweep after burn-in")
    screen.tab.menu.value = "tempering"
    screen.wait_for("of burn-in")
    assert screen.data("ladder")["y"][0][-1] == sampler.record().replicates[0].trace.temperature[-1, -1]


def test_the_ladder_through_burn_in_outlasts_a_long_run():
    sampler = Sampler(small_problem(), Prior(), Settings(burn_in=40, replicates=1, moves=("mc3", "even-odd")))
    sampler.advance(40)
    hottest = sampler.record().replicates[0].trace.temperature[:, -1]
    sampler.advance(70_000)  # The trace's first row is now after burn-in.
    curve = ladder_curves(sampler.record().replicates[0], 40)[-1]
    assert len(set(hottest)) > 1 and set(hottest) <= set(curve.y)
    assert np.ptp(curve.y[curve.x > 40]) == 0 and curve.x.max() == 48


def test_the_remedy_for_a_run_that_was_cut_short_names_the_length_that_it_reaches(screen):
    sampler = Sampler(small_problem(), Prior(), Settings(sweeps=4_321, burn_in=0, replicates=1))
    sampler.advance(10)
    screen.state.open_result(RunDriver(sampler).result())
    screen.wait_for("this has 10.")
    assert screen.tab.verdict.buttons[0].label.startswith("Run on to 4,321 sweeps")
    screen.tab.verdict.buttons[0].clicks += 1
    screen.wait_for(">4,321&ensp;")


def test_a_ladder_without_exchanges_is_not_called_cut(screen):
    screen.open(sweeps=40, chains=2, moves=("mc3",))
    screen.tab.menu.value = "tempering"
    screen.wait_for("No exchange move is on")
    assert "is cut" not in screen.text()


def test_the_plots_hold_the_figures_of_the_run(screen):
    result = screen.open(sweeps=1024)
    screen.wait_for("Fresh starts")
    errors = screen.data("errors")
    assert dict(zip(errors["name"], errors["y"], strict=True)) == result.mcse.to_dict()
    screen.tab.menu.value = "tempering"
    screen.wait_for("Swap rates")
    first = result.record.replicates[0]
    rates = np.diagonal(first.tally.swaps_accepted, 1) / np.diagonal(first.tally.swaps_proposed, 1)
    np.testing.assert_allclose(screen.data("swap_rates")["value"], rates)
    lowest_in_its_lane = np.argmin([path[-1] + lane for lane, path in enumerate(screen.data("paths")["y"])])
    assert lowest_in_its_lane == first.trace.walker[-1, 0]


def test_the_remedy_for_a_short_run_extends_it(screen):
    advised = screen.open(sweeps=50).diagnosis.verdict.remedies[0].continues_to
    screen.wait_for("The search should run longer")
    run = screen.state.run
    screen.tab.verdict.buttons[0].clicks += 1
    screen.wait_for(f">{advised:,}&ensp;")
    assert screen.state.run is run
    screen.wait_for("The search has converged")
    assert not screen.tab.verdict.buttons


def test_replicates_stuck_apart_fail_a_check_of_their_own(screen):
    example = EXAMPLES["two-modes"]
    sampler = Sampler(example.dataset(), example.prior, Settings(chains=1, burn_in=0))
    for replicate, members in zip(sampler.replicates, (range(4), range(8, 12)), strict=True):
        replicate.place(0, members, np.log(200))
    sampler.advance(1024)
    screen.state.open_result(RunDriver(sampler).result())
    screen.wait_for("errors mean nothing")
    assert re.search(r"replicates dispute((?!</tr>).)*<b>8</b>((?!</tr>).)*✗", screen.text())
    assert re.search(r"Largest Monte Carlo error((?!</tr>).)*>unknown<", screen.text())
    assert screen.data("agreement")["marker"].count("diamond") == 8


def test_a_stuck_run_is_told_from_a_tempered_one(screen):
    example = EXAMPLES["two-modes"]
    for settings in ({"chains": 1, "replicates": 1, "sweeps": 1024}, {"tolerance": 0.03}):
        screen.open(example.dataset(), example.prior, **settings)
    screen.tab.menu.value = "compare"
    screen.wait_for("Beyond chance: 8 of 16")
    assert (
        "Stuck" in screen.text() and "<b>Chains</b>" in screen.text() and "<b>Seed</b>" not in screen.text()
    )


@pytest.mark.parametrize(("tau", "is_said"), [("zellner-siow", True), ("fixed", False)])
def test_compare_says_when_a_shared_tau_explains_a_difference(screen, tau, is_said):
    for sampler in ("tuned", "paper"):
        screen.open(EXAMPLES["ex1"].dataset(), Prior(tau=tau), sampler=sampler, sweeps=300, burn_in=200)
    screen.tab.menu.value = "compare"
    screen.wait_for("Stability index")
    assert ("A shared τ explains part of any difference. In Run A" in screen.text()) == is_said


def test_a_verdict_is_not_green_once_the_data_have_changed(screen):
    compact = compact_verdict(Context(screen.page))
    screen.open(tolerance=0.05)
    screen.wait_for('class="notice success"')
    until(lambda: compact.visible, screen.tick)
    screen.state.use_example(EXAMPLES["two-modes"])
    screen.wait_for("The data have changed since this run")
    assert "notice success" not in screen.text() and not compact.visible
