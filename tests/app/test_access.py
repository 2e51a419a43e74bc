"""Who a server answers, and where its login leads. All requests stay on loopback."""

import re
import socket
from contextlib import closing
from html import unescape
from http.client import HTTPConnection
from itertools import product
from urllib.parse import quote, urlencode, urlsplit

import pytest
from bokeh.util.token import get_token_payload

from ess_app.serving.options import ServerOptions
from tests.support.browser.server import Server

PASSWORD = "open sesame"
ROUTES = [
    *("/", "/?lesson=1", "/ws", "/login", "/logout", "/metadata", "/autoload.js", "/favicon.ico", "/nowhere"),
    *("/static/js/bokeh.min.js", "/static/extensions/panel/panel.min.js", "/components/panel/x"),
]
CLOSE_FRAME = b"\x88\x00"
HANDSHAKE = {
    "Upgrade": "websocket",
    "Connection": "Upgrade",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


@pytest.fixture(scope="module")
def classroom():
    with Server("--password", f"{PASSWORD} ", "--allow-host", "Lab.example") as server:
        yield server


def ask(server, path, host="localhost", method="GET", body=None, **headers):
    """Only the Host header carries the name. The connection is always to 127.0.0.1."""
    with closing(HTTPConnection("127.0.0.1", urlsplit(server.url).port, timeout=200)) as connection:
        connection.request(method, path, body, {"Host": host, **headers})
        answer = connection.getresponse()
        answer.text = "" if answer.status == 101 else answer.read().decode(errors="replace")
        return answer


def send_form(server, action, fields, host="localhost", **headers):
    headers["Content-Type"] = "application/x-www-form-urlencoded"
    return ask(server, action, host, "POST", urlencode(fields), **headers)


def token_of(server):
    return server.url.partition("?token=")[2]


def enter(server, host="localhost", **headers):
    """Give the token or the password, and return the answer."""
    if token_of(server):
        return ask(server, f"/?token={token_of(server)}", host, **headers)
    return send_form(server, "/login", {"password": PASSWORD}, host, **headers)


def cookie_of(answer):
    return answer.headers["Set-Cookie"].partition(";")[0]


def handshake(page, origin="http://localhost"):
    session = re.search(r'"token":\s*"([^"]+)"', page.text)[1]
    return {**HANDSHAKE, "Origin": origin, "Sec-WebSocket-Protocol": f"bokeh, {session}"}


@pytest.mark.parametrize("kind", ["server", "classroom"])
def test_a_foreign_host_is_refused_on_every_route(kind, request):
    server = request.getfixturevalue(kind)
    host = f"other.example:{urlsplit(server.url).port}"
    answers = {
        (m, path): ask(server, path, host, m).status for path in ROUTES for m in ("GET", "HEAD", "POST")
    }
    assert answers == dict.fromkeys(answers, 403)
    assert "--allow-host" in ask(server, "/", host).text
    assert "Traceback" not in server.output()


def test_a_websocket_opens_through_a_tunnel_but_not_under_a_foreign_name(server):
    cookie = cookie_of(enter(server, "localhost:9999"))
    page = ask(server, "/", "localhost:9999", Cookie=cookie)

    def status(host, origin):
        return ask(server, "/ws", host, Cookie=cookie, **handshake(page, origin)).status

    assert status("localhost:9999", "http://localhost:9999") == 101
    assert status("other.example:9999", "http://other.example:9999") == 403
    assert status("localhost:9999", "http://localhost:8888") == 403  # to which a browser sends the cookie too


@pytest.mark.parametrize(
    "host", ["localhost:1", "127.0.0.1:9999", "[::1]:9999", "LAB.example", "lab.example:8443"]
)
def test_loopback_and_listed_names_are_answered_on_any_port(classroom, host):
    assert ask(classroom, "/login", host).status == 200


@pytest.mark.parametrize(
    "name", ["localhost.example", "127.0.0.1.example", "a.lab.example", "lab.example.org", "192.0.2.1", ""]
)
def test_a_name_that_only_looks_right_is_foreign(name):
    assert not ServerOptions(password=PASSWORD, allow_host=("lab.example",)).answers_to(name)


def log_in(server, page, secret):
    """Fill in the form of this page, and send it."""
    action = unescape(re.search(r'action="([^"]*)"', page.text)[1])
    return send_form(server, action, {re.search(r'<input [^>]*name="(\w+)"', page.text)[1]: secret})


@pytest.mark.parametrize("typed", [PASSWORD, f"{PASSWORD} "])
def test_a_link_survives_a_mistyped_password_and_a_trailing_space_is_ignored(classroom, typed):
    page = ask(classroom, ask(classroom, "/?lesson=3&theme=dark").headers["Location"])
    for _ in range(2):
        page = log_in(classroom, page, "wrong, é")
        assert "That is not the password" in page.text
        assert page.headers["Set-Cookie"] is None
    assert log_in(classroom, page, typed).headers["Location"] == "/?lesson=3&theme=dark"


@pytest.mark.parametrize(
    "link", ["https://other.example/", "//other.example", "/\\other.example", "//[", '/"><b>', "/\r\nA: b"]
)
def test_the_login_leads_only_to_the_dashboard(classroom, link):
    page = ask(classroom, f"/login?next={quote(link, safe='')}")
    assert "<b>" not in page.text
    assert log_in(classroom, page, PASSWORD).headers["Location"] == "/"


@pytest.mark.parametrize("kind", ["server", "classroom"])
def test_without_the_token_or_password_no_route_gives_more_than_the_form(kind, request):
    server = request.getfixturevalue(kind)
    cookie = cookie_of(enter(server))
    websocket = handshake(ask(server, "/", Cookie=cookie))
    wrong = {"Cookie": cookie[:-4] + "0000", "X-Ess-Browser": "mine"}
    for headers in ({}, wrong, websocket, websocket | wrong):
        for method, path in product(("GET", "HEAD", "POST", "OPTIONS"), ROUTES):
            answer = ask(server, path, method=method, **headers)
            leads_to_form = answer.headers.get("Location", "").startswith("/login?")
            assert answer.status in (403, 405) or leads_to_form or 'type="password"' in answer.text, path
            assert len(answer.text) < 2_000 and answer.headers["Set-Cookie"] is None
    assert ask(server, "/ws", Cookie=cookie, **websocket).status == 101
    assert "Traceback" not in server.output()


def test_the_token_is_traded_for_a_cookie_and_the_rest_of_the_link_stays(server):
    link = f"/?tab=learn&token={token_of(server)}&lesson=2"
    answer = ask(server, link)
    assert answer.headers["Location"] == "/?tab=learn&lesson=2"
    assert "HttpOnly" in answer.headers["Set-Cookie"] and token_of(server) not in cookie_of(answer)
    again = ask(server, link, Cookie=cookie_of(answer))  # The browser keeps its cookie, and so its work.
    assert (again.headers["Location"], again.headers["Set-Cookie"]) == ("/?tab=learn&lesson=2", None)
    page = ask(server, "/", Cookie=cookie_of(answer))
    written = str(get_token_payload(handshake(page)["Sec-WebSocket-Protocol"].split()[1])) + page.text
    assert token_of(server) not in written and cookie_of(answer).partition("=")[2] not in written


def test_a_bare_address_says_where_the_token_is_and_takes_it(server):
    page = ask(server, ask(server, "/?lesson=3").headers["Location"])
    assert "in the terminal" in page.text and token_of(server) not in page.text
    stale = ask(server, "/?lesson=3&token=0123")
    assert stale.status == 403 and "earlier start" in stale.text
    assert log_in(server, page, "").headers["Set-Cookie"] is None
    for form, pasted in ((page, token_of(server)), (stale, f" {server.url} ")):
        assert log_in(server, form, pasted).headers["Location"] == "/?lesson=3"


def test_a_password_is_not_taken_from_an_address(classroom):
    assert ask(classroom, f"/?token={quote(PASSWORD)}").headers["Set-Cookie"] is None


def test_servers_on_one_host_have_cookies_of_different_names(server, classroom):
    visits = [(server, "localhost"), (classroom, "localhost"), (classroom, "localhost:9001")]
    assert len({cookie_of(enter(*visit)).partition("=")[0] for visit in visits}) == 3


@pytest.mark.parametrize(
    ("headers", "is_secure"),
    [({}, False), ({"X-Forwarded-Proto": "https"}, True), ({"Origin": "https://lab.example"}, True)],
)
def test_the_cookie_is_secure_behind_https(classroom, headers, is_secure):
    assert ("Secure" in enter(classroom, "lab.example", **headers).headers["Set-Cookie"]) == is_secure


def test_logging_out_closes_the_websocket_and_voids_the_cookie_but_a_link_only_asks(classroom):
    cookie = cookie_of(enter(classroom))
    page = ask(classroom, "/", Cookie=cookie)
    asked = ask(classroom, "/logout", Cookie=cookie, Referer="http://other.example/")
    assert "<button>Log out" in asked.text
    with socket.create_connection(("127.0.0.1", urlsplit(classroom.url).port), timeout=60) as websocket:
        headers = {"Host": "localhost", "Cookie": cookie, **handshake(page)}
        lines = ["GET /ws HTTP/1.1", *(f"{name}: {value}" for name, value in headers.items()), "", ""]
        websocket.sendall("\r\n".join(lines).encode())
        heard = b""
        while b"ACK" not in heard:
            heard += websocket.recv(4096) or pytest.fail(f"The websocket was refused: {heard}")
        assert "You have logged out" in ask(classroom, "/logout", Cookie=cookie).text
        while not heard.endswith(CLOSE_FRAME):
            heard += websocket.recv(4096) or pytest.fail("The websocket was dropped, not closed.")
    assert ask(classroom, "/", Cookie=cookie).headers["Location"].startswith("/login")
