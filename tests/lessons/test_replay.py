"""Pausing, stepping and scrubbing, and a lesson that keeps its place."""

import panel as pn
import pytest
from bokeh.models import ColumnDataSource

from ess_app.lessons.playhead import Playhead
from tests.support.learner import Learner


def picture(learner):
    sources = [s for pane in learner.view.select(pn.pane.Bokeh) for s in pane.object.select(ColumnDataSource)]
    data = {s.name: {name: list(column) for name, column in s.data.items()} for s in sources if s.name}
    return data, learner.text()


def test_a_playhead_follows_the_time_but_not_through_a_long_absence():
    playhead = Playhead(last=100, seconds=10)
    playhead.play()
    frames = [playhead.advance(elapsed) or playhead.frame for elapsed in (0.5, 0.25, 3_600)]
    assert frames == [5, 7, 17]
    playhead.seek(99)
    playhead.advance(1)
    assert playhead.frame == 99
    playhead.play()
    playhead.advance(1)
    assert (playhead.frame, playhead.is_playing) == (100, False)
    playhead.play()
    assert (playhead.frame, playhead.is_playing) == (0, True)


@pytest.mark.parametrize("lesson", ["1", "2", "3", "4", "4b", "5", "7"])
def test_a_frame_looks_the_same_by_any_route(lesson):
    learner = Learner(lesson=lesson, seed="1").wait_for_run()
    learner.ask("seek", 10)
    first = picture(learner)
    learner.ask("Step")
    assert learner.shown["frame"] == 11 and picture(learner) != first
    learner.ask("Back")
    assert picture(learner) == first
    assert learner.wait_for()
    learner.ask("seek", 10)
    assert picture(learner) == first


def test_a_sweep_plays_pauses_and_offers_only_the_moves_in_use():
    learner = Learner(lesson="3", choice="Simplest", seed="1").wait_for_run()
    assert "After 1 step," in learner.text() and not learner.shown["jumps"]["Next crossover"]
    learner.ask("Play")
    assert learner.shown["playing"]
    learner.wait_for("After 2 steps")
    learner.ask("Pause")
    assert not learner.shown["playing"]
    learner.ask("Next accepted")
    assert "<b>Accepted</b>" in learner.text("explanation")


def test_a_lesson_keeps_its_place_through_another_lesson_and_a_reload_and_a_link_leads_there():
    learner = Learner(lesson="3", choice="Tuned", seed="5").wait_for_run()
    learner.ask("seek", 57)
    here = learner.text()
    assert "choice=Tuned&amp;seed=5&amp;frame=57" in here
    for lesson in "73":
        learner.view[0].value = lesson
        learner.wait_for_run()
    assert learner.text() == here
    assert Learner(state=learner.page.state, **learner.page.query).wait_for_run().text() == here
    assert Learner(lesson="3", choice="Tuned", seed="5", frame="57").wait_for_run().text() == here
    other_link = Learner(state=learner.page.state, lesson="3", seed="6").wait_for_run()
    assert "Link to seed 6" in other_link.text() and other_link.shown["frame"] == 0
    assert "choice=Paper" in other_link.text()
