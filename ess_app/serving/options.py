"""Where the dashboard listens, and what sharing it requires. Light to import, for `ess --help`."""

import ipaddress
import os
import socket
from dataclasses import dataclass
from typing import Annotated
from urllib.parse import urlsplit

from cyclopts import Group, Parameter

from ess_core.support.errors import InputError, number_above, whole_number
from ess_core.support.machine import usable_cores

DEFAULT_PORT = 5006
MIN_PASSWORD_LENGTH = 6

_SHARING = Parameter(group=Group("Sharing with a class"), negative="")


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class ServerOptions:
    """Where to listen.

    Parameters
    ----------
    port
        The port to listen on. By default 5006, or any free one if that is taken.
    address
        The address to listen on. Any but this computer's own needs --password and --allow-host.
    password
        Ask for this password in place of the address's token, keep browsers away from the server's files,
        and queue their runs.
    allow_host
        A name or address that browsers use to reach the server. May be repeated.
    max_runs
        How many runs may go on at once. By default, two for each core.
    idle_minutes
        Free a browser's data and runs when it has had no page open for this long.
    """

    port: int | None = None
    address: Annotated[str, _SHARING] = "127.0.0.1"
    password: Annotated[str | None, _SHARING, Parameter(env_var="ESS_PASSWORD")] = None
    allow_host: Annotated[tuple[str, ...], _SHARING, Parameter(show_default=False)] = ()
    max_runs: Annotated[int | None, _SHARING] = None
    idle_minutes: Annotated[float, _SHARING] = 30.0

    def __post_init__(self) -> None:
        if self.port is not None:
            whole_number(self.port, "port", 0, 65_535)
        if self.max_runs is not None:
            whole_number(self.max_runs, "max_runs", 1, 1_000)
        number_above(self.idle_minutes, "idle_minutes", 0)
        if (self.allow_host or not self.is_loopback) and not self.is_shared:
            raise InputError("Sharing the dashboard needs a password: set ESS_PASSWORD or give --password.")
        if not self.is_loopback and not self.allow_host:
            raise InputError("Give --allow-host with the name or address that the class will type.")
        if self.password is not None and len(self.password.strip()) < MIN_PASSWORD_LENGTH:
            raise InputError(f"The password must have at least {MIN_PASSWORD_LENGTH} characters.")
        self.origins(DEFAULT_PORT)

    @property
    def is_shared(self) -> bool:
        return self.password is not None

    @property
    def is_loopback(self) -> bool:
        return _is_loopback(self.address)

    @property
    def run_limit(self) -> int | None:
        return self.max_runs or (2 * usable_cores() if self.is_shared else None)

    def answers_to(self, host: str) -> bool:
        """Whether a request may name this host. Its port is no guide, as a tunnel or proxy changes it."""
        return _is_loopback(host.strip("[]")) or any(host == _host_and_port(h)[0] for h in self.allow_host)

    def origins(self, port: int) -> list[str]:
        """List each host:port whose pages may connect. A host without a port may also sit behind a proxy."""
        origins = [f"{host}:{port}" for host in ("localhost", "127.0.0.1")]
        for text in self.allow_host:
            host, given = _host_and_port(text)
            origins += [f"{host}:{each}" for each in ([given] if given else [port, 80, 443])]
        return origins

    def url(self, port: int, token: str | None) -> str:
        """Return the address to open.

        It does not say localhost, which browsers first try at ::1, where another user could take the token.
        """
        host, given = _host_and_port(self.allow_host[0]) if self.allow_host else (self.address, None)
        return f"http://{host}:{given or port}/" + (f"?token={token}" if token else "")

    def free_port(self) -> int:
        """The port to use, after checking that it can be bound."""
        for port in [DEFAULT_PORT, 0] if self.port is None else [self.port]:
            try:
                with socket.create_server((self.address, port)) as probe:
                    return probe.getsockname()[1]
            except OSError as error:
                reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise InputError(f"Cannot listen on {self.address}, port {port}: {reason.lower()}.")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _host_and_port(text: str) -> tuple[str, int | None]:
    try:
        parts = urlsplit(text if "//" in text else f"//{text}")
        if parts.hostname and not set(parts.hostname) & set("*:, "):
            return parts.hostname, parts.port
    except ValueError:
        pass
    raise InputError(f"--allow-host takes one name, such as lab.example.org or 192.168.1.20, not {text!r}.")
