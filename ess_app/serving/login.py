"""The routes that trade a token or password for a cookie, and the guard before all the others."""

from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

from jinja2 import Template
from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher
from tornado.web import Application, RequestHandler

from ess_app.serving.admission import Admissions

BROWSER_HEADER = "X-Ess-Browser"  # by which the guard tells a page whose it is
LOGOUT_PATH = "/logout"
_LOGIN_PATH = "/login"
_PAGE = Template(Path(__file__).with_name("login.html").read_text(encoding="utf-8"), autoescape=True)


def require_login(application: Application, admissions: Admissions) -> None:
    """Put the guard before every route of Panel's, so that none can be overlooked."""
    given = {"admissions": admissions}
    logout = [(LOGOUT_PATH, _Logout, given)] if admissions.token is None else []
    application.add_handlers(
        ".*", [(_LOGIN_PATH, _Login, given), *logout, (_Guard(admissions), _Door, given)]
    )


class _Guard(Matcher):
    """Matches a request that may not go on: a stranger's, or one that would show its token to the page."""

    def __init__(self, admissions: Admissions) -> None:
        self._admissions = admissions

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        browser = self._admissions.browser(request)
        if browser is None or "token" in request.query_arguments:
            return {}
        request.headers[BROWSER_HEADER] = browser
        return None


class _Handler(RequestHandler):
    def initialize(self, admissions: Admissions) -> None:
        self.admissions = admissions
        self.set_header("Cache-Control", "no-store")

    @property
    def is_admitted(self) -> bool:
        return self.admissions.browser(self.request) is not None

    def enter(self, destination: str) -> None:
        """Lead on to the dashboard, with a new cookie unless the browser has one, and so keeps its work."""
        if not self.is_admitted:
            # A proxy need not say that it speaks HTTPS, but the browser does when it sends the form.
            is_https = "https" in (
                self.request.protocol,
                self.request.headers.get("Origin", "").split(":")[0],
            )
            name, ticket = self.admissions.cookie_name(self.request), self.admissions.admit()
            self.set_cookie(name, ticket, httponly=True, samesite="Lax", secure=is_https)
        self.redirect(destination)

    def ask(self, destination: str, **notes: bool) -> None:
        """Show the form for the token or the password."""
        asks = "password" if self.admissions.token is None else "token"
        self.write(_PAGE.render(asks=asks, action=_login_for(destination), **notes))


class _Door(_Handler):
    def prepare(self) -> None:
        if (self.request.method, self.request.path) != ("GET", "/"):
            self.send_error(403)

    def get(self) -> None:
        destination, token = _dashboard(self.request.query), self.get_query_argument("token", None)
        if self.is_admitted:
            self.redirect(destination)
        elif token is None or self.admissions.token is None:  # A password never goes in an address.
            self.redirect(_login_for(destination))
        elif self.admissions.accepts(token):
            self.enter(destination)
        else:
            self.set_status(403)
            self.ask(destination, is_wrong=True)


class _Login(_Handler):
    def get(self) -> None:
        self.ask(self._destination())

    def post(self) -> None:
        if self.admissions.token is None:
            given = self.get_body_argument("password", "")
        else:
            given = self.get_body_argument("token", "").rpartition("token=")[2]
        if self.admissions.accepts(given):
            self.enter(self._destination())
        else:
            self.ask(self._destination(), is_wrong=True)

    def _destination(self) -> str:
        return _dashboard(self.get_query_argument("next", "").partition("?")[2])


class _Logout(_Handler):
    def get(self) -> None:
        """Log out if the address was typed. A link only leads to the question, since work would be lost."""
        headers = self.request.headers
        is_typed = headers.get("Sec-Fetch-Site", "none") == "none" and "Referer" not in headers
        if self.is_admitted and (not is_typed or "Sec-Purpose" in headers):  # The last marks a prefetch.
            self.write(_PAGE.render(asks="logout", action=LOGOUT_PATH))
        else:
            self.post()

    def post(self) -> None:
        has_left = self.is_admitted
        if has_left:
            self.admissions.revoke(self.request)
            self.clear_cookie(self.admissions.cookie_name(self.request))
        self.ask("/", has_left=has_left)


def _dashboard(query: str) -> str:
    """Return the dashboard's path with this query, less any token. No link can thus lead off the site."""
    kept = urlencode([(name, value) for name, value in parse_qsl(query) if name != "token"])
    return f"/?{kept}" if kept else "/"


def _login_for(destination: str) -> str:
    return f"{_LOGIN_PATH}?{urlencode({'next': destination})}"
