"""Which browsers have given the server's token or password, and the cookie by which each is known again."""

import secrets
from collections.abc import Callable

from tornado.httputil import HTTPServerRequest, split_host_and_port


class Admissions:
    """The browsers that are let in.

    A cookie is a random ticket that only this server knows, so it is worthless once it is revoked.

    Attributes:
        token: What the printed address carries, or None on a server with a password.
    """

    def __init__(self, password: str | None, port: int, forget: Callable[[str], object]) -> None:
        """`forget` is given the name of each browser that logs out."""
        self._secret = secrets.token_hex(24) if password is None else password.strip()
        self.token = self._secret if password is None else None
        self._port, self._forget = port, forget
        self._browser_by_ticket: dict[str, str] = {}

    def accepts(self, given: str) -> bool:
        return secrets.compare_digest(given.encode(), self._secret.encode())

    def cookie_name(self, request: HTTPServerRequest) -> str:
        """Name the cookie for this server, since a browser keeps one set for all the ports of a host.

        Servers behind tunnels may listen on the same port, and those behind a proxy may be asked for on one.
        """
        return f"ess-{self._port}-{split_host_and_port(request.host)[1] or 0}"

    def browser(self, request: HTTPServerRequest) -> str | None:
        """Return the name of the browser that asks, or None if it has not been admitted."""
        return self._browser_by_ticket.get(self._ticket(request))

    def admit(self) -> str:
        """Return the ticket of a new browser. Its name is another, because that is written into its pages."""
        ticket = secrets.token_urlsafe(32)
        self._browser_by_ticket[ticket] = secrets.token_urlsafe(16)
        return ticket

    def revoke(self, request: HTTPServerRequest) -> None:
        if (browser := self._browser_by_ticket.pop(self._ticket(request), None)) is not None:
            self._forget(browser)

    def _ticket(self, request: HTTPServerRequest) -> str:
        cookie = request.cookies.get(self.cookie_name(request))
        return "" if cookie is None else cookie.value
