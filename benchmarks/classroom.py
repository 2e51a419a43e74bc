"""A shared server under a class's load, on loopback: python -m benchmarks.classroom --help"""

import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.request import ProxyHandler, build_opener

import cyclopts
import psutil
from playwright.sync_api import Browser, expect, sync_playwright

from benchmarks.report import figure, hardware, table
from tests.support.browser.dashboard import Dashboard, launch_chromium
from tests.support.browser.server import Server

Rows = Iterator[tuple[str, str]]

PASSWORD = "benchmark"
LESSONS = ("1", "2", "4", "5", "6")  # the third waits for clicks
IDLE_MINUTES = 0.25
FREED_AFTER_SECONDS = 15 + 60 * IDLE_MINUTES + 10  # Bokeh's grace for a closed page, then ours, then a margin
PATIENCE_MS = 600_000


def main(pages: int = 10, reloads: int = 50) -> None:
    """The browsers run on the same machine and take most of its time, so the waits are upper bounds.

    Args:
        pages: Browsers that run lessons at once.
        reloads: Runs, each followed by a reload, after which memory and threads are counted.
    """
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright, shutil.which("chromium"))
        for part, size in ((lessons_at_once, pages), (runs_and_reloads, reloads)):
            if size:
                with Server("--password", PASSWORD, "--idle-minutes", IDLE_MINUTES) as server:
                    print(
                        table(("Measure", "Result"), list(part(browser, server, size))),
                        end="\n\n",
                        flush=True,
                    )
                    if "Traceback" in server.output():
                        raise SystemExit(f"The server failed:\n{server.output()}")
    print(hardware())


def lessons_at_once(browser: Browser, server: Server, pages: int) -> Rows:
    pupils = []
    for index in range(pages):
        pupil = Dashboard(browser, server.url, 1280, 720, PATIENCE_MS)
        pupils.append(pupil.open(PASSWORD, lesson=LESSONS[index % len(LESSONS)], seed=10_000 + index))
        expect(pupil.page.locator(".conclusion")).to_be_visible()
    own = sum(pupil.page.get_by_text(f"seed {10_000 + i}").count() for i, pupil in enumerate(pupils))
    yield "Pages that show their own run", f"{own} of {pages}"
    with _answer_times(server) as waits:
        started = time.perf_counter()
        for pupil in pupils:
            pupil.button("Run again").dispatch_event("click")
        for index, pupil in enumerate(pupils):
            expect(pupil.page.get_by_text(f"seed {10_000 + index}")).to_have_count(0)
            expect(pupil.page.locator(".conclusion")).to_be_visible()
        yield (
            f"{pages} lessons started together, until the last ends",
            f"{figure(time.perf_counter() - started)} s",
        )
    yield "The server's slowest answer meanwhile", f"{figure(max(waits))} s"
    yield "Errors in the browsers", str(sum(len(pupil.faults) for pupil in pupils))
    for pupil in pupils:
        pupil.close()


def runs_and_reloads(browser: Browser, server: Server, reloads: int) -> Rows:
    def visit(times: int) -> str:
        pupil = Dashboard(browser, server.url, patience_ms=PATIENCE_MS).open(PASSWORD)
        for _ in range(times):
            pupil.run()
            pupil.reload()
        pupil.close()
        time.sleep(FREED_AFTER_SECONDS)
        process = psutil.Process(server.process.pid)
        return f"{process.memory_info().rss / 1e6:.0f} MB, {process.num_threads()} threads"

    yield "After one run and reload", visit(1)
    yield f"After {reloads} more", visit(reloads)
    pupil = Dashboard(browser, server.url, patience_ms=PATIENCE_MS).open(PASSWORD)
    pupil.fill("Sweeps", 10**9)
    pupil.click("Full speed")
    pupil.click("Run")
    pupil.wait_for_status("Sampling")
    started = time.perf_counter()
    server.interrupt()
    yield "Ctrl-C during a run", f"{figure(time.perf_counter() - started)} s"


@contextmanager
def _answer_times(server: Server) -> Iterator[list[float]]:
    """Ask for the login page again and again, to see whether the event loop ever stalls."""
    waits: list[float] = []
    done, opener = threading.Event(), build_opener(ProxyHandler({}))

    def ask() -> None:
        while not done.wait(0.1):
            started = time.perf_counter()
            opener.open(f"{server.url}login").close()
            waits.append(time.perf_counter() - started)

    threading.Thread(target=ask, daemon=True).start()
    try:
        yield waits
    finally:
        done.set()


if __name__ == "__main__":
    cyclopts.run(main)
