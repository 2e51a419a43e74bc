"""Frames a second, and what an open page costs the sampler: python -m benchmarks.page --help"""

import os
import shutil
import signal
import threading
import time
from statistics import median
from typing import NamedTuple

import cyclopts
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.report import figure, hardware, table
from ess_app.serving.options import ServerOptions
from ess_app.serving.server import serve
from ess_app.session.state import BrowserState
from ess_core.examples.catalogue import genome_wide
from ess_core.sampling.settings import MAX_SWEEPS
from tests.support.browser.dashboard import Dashboard, launch_chromium

# Counts the frames that the browser has painted and acknowledged.
_FRAMES = "[...Bokeh.documents[0].all_models].find((model) => model.drawn !== undefined).drawn"


class Spell(NamedTuple):
    """Rates over one stretch of time. Processor use is in cores."""

    sweeps: float
    frames: float
    server: float
    browser: float


def main(n: int = 500, p: int = 100_000, replicates: int = 2, seconds: float = 8, repeats: int = 3) -> None:
    """One endless run, with its page open and closed by turns. Use an idle machine.

    Args:
        n: Samples.
        p: Predictors.
        replicates: Each takes a core. The browser runs on the same machine.
        seconds: The length of each turn.
        repeats: How many turns of each kind.
    """
    dataset, states = genome_wide(n, p), list[BrowserState]()

    def prepare(state: BrowserState) -> None:
        state.use_dataset(dataset)
        state.edit(sweeps=MAX_SWEEPS, burn_in=500, replicates=replicates)
        state.pace = "full"
        states.append(state)

    def drive(url: str) -> None:
        try:
            _report(*_measure(url, states, seconds, repeats))
        finally:
            os.kill(os.getpid(), signal.SIGINT)

    serve(ServerOptions(port=0), prepare, lambda url: threading.Thread(target=drive, args=(url,)).start())


def _measure(
    url: str, states: list[BrowserState], seconds: float, repeats: int
) -> tuple[list[Spell], list[Spell]]:
    with sync_playwright() as playwright:
        dashboard = Dashboard(launch_chromium(playwright, shutil.which("chromium")), url).open()
        dashboard.click("Run")
        dashboard.wait_for_status("Sampling")

        def spell(is_open: bool) -> Spell:
            def totals() -> tuple[float, ...]:
                frames = dashboard.page.evaluate(_FRAMES) if is_open else 0
                return states[0].run.progress().sweep, frames, *_processor_seconds(), time.perf_counter()

            time.sleep(3)  # for the loading or closing of the page to pass
            before = totals()
            time.sleep(seconds)
            *changes, elapsed = (now - then for now, then in zip(totals(), before, strict=True))
            return Spell(*(change / elapsed for change in changes))

        opened, closed = [], []
        for _ in range(repeats):
            dashboard.page.goto("about:blank")
            closed.append(spell(False))
            dashboard.open()
            opened.append(spell(True))
        return opened, closed


def _processor_seconds() -> tuple[float, float]:
    """Of the server's event loop, and of the browser."""
    me = psutil.Process()
    loop = next(thread for thread in me.threads() if thread.id == threading.main_thread().native_id)
    browser = sum(sum(child.cpu_times()[:2]) for child in me.children(recursive=True))
    return loop.user_time + loop.system_time, browser


def _report(opened: list[Spell], closed: list[Spell]) -> None:
    page, none = (Spell(*map(median, zip(*spells, strict=True))) for spells in (opened, closed))
    rows = [
        ("Frames a second", figure(page.frames)),
        ("Sweeps a second, page closed", figure(none.sweeps, 3)),
        ("Sweeps a second, page open", figure(page.sweeps, 3)),
        ("Cost of an open page", f"{1 - page.sweeps / none.sweeps:.0%}"),
        ("Processor time a frame, server", f"{1000 * page.server / page.frames:.0f} ms"),
        ("Processor time a frame, browser", f"{1000 * page.browser / page.frames:.0f} ms"),
    ]
    print(f"{table(('Measure', 'Median'), rows)}\n\n{hardware()}")


if __name__ == "__main__":
    cyclopts.run(main)
