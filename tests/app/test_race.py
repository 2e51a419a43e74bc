"""The race: its rules, its sentence, and its way from the button to Compare runs."""

from dataclasses import replace

import numpy as np
import pytest

from ess_app.session import race as session
from ess_app.session.gate import Gate
from ess_app.views.mixing.race_wording import measured_from, verdict
from ess_core.data.frames import dataset_from_frames
from ess_core.examples.catalogue import EXAMPLES
from ess_core.running import race, yardstick
from ess_core.running.race import Standing
from ess_core.running.yardstick import Yardstick, make_yardstick
from tests.support.mixing import Screen

TWO_MODES = EXAMPLES["two-modes"]
CLOSE = np.array([0.02, 0.03, 0.04, 0.05, 0.06])


@pytest.fixture
def screen(monkeypatch):
    monkeypatch.setattr(session, "LAP_SECONDS", 0)
    monkeypatch.setattr(race, "_SHORTEST", 0.15)
    screen = Screen(view="race")
    screen.state.use_example(TWO_MODES)
    yield screen
    screen.state.close()


def sentence(first, second, source="exact", noise=0.0, kept=100):
    standings = [Standing(None, np.array([errors]), kept, None, None, None, 0) for errors in (first, second)]
    return verdict(["ant", "bee"], standings, Yardstick(None, None, source, noise), 1.0)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((CLOSE, 10 * CLOSE), ["Ant won.", "0.04 for ant and 0.4 for bee", "unlikely to reverse"]),
        ((2 * CLOSE, CLOSE), ["Bee won narrowly.", "21 of 25", "could reverse"]),
        ((CLOSE, 1.1 * CLOSE), ["A draw.", "either way"]),
        ((CLOSE / 10, CLOSE / 2, "converged", 0.02), ["A draw.", "long run’s own error"]),
        ((CLOSE, 10 * CLOSE, "unconverged"), ["provisional"]),
        ((CLOSE, CLOSE, "exact", 0, 0), ["No contest.", "still in burn-in"]),
    ],
)
def test_the_sentence_claims_no_more_than_the_seeds_show(arguments, words):
    assert [part for part in words if part not in sentence(*arguments)] == []


def test_without_enumeration_the_yardstick_is_a_converged_run_and_says_so(monkeypatch):
    monkeypatch.setattr(yardstick, "_LEAST_SECONDS", 0)
    dataset = TWO_MODES.dataset()
    exact, capped = (make_yardstick(dataset, TWO_MODES.prior, cap) for cap in (None, 12))
    assert "exact answer" in measured_from(exact) and "long converged run" in measured_from(capped)
    assert np.abs(capped.inclusion - exact.inclusion).max() < 2 * capped.noise < 0.04
    assert make_yardstick(dataset, TWO_MODES.prior, 12, lambda sweeps: sweeps < 100) is None


def test_tempering_beats_one_chain_in_equal_time_and_the_race_ends_in_compare_runs(screen):
    screen.press("Race")
    screen.wait_for("Tempering won.")
    progress = screen.state.kept["race"].progress
    alone, tempered = progress.standings
    assert (alone.crossings, max(alone.shares)) == (0, pytest.approx(1)) and tempered.crossings > 20
    first, second = (run.result.record for run in progress.runs)
    assert first.processor_seconds == pytest.approx(second.processor_seconds, rel=0.05)
    assert not screen.state.entries and screen.state.run is None

    screen.press("Compare the two runs")
    screen.wait_for(f"first {min(first.kept, second.kept):,} sweeps of each run")
    found = [curve[-1] for curve in screen.data("paired_mass")["y"]]
    assert 0.4 < min(found) < 0.6 and max(found) > 0.99 and "<b>Chains</b>" in screen.text()


def test_a_race_waits_at_the_gate_and_can_be_called_off(screen):
    screen.state.gate = Gate(0)
    screen.press("Race")
    screen.wait_for("yours is next")
    screen.press("Stop the race")
    screen.wait_for("stopped before it began")
    assert not screen.state.gate.waiting


def test_the_sidebar_can_race_on_the_chosen_model_but_not_with_a_bad_setting(screen):
    screen.widget("Contest").value = "own mc3"
    screen.state.edit(chains=0)
    screen.press("Race")
    screen.wait_for("The race did not start. Chains must be")
    screen.state.edit(chains=3)
    X = np.random.default_rng(0).normal(size=(200, 6))
    screen.state.use_dataset(dataset_from_frames(X[:, 1:], np.exp(X[:, 0] + X[:, 1])))
    screen.press("Race")
    screen.wait_for("for your sampler")
    own, other = (run.result.settings for run in screen.state.kept["race"].progress.runs)
    assert screen.state.kept["race"].progress.model.data.choices  # a transform, as Run would make
    assert own.chains == 3 and replace(other, chains=3, moves=None) == own


def test_another_choice_of_dominance_is_another_posterior_to_race_on(screen):
    started = session.RaceSession(screen.state, ("one-chain", "tempering"), None)
    started.stop()
    assert started.is_of(screen.state)
    screen.state.edit(dominance=True)
    assert not started.is_of(screen.state)
