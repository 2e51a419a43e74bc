"""The password of a shared server. Panel guards the routes; the form is ours, so that it keeps the link."""

import secrets
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

from jinja2 import Template
from panel.auth import BasicLoginHandler
from tornado.web import Application

_PAGE = Path(__file__).with_name("login.html")  # unlike Panel's, it asks nothing of the internet


def login_settings() -> dict[str, Any]:
    """The arguments of Panel's server that turn its authentication on."""
    return {
        "basic_auth": secrets.token_urlsafe(32),  # for Panel's own form, which `add_login_form` replaces
        "logout_template": str(_PAGE),
        "cookie_secret": secrets.token_urlsafe(32),
        "sign_sessions": True,
        "secret_key": secrets.token_bytes(32),
    }


def add_login_form(application: Application, password: str) -> None:
    application.add_handlers(".*", [("/login", _LoginForm, {"password": password})])


class _LoginForm(BasicLoginHandler):
    def initialize(self, password: str) -> None:
        self._password = password.strip()  # Tornado strips what is typed, too

    def get(self) -> None:
        self._ask(is_wrong=False)

    def post(self) -> None:
        if secrets.compare_digest(self.get_argument("password", "").encode(), self._password.encode()):
            self.set_current_user("class")
            self.redirect(self._destination())
        else:
            self._ask(is_wrong=True)

    def _ask(self, is_wrong: bool) -> None:
        page = Template(_PAGE.read_text(encoding="utf-8"), autoescape=True)
        self.write(page.render(query="?" + urlencode({"next": self._destination()}), is_wrong=is_wrong))

    def _destination(self) -> str:
        """The dashboard, with the query of the link that led here. No link can thus lead off the site."""
        query = urlencode(parse_qsl(self.get_query_argument("next", "").partition("?")[2]))
        return f"/?{query}" if query else "/"
