import threading

from ess_app.session.state import BrowserState
from ess_app.views.context import Context
from ess_app.views.page import Page
from ess_app.views.ticker import ECHO_TIMEOUT_SECONDS, Ticker
from ess_core.support.errors import InputError
from tests.support.app import until


def test_frames_wait_for_the_browser_but_not_for_ever():
    now, frames = [0.0], []
    ticker = Ticker(lambda: frames.append(now[0]) or True, clock=lambda: now[0])
    for now[0] in (0.0, 0.2, 0.4):
        ticker.tick()
    ticker.echo.drawn = ticker.echo.sent
    for now[0] in (0.6, 0.8, 1 + ECHO_TIMEOUT_SECONDS):
        ticker.tick()
    assert frames == [0.0, 0.6, 1 + ECHO_TIMEOUT_SECONDS]


def test_a_hidden_view_catches_up_once_when_shown():
    page, seen, frames = Page(BrowserState()), [], []
    context = Context(page, visible=False)
    context.watch(lambda: seen.append(page.state.settings.seed), "draft")
    context.on_frame(lambda: frames.append(1))
    for seed in (2, 3):
        page.state.edit(seed=seed)
        page.tick()
    assert (seen, frames) == ([1], [])
    context.set_visible(True)
    page.tick()
    assert (seen, frames) == ([1, 3], [1])


def test_a_closed_page_hears_no_more_while_another_does():
    state, seen = BrowserState(), []
    pages = Page(state), Page(state)
    for name, page in zip("ab", pages, strict=True):
        Context(page).watch(lambda name=name: seen.append(name), "pace")
    pages[0].close()
    state.pace = "slow"
    for page in pages:
        page.tick()
    assert seen == ["a", "b", "b"]


def test_only_the_latest_background_call_is_answered():
    page, answers, release = Page(BrowserState()), [], threading.Event()
    context = Context(page)
    slow = context.in_background(lambda: release.wait() and "old", answers.append, key="k", gated=True)
    context.in_background(lambda: "new", answers.append, key="k")
    until(lambda: answers, page.tick)
    release.set()
    until(lambda: slow.stage == "done", page.tick)
    page.tick()
    assert answers == ["new"]


def test_failures_reach_the_page():
    def refuse():
        raise InputError("No such marker.")

    page, messages = Page(BrowserState()), []
    context = Context(page)
    context.in_background(refuse, print, messages.append)
    context.in_background(lambda: 1 / 0, print)
    until(lambda: messages and page.failure, page.tick)
    assert messages == ["No such marker."]
    assert "ZeroDivisionError" in page.failure
