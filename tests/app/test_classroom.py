"""The rules of a shared server, without a browser. Everything stays on loopback."""

import gc
import socket
import threading
import weakref

import pytest

from ess_app.serving.browsers import STOP_WORK_AFTER_SECONDS, Browsers
from ess_app.serving.options import ServerOptions
from ess_app.session.gate import Gate
from ess_app.views.page import Page
from ess_app.views.shell import Shell
from ess_core.support.errors import InputError
from tests.support.app import example_state, until

PASSWORD = "open sesame"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"address": "0.0.0.0", "allow_host": ("lab",)}, "needs a password"),
        ({"allow_host": ("lab",)}, "needs a password"),
        ({"address": "0.0.0.0", "password": PASSWORD}, "--allow-host"),
        ({"password": ""}, "at least 6"),
        ({"password": PASSWORD, "allow_host": ("*",)}, "takes one name"),
        ({"port": 70_000}, "Port must be"),
    ],
)
def test_unsafe_sharing_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        ServerOptions(**options)


def test_by_default_only_this_computer_is_served():
    options = ServerOptions()
    assert (options.address, options.run_limit) == ("127.0.0.1", None)
    assert options.origins(5006) == ["localhost:5006", "127.0.0.1:5006"]


def test_a_host_may_be_given_as_a_url():
    options = ServerOptions(password=PASSWORD, allow_host=("https://Lab.example:8443/",))
    assert options.origins(5006)[2:] == ["lab.example:8443"]


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"port {port}"):
            ServerOptions(port=port).free_port()


def disconnect():
    raise AssertionError("No open page should be cut off.")


def test_an_abandoned_browser_is_stopped_and_then_freed():
    now, gate, threads = [0.0], Gate(1), threading.active_count()
    browsers = Browsers(lambda: example_state(gate, sweeps=10**9), 1_000, clock=lambda: now[0])
    state = browsers.open_page("a", disconnect)
    state.start()
    until(lambda: state.run.progress().sweep > 0)
    browsers.close_page("a", disconnect)
    now[0] = STOP_WORK_AFTER_SECONDS / 2
    browsers.tend()
    assert state.status == "running"
    now[0] = STOP_WORK_AFTER_SECONDS + 1
    until(lambda: state.result is not None, browsers.tend)
    assert browsers.open_page("a", disconnect) is state
    assert browsers.open_page("b", disconnect) is not state

    browsers.close_page("a", disconnect)
    left, now[0] = [weakref.ref(thing) for thing in (state, state.run, state.dataset)], 2_000
    state = None
    until(lambda: threading.active_count() <= threads, browsers.tend)
    browsers.tend()
    gc.collect()
    assert [ref() for ref in left] == [None] * 3


def test_a_closed_page_is_freed_while_its_browser_is_kept():
    state = example_state()
    page = Page(state)
    left = weakref.ref(Shell(page))
    assert page.failure == ""
    page.close()
    del page
    gc.collect()
    assert left() is None
