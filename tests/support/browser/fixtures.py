"""Chromium, a server, and pages that fail their test on any console error or outside request."""

import shutil
from contextlib import closing

import pytest

from tests.support.browser.server import Server
from tests.support.needs import skip_or_fail


@pytest.fixture(scope="module")
def chromium():
    """Not kept for the whole run, since Playwright's event loop would be in other tests' way."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        skip_or_fail("browser tests need chromium on PATH")
    from playwright.sync_api import sync_playwright

    from tests.support.browser.dashboard import launch_chromium

    with sync_playwright() as playwright:
        browser = launch_chromium(playwright, path)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def server():
    with Server("--keep-nothing") as running:  # or each test would find the runs of those before it
        yield running


@pytest.fixture
def open_dashboard(chromium, request):
    """`open_dashboard(tab="learn")` gives a new browser's page, on the shared server or on `server=`."""
    from tests.support.browser.dashboard import Dashboard

    opened = []

    def open_one(server=None, size=(1400, 900), **query):
        server = server or request.getfixturevalue("server")
        opened.append(Dashboard(chromium, server.url, *size))
        return opened[-1].open(**query)

    yield open_one
    for dashboard in opened:
        dashboard.close()
    assert [fault for dashboard in opened for fault in dashboard.faults] == []


@pytest.fixture
def dashboard(open_dashboard, server):
    """A page with the default example loaded. A traceback from the server fails the test too."""
    printed = len(server.output())
    yield open_dashboard(server)
    assert "Traceback" not in server.output()[printed:]


@pytest.fixture(scope="module")
def _page_of_the_file(chromium, server):
    from tests.support.browser.dashboard import Dashboard

    with closing(Dashboard(chromium, server.url)) as page:
        yield page.open()


@pytest.fixture
def shared_dashboard(_page_of_the_file, server):
    """As `dashboard`, but as the file's last test left it. It spares a load to tests that bring new data."""
    printed = len(server.output())
    yield _page_of_the_file
    faults, _page_of_the_file.faults = _page_of_the_file.faults, []
    assert faults == [] and "Traceback" not in server.output()[printed:]
