"""The Learn tab without a browser: the gate, the URL, the controls, and conclusions that follow the run."""

from dataclasses import replace

import numpy as np
import panel_material_ui as pmui
import pytest
from bokeh.models import Label, Plot

from ess_app.lessons import ladder, moves, own_ladder, stuck, sweep, temperature, tuning
from ess_app.lessons.controls import Rungs
from ess_app.lessons.ladder_trial import Trial
from ess_app.lessons.reels import Labels, Reel
from ess_app.lessons.tab import LESSONS
from ess_app.lessons.two_modes import BOTH, MODEL_A, MODEL_B, NEITHER, A, B, crossings
from ess_app.session.gate import Gate, Job
from ess_core.support.wording import percent
from tests.support.learner import Learner


def test_ten_pages_take_turns_at_the_gate():
    gate, busy = Gate(2), [True]
    for _ in range(2):
        gate.submit(Job(start=lambda: None, stop=lambda: None, is_busy=lambda: busy[0]))
    learners = [Learner(gate, lesson=str(1 + index % len(LESSONS))) for index in range(10)]
    for learner in learners:
        learner.tick()
    learners[-1].wait_for("9 runs are ahead of yours")
    assert not any(learner.text("conclusion") for learner in learners)
    busy[0] = False
    assert all(learner.wait_for() for learner in learners)
    assert "ahead of yours" not in learners[-1].text()


def test_leaving_a_lesson_gives_up_its_place_in_the_queue():
    gate = Gate(0)
    learner = Learner(gate, lesson="1", seed="3", choice="2", theme="dark")
    learner.tick()
    learner.view[0].value = "4"
    learner.tick()
    learner.press("Run again")
    assert len(gate.waiting) == 1
    assert learner.page.query == {"lesson": "4", "theme": "dark"}


def test_a_link_repeats_its_run_and_another_seed_does_not():
    first, same, other = (Learner(lesson="4", choice="Too far apart", seed=seed) for seed in "778")
    assert first.wait_for() == same.wait_for() != other.wait_for()
    assert 'href="?lesson=4&amp;choice=Too+far+apart&amp;seed=7"' in first.text()


@pytest.mark.parametrize("text", ["", "-1", "1.5", "²", "9" * 5000, "<b>seven</b>"])
def test_a_mistyped_url_opens_the_first_lesson_as_usual(text):
    learner = Learner(Gate(0), lesson=text, choice=text, seed=text)
    learner.wait_for("yours is next")
    assert stuck.StuckLesson.title in learner.text()
    assert [group.value for group in learner.view.select(pmui.RadioButtonGroup)] == ["1", "5"]


def test_a_failure_is_shown_and_the_lesson_can_run_again(monkeypatch):
    def fail(choice, seed):
        raise MemoryError

    with monkeypatch.context() as patch:
        patch.setattr(sweep.SweepLesson, "run", staticmethod(fail))
        learner = Learner(lesson="3")
        assert learner.wait_for("not enough memory") == ""
    learner.press("Run again")
    assert learner.wait_for() and "not enough memory" not in learner.text()


@pytest.mark.parametrize(
    ("key", "choice", "title"),
    [
        ("1", "3", "One chain gets stuck"),
        ("2", "5.7", "Heat flattens"),
        ("3", "Tuned", "step by step"),
        ("4", "Too far apart", "Space the ladder"),
        ("5", "60 predictors", "Judge a move"),
        ("6", "0.5", "The priors"),
    ],
)
def test_a_link_of_the_first_release_opens_the_same_lesson_with_the_same_choice(key, choice, title):
    learner = Learner(Gate(0), lesson=key, choice=choice, seed="7")
    controls = learner.view.select(
        lambda each: isinstance(each, (pmui.RadioButtonGroup, pmui.DiscreteSlider))
    )
    assert title in learner.text("watch") and [control.value for control in controls] == [key, choice]


def test_both_samplers_of_the_race_have_done_the_same_work_at_each_look():
    race = stuck.StuckLesson.run(5, 1)
    alone, tempered = race.alone.evaluations, race.tempered.evaluations
    np.testing.assert_allclose(alone, tempered, rtol=0.02, atol=40)  # a lone sweep evaluates about 4.5 models
    running_share = np.cumsum(race.tempered.held[:400, 0] == B) / np.arange(1, 401)
    np.testing.assert_allclose(race.tempered.estimate[:400], running_share)


def test_a_dragged_ladder_is_run_and_its_earlier_scores_stay():
    learner = Learner(lesson="4b", seed="1")
    assert "top is too cold" in learner.wait_for()
    learner.view.select(Rungs)[0].value = "70 80 90 100"
    learner.wait_for("T = 1 and 70 accepted")
    assert "choice=70+80+90+100" in learner.text() and "1, 1.3, 1.7, 2.2, 2.8" in learner.text("attempts")


def test_the_untouched_ladder_is_too_cold_whatever_luck_one_run_of_it_has():
    """Over 40 seeds, its error was 2.7 times the adapted ladder's, with an SD of 0.23."""
    attempt = own_ladder.OwnLadderLesson.run((1, 1.3, 1.7, 2.2, 2.8), 28)
    assert attempt.own.error > 1.7 * attempt.adapted.error


def test_a_reload_keeps_the_step_of_a_lesson_that_a_link_opened_at_another():
    learner = Learner(lesson="3", seed="1", frame="57").wait_for_run()
    learner.ask("Step")
    reloaded = Learner(state=learner.page.state, **learner.page.query).wait_for_run()
    assert reloaded.shown["frame"] == 58


@pytest.mark.parametrize("text", ["", "2 4", "2 4 3 8", "1 2 4 8", "2 4 8 1e9", "2 nan 8 16", "<b> 4 8 16"])
def test_a_link_that_is_no_ladder_gives_the_usual_one(text):
    change = own_ladder.OwnLadderLesson.change
    assert change.control(text).value == "1.3 1.7 2.2 2.8" and change.control("2 4 8 16").value == "2 4 8 16"


def test_a_ladder_that_swaps_two_models_back_and_forth_does_not_score_well():
    """Its cold chain crosses all the time, so that crossings would be no score for a class to compete on."""
    even, lopsided = np.array([[1, 2.3, 5, 12, 28], [1, 1.1, 1.2, 1.3, 9]])
    assert Trial.of(1, lopsided, 8_000, 1).crossings > Trial.of(1, even, 8_000, 1).crossings  # 1,850 and 800
    assert (
        Trial.of(1, lopsided, 32_000, 1).error > Trial.of(1, even, 32_000, 1).error
    )  # 0.25 and 0.13, SDs 0.02


def test_without_tuning_the_steps_stay_and_the_lesson_says_so():
    runs = tuning.TuningLesson.run(0, 1)
    assert [run.step[-1] for run in runs.values()] == pytest.approx(list(tuning.FIRST_STEPS.values()))
    assert "did not find a good length" in tuning.conclude(*runs.values())


def test_the_line_follows_the_state_that_brings_b_down():
    opening = np.array([[A, A, A], [A, A, B], [A, B, A], [B, A, A], [B, A, A]])
    walkers = np.array([[0, 1, 2], [0, 2, 1], [0, 1, 2], [1, 0, 2], [1, 2, 0]])
    search = stuck.Search(opening, walkers, np.array([1, 2, 4]), np.zeros(2), 0)
    found, rungs = search.first_delivery()
    assert (found, rungs.tolist()) == (1, [2, 1, 0])
    assert not replace(search, held=opening[:3]).first_delivery()[1].size


@pytest.mark.parametrize(
    ("estimate", "verdict"),
    [
        ((0, 0), "stuck too"),
        ((0.2, 0.2), "off by 0.24"),
        ((0.1, 0.44), "by luck"),
        ((0.43, 0.45), "them well"),
    ],
)
def test_the_verdict_on_tempering_follows_the_run(estimate, verdict):
    search = stuck.Search(None, None, np.array([1, 2]), np.where(stuck.LOOKS < stuck.SWEEPS, *estimate), 0)
    words = stuck.conclude(stuck.Race(search, search, exact=0.44))
    assert verdict in words and ("never reached B" in words) == (estimate[-1] == 0)


@pytest.mark.parametrize(
    ("history", "verdict"),
    [
        ([MODEL_A, MODEL_A | MODEL_B, MODEL_A], "Too cold"),
        ([MODEL_A, MODEL_B, MODEL_B], "Warm enough"),
        ([MODEL_A, 0, MODEL_B], "Too hot"),
    ],
)
def test_the_verdict_on_a_temperature_follows_the_chain(history, verdict):
    heating = temperature.Heating(temperature.landscape(), np.column_stack([history, history]))
    assert verdict in temperature.conclude(heating, 1)


def test_the_adapted_ladder_is_not_praised_unless_it_won():
    good = Trial(np.ones((1, 5)), None, None, np.full(4, 0.5), round_trips=9, crossings=9, error=0.1)
    poor = replace(good, crossings=1)
    assert "ladder mixed best" in ladder.conclude(poor, poor, good)
    assert "did not mix best" in ladder.conclude(poor, good, poor)
    assert "most round trips" not in ladder.conclude(poor, poor, good)
    assert "most round trips" in ladder.conclude(replace(poor, round_trips=99), poor, good)


@pytest.mark.parametrize(
    ("errors", "verdict"), [((0.1, 0.2), "fast scan was"), ((0.2, 0.5), "neither"), ((0.5, 0.6), "MC³ was")]
)
def test_a_move_wins_only_if_every_run_does(errors, verdict):
    scan, mc3 = (moves.Descent(np.ones(1), np.ones(1), np.array([row])) for row in (errors, (0.3, 0.4)))
    contest = moves.Contest({"fast-scan": scan, "mc3": mc3}, np.eye(4)[0], np.eye(4)[0])
    assert verdict in moves.conclude(contest)


def test_a_crossing_is_from_one_explanation_to_the_other():
    assert crossings(np.array([A, BOTH, A, NEITHER, B, B, BOTH, A])) == 2


def test_a_reel_winds_both_ways_and_forgets_the_last_run():
    reel = Reel("reel", "x", "colour")
    for _ in range(2):
        reel.load([1, 0.2, 0.6], x=[3, 1, 2], colour="red")
        shown = [reel.show(share) or list(reel.source.data["x"]) for share in (0, 0.5, 0.5, 1, 0.6, 1)]
        assert (
            shown == [[], [1], [1], [1, 2, 3], [1, 2], [1, 2, 3]]
            and reel.source.data["colour"] == ["red"] * 3
        )


def test_a_label_waits_for_its_turn():
    plot = Plot()
    labels = Labels(plot, "label", 2)
    labels.load([0, 1], x=5, y=[1, 2], text=["first", "last"])
    for share, texts in ((0.5, {"first", ""}), (1, {"first", "last"})):
        labels.show(share)
        assert {label.text for label in plot.select(Label)} == texts


def test_a_percentage_claims_no_certainty():
    shares = (0, 1e-9, 0.004, 0.013, 0.44, 0.999, 1)
    assert list(map(percent, shares)) == ["0%", "<0.1%", "0.4%", "1.3%", "44%", ">99%", "100%"]
