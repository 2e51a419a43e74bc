"""Serve the dashboard until Ctrl-C."""

import asyncio
import logging
import math
import secrets
import signal
import warnings
from collections.abc import Callable
from typing import cast

import panel as pn
from bokeh.events import ConnectionLost, DocumentReady
from bokeh.models import CustomJS
from bokeh.server.contexts import BokehSessionContext
from panel.io.server import Server, get_server
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.iostream import StreamClosedError
from tornado.websocket import WebSocketClosedError

import ess_app.lessons.controls  # noqa: F401 (a browser knows only the components defined before its page)
from ess_app.serving.admission import Admissions
from ess_app.serving.browsers import Browsers
from ess_app.serving.hosts import refuse_foreign_hosts
from ess_app.serving.login import BROWSER_HEADER, LOGOUT_PATH, require_login
from ess_app.serving.options import ServerOptions
from ess_app.session.background import Task
from ess_app.session.gate import Gate
from ess_app.session.history.folder import HistoryFolder
from ess_app.session.history.scratch import remove_abandoned_scratch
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
# login.html sends this on logging out, so that no other tab goes on showing the data.
_LEAVE_ON_LOGOUT = 'new BroadcastChannel("logged-out").onmessage = () => location.replace("/")'


def serve(
    options: ServerOptions,
    prepare: Callable[[BrowserState], object],
    ready: Callable[[str], object],
    keep_in: HistoryFolder | None = None,
) -> None:
    """Serve until told to stop.

    `prepare` fills each new browser's state. `ready` is given the address, with any token, once it answers.
    """
    gate = Gate(options.run_limit)

    def new_state() -> BrowserState:
        state = BrowserState(gate, local_files=not options.is_shared, keep_in=keep_in)
        prepare(state)
        return state

    browsers = Browsers(new_state, 60 * options.idle_minutes if options.is_shared else math.inf)
    port = options.free_port()
    admissions = Admissions(options.password, port, browsers.forget)
    logging.getLogger("tornado.access").setLevel(logging.ERROR)
    logging.getLogger("asyncio").addFilter(_is_news)
    # The first click on a component of a newly opened tab sends it back whole. Bokeh ignores the copy.
    warnings.filterwarnings("ignore", "reference already known")
    server: Server = get_server(
        {"/": lambda: _open_page(browsers, server.io_loop, options.is_shared)},
        port=port,
        address=options.address,
        websocket_origin=options.origins(port),
        title=TITLE,
        check_unused_sessions_milliseconds=2_000,
        use_xheaders=True,  # to learn from a proxy that the browser speaks HTTPS
        # Bokeh writes a request's headers and cookies into the page, and reads them back from the websocket.
        include_headers=[BROWSER_HEADER],
        include_cookies=[],
        sign_sessions=True,
        secret_key=secrets.token_bytes(32),
    )
    refuse_foreign_hosts(server._tornado, options)
    require_login(server._tornado, admissions)
    loop = server.io_loop
    for stop in _stop_signals():
        signal.signal(stop, lambda *_: asyncio.get_event_loop().call_soon_threadsafe(loop.stop))
    server.start()
    PeriodicCallback(browsers.tend, 250).start()
    loop.add_callback(ready, options.url(port, admissions.token))
    loop.add_callback(Task(remove_abandoned_scratch).start)
    loop.add_callback(Task(warm_up).start)
    try:
        loop.start()
    finally:
        browsers.close()


def _stop_signals() -> list[signal.Signals]:
    """List Ctrl-C, a request to end, and the closing of the terminal unless `nohup` has turned that off."""
    hangups = [s for s in signal.Signals if s.name == "SIGHUP" and signal.getsignal(s) != signal.SIG_IGN]
    return [signal.SIGINT, signal.SIGTERM, *hangups]


def _is_news(record: logging.LogRecord) -> bool:
    """A page that closes in the middle of a frame is no error."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError | StreamClosedError))


def _open_page(browsers: Browsers, loop: IOLoop, is_shared: bool) -> pn.viewable.Viewable:
    document = pn.state.curdoc
    assert document is not None
    name = str(pn.state.headers[BROWSER_HEADER])
    session_context = cast(BokehSessionContext, document.session_context)

    def disconnect() -> None:
        if (session := session_context.session) is not None:
            session.request_expiration()
            for connection in list(session._subscribed_connections):
                connection._socket.close()

    query = {key: values[0].decode(errors="replace") for key, values in pn.state.session_args.items()}
    page = Page(browsers.open_page(name, disconnect), query)
    page.connect(document, loop)
    document.on_session_destroyed(lambda _: browsers.close_page(name, disconnect))
    document.js_on_event(ConnectionLost, CustomJS(code=_SAY_DISCONNECTED))
    document.js_on_event(DocumentReady, CustomJS(code=_LEAVE_ON_LOGOUT))
    return Shell(page, LOGOUT_PATH if is_shared else None).view
