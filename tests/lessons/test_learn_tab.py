"""The Learn tab without a browser: the gate, the URL, the controls, and conclusions that follow the run."""

import time
from dataclasses import replace

import numpy as np
import panel_material_ui as pmui
import pytest
from bokeh.models import Label, Plot
from panel.widgets.base import WidgetBase

from ess_app.lessons import ladder, moves, stuck, sweep, temperature
from ess_app.lessons.board import explanation
from ess_app.lessons.look import Words
from ess_app.lessons.reels import Labels, Reel
from ess_app.lessons.tab import LESSONS, LearnTab
from ess_app.lessons.two_modes import BOTH, NEITHER, A, B, crossings
from ess_app.session.gate import Gate, Job
from ess_app.session.state import BrowserState
from ess_app.text.formats import percent
from ess_app.views.context import Context, Page
from ess_core.sampling.stepping import Step


class Learner:
    """A page whose browser draws every frame at once."""

    def __init__(self, gate=None, **query):
        self.page = Page(BrowserState(gate), query=query)
        self.view = LearnTab(Context(self.page)).__panel__()

    def tick(self):
        self.page.tick()
        self.page.ticker.echo.drawn = self.page.ticker.echo.sent
        assert not self.page.failure

    def text(self, css_class=None):
        panes = [pane for pane in self.view.select(Words) if css_class in (None, *pane.css_classes)]
        return " ".join(pane.object for pane in panes)

    def wait_for(self, text=None):
        """Until this text is on the page, or else a conclusion. Returns the conclusion."""
        deadline = time.monotonic() + 300
        while not (text in self.text() if text else self.text("conclusion")):
            assert time.monotonic() < deadline, self.text()
            self.tick()
            time.sleep(0.005)
        return self.text("conclusion")

    def button(self, label):
        return next(widget for widget in self.view.select(WidgetBase) if widget.label == label)

    def press(self, label):
        self.button(label).clicks += 1


def test_ten_pages_take_turns_at_the_gate():
    gate, busy = Gate(2), [True]
    for _ in range(2):
        gate.submit(Job(start=lambda: None, stop=lambda: None, is_busy=lambda: busy[0]))
    learners = [Learner(gate, lesson=str(1 + index % len(LESSONS))) for index in range(10)]
    learners[-1].wait_for("9 runs are ahead of yours")
    assert not any(learner.text("conclusion") for learner in learners)
    busy[0] = False
    assert all(learner.wait_for() for learner in learners)
    assert "ahead of yours" not in learners[-1].text()


def test_leaving_a_lesson_gives_up_its_place_in_the_queue():
    gate = Gate(0)
    learner = Learner(gate, lesson="1", seed="3", choice="2", theme="dark")
    learner.view[0].value = "4"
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


def test_a_sweep_plays_steps_back_and_offers_only_the_moves_in_use():
    learner = Learner(lesson="3", choice="Simplest", seed="1")
    assert "After 1 step," in learner.wait_for()
    assert learner.button("Back").disabled and learner.button("Next crossover").disabled
    learner.press("Play")
    assert learner.button("Pause")
    learner.wait_for("After 3 steps")
    learner.press("Back")
    assert "After 2 steps" in learner.wait_for() and learner.button("Play")
    learner.press("Next accepted")
    assert "<b>Accepted</b>" in learner.text("explanation")


@pytest.mark.parametrize("choice", sweep.SweepLesson.change.options.values())
def test_every_step_can_be_explained_and_hot_chains_accept_more(choice):
    journal = sweep.SweepLesson.run(choice, 1)
    for step in journal.steps:
        words = explanation(step, journal.temperatures, journal.log_posterior)
        assert not any(word in words for word in ("nan", "inf ", "inf<"))
        if step.move == "even-odd":  # symmetric, so the gains are the whole sum
            assert "how it was proposed" not in words
    cold, hot = (np.mean([s.accepted for s in journal.steps if s.rungs == (rung,)]) for rung in (0, 3))
    assert hot > cold + 0.1


def test_the_line_follows_the_state_that_brings_b_down():
    opening = np.array([[A, A, A], [A, A, B], [A, B, A], [B, A, A], [B, A, A]])
    walkers = np.array([[0, 1, 2], [0, 2, 1], [0, 1, 2], [1, 0, 2], [1, 2, 0]])
    search = stuck.Search(opening, walkers, np.array([1, 2, 4]), np.zeros(2), 0)
    found, rungs = search.first_delivery()
    assert (found, rungs.tolist()) == (1, [2, 1, 0])
    assert not replace(search, opening=opening[:3]).first_delivery()[1].size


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
    search = stuck.Search(None, None, np.array([1, 2]), np.array(estimate), 0)
    words = stuck.conclude(stuck.Race(search, search, exact=0.44))
    assert verdict in words and ("never reached B" in words) == (estimate[-1] == 0)


@pytest.mark.parametrize(
    ("history", "verdict"),
    [([A, BOTH, A], "Too cold"), ([A, B, B], "Warm enough"), ([A, NEITHER, B], "Too hot")],
)
def test_the_verdict_on_a_temperature_follows_the_chain(history, verdict):
    heating = temperature.Heating(temperature.landscape(), np.column_stack([history, history]))
    assert verdict in temperature.conclude(heating, 1)


def test_the_adapted_ladder_is_not_praised_unless_it_won():
    good = ladder.Trial(np.ones((1, 5)), None, None, np.full(4, 0.5), round_trips=9, crossings=9)
    poor = replace(good, crossings=1)
    assert "ladder mixed best" in ladder.conclude(poor, poor, good)
    assert "did not mix best" in ladder.conclude(poor, good, poor)


@pytest.mark.parametrize(
    ("errors", "verdict"), [((0.1, 0.2), "fast scan was"), ((0.2, 0.5), "neither"), ((0.5, 0.6), "MC³ was")]
)
def test_a_move_wins_only_if_every_run_does(errors, verdict):
    scan, mc3 = (moves.Descent(np.ones(1), np.ones(1), np.array([row])) for row in (errors, (0.3, 0.4)))
    contest = moves.Contest({"fast-scan": scan, "mc3": mc3}, np.eye(4)[0], np.eye(4)[0])
    assert verdict in moves.conclude(contest)


def test_a_crossing_is_from_one_explanation_to_the_other():
    assert crossings(np.array([A, BOTH, A, NEITHER, B, B, BOTH, A])) == 2


def test_a_reel_lets_out_each_row_once_and_forgets_the_last_run():
    reel = Reel("reel", "x", "colour")
    for _ in range(2):
        reel.load([1, 0.2, 0.6], x=[3, 1, 2], colour="red")
        shown = [reel.show(share) or list(reel.source.data["x"]) for share in (0, 0.5, 0.5, 1)]
        assert shown == [[], [1], [1], [1, 2, 3]] and reel.source.data["colour"] == ["red"] * 3


def test_a_label_waits_for_its_turn():
    plot = Plot()
    labels = Labels(plot, "label", 2)
    labels.load([0, 1], x=5, y=[1, 2], text=["first", "last"])
    for share, texts in ((0.5, {"first", ""}), (1, {"first", "last"})):
        labels.show(share)
        assert {label.text for label in plot.select(Label)} == texts


def test_the_gain_in_a_sum_is_the_difference_of_the_figures_on_the_board():
    step = Step("mc3", (0,), before=(1,), proposed=(0,), log_ratio=-28.72, accepted=False)
    assert "(−28.8 ÷ 1) ≈ <b>−28.7" in explanation(step, np.ones(1), np.array([-34.76, -6.04]))


def test_a_percentage_claims_no_certainty():
    shares = (0, 1e-9, 0.004, 0.013, 0.44, 0.999, 1)
    assert list(map(percent, shares)) == ["0%", "<0.1%", "0.4%", "1.3%", "44%", ">99%", "100%"]
