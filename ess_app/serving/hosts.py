"""Refuse requests that are addressed to a name which is not the server's.

Any web site can point its own name at 127.0.0.1. A browser then takes the dashboard for a part of that site,
and lets the site's scripts use it. The Host header is the only sign of this.
"""

from typing import Any

from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher
from tornado.web import Application, RequestHandler

from ess_app.serving.options import ServerOptions

_REFUSAL = (
    "ESS Explorer does not answer to this host name. Use the address that it printed when it started, "
    "or start it with a password and --allow-host.\n"
)


def refuse_foreign_hosts(application: Application, options: ServerOptions) -> None:
    """Call this before adding any other route, since Tornado tries added routes in order, and first."""
    application.add_handlers(".*", [(_ForeignHost(options), _Refusal)])


class _ForeignHost(Matcher):
    def __init__(self, options: ServerOptions) -> None:
        self._options = options

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        return None if self._options.answers_to(request.host_name) else {}


class _Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(_REFUSAL)
