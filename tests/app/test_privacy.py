"""What a server keeps from the other users of its computer: its token, and the genotypes of its scans."""

import signal
import stat
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

from ess_app.serving.browsers import Browsers
from ess_app.serving.launching import open_in_browser
from ess_app.session.history.scratch import ScratchFolder, remove_abandoned_scratch
from ess_app.views.scan.session import ScanSession
from tests.scan.test_tab import loaded_state, open_tab
from tests.support.app import until
from tests.support.browser.dashboard import Dashboard
from tests.support.browser.server import Server
from tests.support.browser.tunnel import tunnel_to
from tests.support.scans import Files

# Stands in for a browser that has scanned, without the wait for a page.
WITH_A_SCAN = """
from ess_app.cli import main
from ess_app.serving.browsers import Browsers
start = Browsers.__init__
def start_with_a_scan(self, *given):
    start(self, *given)
    (self.open_page("a", print).history.scratch().path / "data.zip").write_text("genotypes")
Browsers.__init__ = start_with_a_scan
main()
"""


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    return lambda: list(folder.glob("ess-scan-*"))


def test_the_browser_is_opened_without_the_token_and_gets_in_through_a_tunnel(chromium, server, monkeypatch):
    given = []
    monkeypatch.setattr("webbrowser.open", given.append)
    port, token = urlsplit(server.url).port, server.url.partition("token=")[2]
    with tunnel_to(port) as other_port:
        url = server.url.replace(f":{port}/", f":{other_port}/")
        open_in_browser(f"{url}&lesson=1")
        until(lambda: given)
        folder = Path(url2pathname(urlsplit(given[0]).path)).parent
        assert token not in given[0] and stat.S_IMODE(folder.stat().st_mode) == 0o700
        with closing(Dashboard(chromium, url)) as dashboard:
            dashboard.page.goto(given[0])
            dashboard.wait_until_loaded().see("Link to seed")
            links = dashboard.page.locator("a").evaluate_all("links => links.map(link => link.href)")
            assert dashboard.page.url.endswith(f":{other_port}/?lesson=1") and token not in str(links)
            assert dashboard.page.get_by_role("link", name="Log out").count() == 0
            assert dashboard.faults == []


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Windows has no such signal")
def test_a_closed_terminal_leaves_no_scan(temporary):
    with Server("--password", "open sesame", launcher=("-c", WITH_A_SCAN)) as server:
        assert len(temporary()) == 1
        server.process.send_signal(signal.SIGHUP)
        assert (server.process.wait(120), temporary()) == (0, [])


def test_the_scans_of_a_killed_server_are_removed_but_not_those_of_a_living_one(temporary):
    killed = "import os, ess_app.session.history.scratch as s; kept = s.ScratchFolder(); os._exit(0)"
    subprocess.run([sys.executable, "-c", killed], check=True)
    living = ScratchFolder()
    assert len(temporary()) == 2
    remove_abandoned_scratch()
    assert temporary() == [living.path]


def test_logging_out_in_the_middle_of_a_scan_leaves_none_of_it(temporary, tmp_path):
    browsers, cut_off = Browsers(lambda: loaded_state(Files(tmp_path), local_files=False)), []
    state = browsers.open_page("a", lambda: cut_off.append("a"))
    state.edit(sweeps=10**9)
    page, tab = open_tab(state)
    tab.controls.start()
    until(lambda: ScanSession.of(state).progress, page.tick)
    assert len(temporary()) == 1
    browsers.forget("a")
    until(lambda: state.is_at_rest, browsers.tend)
    browsers.tend()
    assert (temporary(), cut_off) == ([], ["a"]) and browsers.open_page("a", print) is not state
