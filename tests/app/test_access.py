"""Who a server answers, and where its login leads. All requests stay on loopback."""

import asyncio
import re
from contextlib import closing
from html import unescape
from http.client import HTTPConnection
from http.cookiejar import CookieJar
from urllib.parse import quote, urlencode, urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from ess_app.serving.options import ServerOptions
from tests.support.browser.server import Server

PASSWORD = "open sesame"
ROUTES = [
    *("/", "/?lesson=1", "/ws", "/login", "/logout", "/metadata", "/autoload.js", "/favicon.ico", "/nowhere"),
    *("/static/js/bokeh.min.js", "/static/extensions/panel/panel.min.js", "/components/panel/x"),
]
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
    token = re.search(r'"token":\s*"([^"]+)"', ask(server, "/", "localhost:9999").text)[1]

    def status(host):
        headers = {**HANDSHAKE, "Origin": f"http://{host}", "Sec-WebSocket-Protocol": f"bokeh, {token}"}
        return ask(server, "/ws", host, **headers).status

    assert (status("other.example:9999"), status("localhost:9999")) == (403, 101)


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


def log_in(server, page, password):
    """Fill in the form of this page, and send it."""
    action = unescape(re.search(r'action="([^"]*)"', page.text)[1])
    form = urlencode({"username": "class", "password": password})
    return ask(
        server, action, method="POST", body=form, **{"Content-Type": "application/x-www-form-urlencoded"}
    )


@pytest.mark.parametrize("typed", [PASSWORD, f"{PASSWORD} "])
def test_a_link_survives_a_mistyped_password_and_a_trailing_space_is_ignored(classroom, typed):
    page = ask(classroom, ask(classroom, "/?lesson=3&theme=dark").headers["Location"].lstrip("."))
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


def visit(url, password):
    """The page that a browser ends on after logging in, and its cookies."""
    jar = CookieJar()
    opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(jar))
    page = opener.open(url)
    if password is not None:
        page = opener.open(f"{url}login", urlencode({"username": "class", "password": password}).encode())
    return page.read().decode(), "; ".join(f"{cookie.name}={cookie.value}" for cookie in jar)


def first_message(url, token, cookies, origin):
    """What the websocket says first, or None if it refuses."""

    async def listen():
        request = HTTPRequest(f"ws{url[4:]}ws", headers={"Cookie": cookies, "Origin": origin})
        try:
            connection = await websocket_connect(request, subprotocols=["bokeh", token])
        except HTTPClientError:
            return None
        message = await connection.read_message()
        connection.close()
        return message

    return asyncio.run(listen())


def test_without_the_password_neither_page_nor_websocket_answers(classroom):
    origin = f"http://127.0.0.1:{urlsplit(classroom.url).port}"  # The server prints its listed name instead.
    url = f"{origin}/"
    page, cookies = visit(url, PASSWORD)
    token = re.search(r'"token":\s*"([^"]+)"', page)[1]
    for password in (None, "wrong"):
        page, lacking = visit(url, password)
        assert 'type="password"' in page
        assert "token" not in page
        assert first_message(url, token, lacking, origin) is None
    assert first_message(url, token, cookies, "http://elsewhere.invalid") is None
    assert "ACK" in first_message(url, token, cookies, origin)
