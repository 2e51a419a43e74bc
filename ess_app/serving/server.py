"""Serve the dashboard until Ctrl-C."""

import asyncio
import logging
import math
import secrets
import signal
import warnings
from collections.abc import Callable

import panel as pn
from bokeh.events import ConnectionLost
from bokeh.models import CustomJS
from panel.io.server import Server, get_server
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.iostream import StreamClosedError
from tornado.websocket import WebSocketClosedError

import ess_app.lessons.controls  # noqa: F401 (a browser knows only the components defined before its page)
from ess_app.serving.browsers import COOKIE, BrowserCookie, Browsers
from ess_app.serving.hosts import refuse_foreign_hosts
from ess_app.serving.login import add_login_form, login_settings
from ess_app.serving.options import ServerOptions
from ess_app.session.background import Task
from ess_app.session.gate import Gate
from ess_app.session.history.folder import HistoryFolder
from ess_app.session.state import BrowserState
from ess_app.views.page import Page
from ess_app.views.shell import TITLE, Shell
from ess_core.sampling.warm_up import warm_up

# Without this, a page whose server has stopped, or whose laptop has slept, just ignores its user.
_SAY_DISCONNECTED = """
const banner = document.createElement("a")
banner.href = location.href
banner.textContent = "The connection to ESS Explorer is lost. If it is still running, click here to carry on."
banner.style.cssText = `position: fixed; inset: 0 0 auto; z-index: 9999; padding: 18px; text-align: center;
  background: #b3261e; color: #fff`
document.body.append(banner)
"""


def serve(
    options: ServerOptions,
    prepare: Callable[[BrowserState], object],
    ready: Callable[[str], object],
    keep_in: HistoryFolder | None = None,
) -> None:
    """`prepare` fills each new browser's state. `ready` is given the URL once the server answers."""
    gate = Gate(options.run_limit)

    def new_state() -> BrowserState:
        state = BrowserState(gate, local_files=not options.is_shared, keep_in=keep_in)
        prepare(state)
        return state

    browsers = Browsers(new_state, 60 * options.idle_minutes if options.is_shared else math.inf)
    port = options.free_port()
    logging.getLogger("tornado.access").setLevel(logging.ERROR)
    logging.getLogger("asyncio").addFilter(_is_news)
    # The first click on a component of a newly opened tab sends it back whole. Bokeh ignores the copy.
    warnings.filterwarnings("ignore", "reference already known")
    server: Server = get_server(
        {"/": lambda: _open_page(browsers, server.io_loop)},
        port=port,
        address=options.address,
        websocket_origin=options.origins(port),
        title=TITLE,
        transforms=[BrowserCookie],
        check_unused_sessions_milliseconds=2_000,
        **(login_settings() if options.password else {}),
    )
    refuse_foreign_hosts(server._tornado, options)
    if options.password:
        add_login_form(server._tornado, options.password)
    loop = server.io_loop
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: asyncio.get_event_loop().call_soon_threadsafe(loop.stop))
    server.start()
    PeriodicCallback(browsers.tend, 250).start()
    loop.add_callback(ready, options.url(port))
    loop.add_callback(Task(warm_up).start)
    try:
        loop.start()
    finally:
        browsers.close()


def _is_news(record: logging.LogRecord) -> bool:
    """A page that closes in the middle of a frame is no error."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError | StreamClosedError))


def _open_page(browsers: Browsers, loop: IOLoop) -> pn.viewable.Viewable:
    document = pn.state.curdoc
    assert document is not None
    name = pn.state.cookies.get(COOKIE) or secrets.token_urlsafe()
    query = {key: values[0].decode(errors="replace") for key, values in pn.state.session_args.items()}
    page = Page(browsers.open_page(name), query)
    page.connect(document, loop)
    document.on_session_destroyed(lambda _: browsers.close_page(name))
    document.js_on_event(ConnectionLost, CustomJS(code=_SAY_DISCONNECTED))
    return Shell(page).view
