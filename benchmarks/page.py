"""Frames a second, and what an open page costs the sampler: python -m benchmarks.page --help"""

import os
import shutil
import signal
import threading
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

import cyclopts
import psutil
from playwright.sync_api import sync_playwright

import ess_core
from benchmarks.genome_wide import genome_wide
from benchmarks.report import figure, hardware, table
from ess_app.serving.options import ServerOptions
from ess_app.serving.server import serve
from ess_app.session.state import BrowserState
from ess_core.running.run import Run
from ess_core.sampling.settings import MAX_SWEEPS
from tests.support.browser.dashboard import Dashboard, launch_chromium

# Counts the frames that the browser has painted and acknowledged.
_FRAMES = "[...Bokeh.documents[0].all_models].find((model) => model.drawn !== undefined).drawn"
_CLOSED = "None"
_PAGES = {"Run tab": {"tab": "run"}, "Modes": {"tab": "mixing", "view": "modes"}}


class Spell(NamedTuple):
    """Rates over one stretch of time. Processor use is in cores, and leaves out the sweeps."""

    sweeps: float
    frames: float
    server: float
    browser: float


def main(
    *files: Path,
    response: str | None = None,
    n: int = 500,
    p: int = 100_000,
    replicates: int = 2,
    seconds: float = 8,
    repeats: int = 3,
) -> None:
    """One endless run, by turns with no page, the Run tab and the map of the modes. Use an idle machine.

    Args:
        files: Data to use in place of a simulation.
        response: Their response.
        n: Samples.
        p: Predictors.
        replicates: Each takes a core. The browser runs on the same machine.
        seconds: The length of each turn.
        repeats: How many turns of each kind.
    """
    dataset = ess_core.read(list(files), response) if files else genome_wide(n, p)
    states = list[BrowserState]()

    def prepare(state: BrowserState) -> None:
        state.use_dataset(dataset)
        state.edit(model="plain", sweeps=MAX_SWEEPS, burn_in=500, replicates=replicates)
        state.pace = "full"
        states.append(state)

    def drive(url: str) -> None:
        try:
            _report(_measure(url, states, seconds, repeats))
        finally:
            os.kill(os.getpid(), signal.SIGINT)

    serve(ServerOptions(port=0), prepare, lambda url: threading.Thread(target=drive, args=(url,)).start())


def _measure(url: str, states: list[BrowserState], seconds: float, repeats: int) -> dict[str, list[Spell]]:
    with sync_playwright() as playwright:
        dashboard = Dashboard(launch_chromium(playwright, shutil.which("chromium")), url).open()
        dashboard.click("Run")
        dashboard.wait_for_status("Sampling")

        def spell(is_open: bool) -> Spell:
            def totals() -> tuple[float, ...]:
                frames = dashboard.page.evaluate(_FRAMES) if is_open else 0
                run = states[0].run
                return run.progress().sweep, frames, *_processor_seconds(run), time.perf_counter()

            time.sleep(3)  # for the loading or closing of the page to pass
            before = totals()
            time.sleep(seconds)
            *changes, elapsed = (now - then for now, then in zip(totals(), before, strict=True))
            return Spell(*(change / elapsed for change in changes))

        spells: dict[str, list[Spell]] = {name: [] for name in (_CLOSED, *_PAGES)}
        for _ in range(repeats):
            dashboard.page.goto("about:blank")
            spells[_CLOSED].append(spell(False))
            for name, query in _PAGES.items():
                dashboard.open(**query)
                spells[name].append(spell(True))
        return spells


def _processor_seconds(run: Run) -> tuple[float, float]:
    """Of the server apart from its sweeps, and of the browser."""
    me, sampling = psutil.Process(), run.result().record.processor_seconds
    browser = sum(sum(child.cpu_times()[:2]) for child in me.children(recursive=True))
    return time.process_time() - sampling, browser


def _report(spells: dict[str, list[Spell]]) -> None:
    medians = {name: Spell(*map(median, zip(*own, strict=True))) for name, own in spells.items()}
    rows = [
        (
            name,
            figure(spell.frames),
            figure(spell.sweeps, 3),
            f"{1 - spell.sweeps / medians[_CLOSED].sweeps:.0%}",
            *(f"{1000 * cores / spell.frames:.0f} ms" if spell.frames else "–" for cores in spell[2:]),
        )
        for name, spell in medians.items()
    ]
    header = ("Page", "Frames a second", "Sweeps a second", "Cost", "A frame, server", "A frame, browser")
    print(f"{table(header, rows)}\n\n{hardware()}")


if __name__ == "__main__":
    cyclopts.run(main)
