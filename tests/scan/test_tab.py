"""The Scan tab: its logic without a browser, and one walk through it with one."""

import gc
import re
import threading
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from ess_app.session.data_state import Loaded
from ess_app.session.gate import Gate, Job
from ess_app.session.history.folder import HistoryFolder
from ess_app.session.state import BrowserState
from ess_app.views.context import Context
from ess_app.views.history.offer import reopen
from ess_app.views.page import Page
from ess_app.views.scan.session import ScanSession
from ess_app.views.scan.tab import ScanTab
from ess_core.data.files import no_progress
from ess_core.results.analysis import Analysis
from ess_core.scan.example import HOTSPOTS, simulated_study
from ess_core.scan.plan import ScanPlan, Workers
from ess_core.scan.scan import run_scan
from ess_core.scan.work import TraitWork
from tests.support.annotations import annotation_of
from tests.support.app import until
from tests.support.hostile_files import PREDICTORS, RESPONSE
from tests.support.scans import QUICK, cause_of


@pytest.fixture(autouse=True)
def no_pause_between_surveys(monkeypatch):
    monkeypatch.setattr("ess_app.views.scan.tab._LEAST_SECONDS_BETWEEN_SURVEYS", 0)
    monkeypatch.setattr("ess_app.views.ticker.ECHO_TIMEOUT_SECONDS", 0)  # No browser answers these frames.


def loaded_state(files, **options):
    state = BrowserState(**options)
    state.use(Loaded.cut(files.study(), Analysis(responses=("t0",)), no_progress))
    state.edit(sweeps=100, burn_in=50, chains=2)
    return state


def open_tab(state):
    page = Page(state)
    return page, ScanTab(Context(page))


def wait_for_traits(page, tab, number):
    session = ScanSession.of(page.state)

    def shown():
        assert (page.failure, session.problem) == ("", "")
        return not session.is_busy and tab.controls.survey and len(tab.controls.survey.outcomes) == number

    until(shown, page.tick)


def stop_at_once(files, out, traits=None):
    """Leave a scan in the folder that names these traits, and has finished no more of them."""
    with patch("ess_core.scan.scan.dispatch"):
        run_scan(files.study(), out, QUICK, traits=traits)


def test_a_click_opens_the_scans_own_result_and_leaves_the_sidebar_alone(files, out):
    state = loaded_state(files)
    page, tab = open_tab(state)
    tab.controls.folder.value, tab.controls.traits.value = str(out), "t0, t3"
    tab.controls.start()
    wait_for_traits(page, tab, 2)
    chosen = state.prior, state.settings
    tab.map.picked.data = {"key": ["t3"], "time": [0]}
    until(lambda: state.result is not None, page.tick)
    row = pd.read_csv(out / "traits.csv", index_col="trait").loc["t3"]
    assert (state.response, state.result.settings.seed, page.query["tab"]) == ("t3", row["seed"], "results")
    assert (state.prior, state.settings) == chosen and not state.choices_changed
    assert state.result.mcse.max() == pytest.approx(row["largest_mcse"], rel=1e-5)
    assert list(state.study.responses) == list(files.phenotypes)

    page, tab = open_tab(state)  # a reload
    assert tab.controls.folder.value == str(out)
    tab.controls.start()
    wait_for_traits(page, tab, 6)
    marks = pd.DataFrame(tab.map.marks.data).drop_duplicates("trait")
    assert list(marks["lead"]) == [cause_of(t) for t in range(6)] and list(marks["row"]) == [1, 2, 3, 4, 5, 6]

    state.edit(chains=3)
    tab.controls.start()
    until(lambda: ScanSession.of(state).problem, page.tick)
    assert "chains 2, not 3" in ScanSession.of(state).problem


def test_a_folder_is_opened_without_its_files_resumed_and_followed(files, out):
    stop_at_once(files, out, traits=["t0", "t1", "t2"])
    page, tab = open_tab(BrowserState())
    tab.controls.folder.value = str(out)
    tab.controls.open()
    until(lambda: tab.controls.survey, page.tick)
    tab.controls.resume()
    wait_for_traits(page, tab, 3)
    run_scan(files.study(), out, QUICK)  # as from a terminal
    wait_for_traits(page, tab, 6)


def test_a_classroom_scan_waits_at_the_gate_takes_no_path_and_leaves_nothing(files, out):
    gate, busy = Gate(1), [True]
    gate.submit(Job(lambda: None, lambda: None, lambda: busy[0]))
    state = loaded_state(files, gate=gate, local_files=False)
    page, tab = open_tab(state)
    assert tab.controls.folder not in tab.controls.view.select()
    tab.controls.folder.value = str(out)
    tab.controls.start()
    page.tick()
    assert ScanSession.of(state).ticket.position == 1 and ScanSession.of(state).progress is None
    busy[0] = False
    wait_for_traits(page, tab, 6)
    folder = tab.controls.survey.results.folder
    assert ScanSession.of(state).progress.activity == "On 1 core" and folder.exists() and not out.exists()
    page.tick()
    page.close()
    del state, page, tab
    until(lambda: not folder.exists(), gc.collect, patience=30)


def test_a_scan_is_kept_with_its_genes_and_comes_back_after_a_restart(files, tmp_path):
    files.positions["position"] = files.positions["position"] * 100_000 + 50_000
    kept = HistoryFolder(tmp_path / "history", 1e9)
    state = loaded_state(files, keep_in=kept)
    page, tab = open_tab(state)
    tab.controls.start()
    wait_for_traits(page, tab, 6)
    assert not tab.rows.visible
    state.annotation = annotation_of("1  549000  551000  t1\n3  549000  551000  t3\n", "genes.bed")
    until(lambda: tab.rows.visible and state.history.wait(0), page.tick)
    assert [entry.outcome for entry in state.history.entries] == ["finished"]

    page, tab = open_tab(again := BrowserState(keep_in=kept))
    until(lambda: again.entries, page.tick)
    reopen(Context(page), again.entries[0].key)
    until(lambda: tab.controls.survey and tab.controls.survey.has_places, page.tick)
    marks = pd.DataFrame(tab.map.marks.data).drop_duplicates("trait").set_index("trait")
    assert marks["reach"].to_dict() == {"t1": " (cis)", "t3": " (trans)"} and tab.controls.folder.value == ""
    assert marks.at["t1", "row"] == pytest.approx(marks.at["t1", "x"], abs=1)  # on the diagonal


def test_the_history_never_deletes_a_users_folder_or_a_running_scan(files, out, tmp_path):
    state = loaded_state(files, keep_in=HistoryFolder(tmp_path / "history", 1e9))
    page, tab = open_tab(state)
    tab.controls.folder.value, tab.controls.traits.value = str(out), "t0"
    tab.controls.start()
    wait_for_traits(page, tab, 1)
    state.edit(sweeps=10**9)
    tab.controls.folder.value = ""
    tab.controls.start()
    until(lambda: len(state.entries) == 2, page.tick)
    for entry in state.entries:
        state.history.delete(entry.key)
    state.history.wait()
    state.close()
    assert [entry.outcome for entry in state.history.entries] == ["unfinished"]
    assert "still be running" in state.history.trouble and (out / "traits.csv").exists()
    until(lambda: not ScanSession.of(state).is_busy)


def open_from_history(page, place):
    until(lambda: page.state.history.wait(0), page.tick)
    reopen(Context(page), page.state.history.entries[place].key)


def scan_of(page, tab, *traits):
    tab.controls.traits.value = ", ".join(traits)
    tab.controls.start()
    wait_for_traits(page, tab, len(traits))


def test_a_classrooms_new_scan_leaves_the_last_in_the_history_and_opens_no_path(files):
    page, tab = open_tab(state := loaded_state(files, local_files=False))
    scan_of(page, tab, "t0")
    scan_of(page, tab, "t1", "t2")
    open_from_history(page, 1)
    wait_for_traits(page, tab, 1)
    assert [entry.subject for entry in state.entries] == ["Scan of 2 traits", "Scan of 1 trait"]
    tab.opener.open("t0")
    until(lambda: state.result, page.tick)
    assert all(file.content is not None for file in state.study.inputs)


def test_a_trait_that_is_renamed_is_there_after_a_restart(files, tmp_path):
    kept = HistoryFolder(tmp_path / "history", 1e9)
    page, tab = open_tab(state := loaded_state(files, keep_in=kept))
    scan_of(page, tab, "t3")
    tab.opener.open("t3")
    until(lambda: state.result, page.tick)
    state.history.rename(state.run_key, "the good one")
    state.history.wait()
    page = Page(again := BrowserState(keep_in=kept))
    open_from_history(page, 0)
    until(lambda: again.result, page.tick)
    assert (again.entries[0].name, again.response, len(again.study.responses)) == ("the good one", "t3", 6)


def test_the_history_counts_a_scan_as_it_grows(files, out, tmp_path):
    page, tab = open_tab(state := loaded_state(files, keep_in=HistoryFolder(tmp_path / "history", 1e9)))
    tab.controls.folder.value = str(out)
    scan_of(page, tab, "t0", "t1")
    tab.controls.traits.value = "t2"
    tab.controls.start()
    wait_for_traits(page, tab, 3)
    state.history.wait()
    assert [(e.subject, e.outcome) for e in state.history.entries] == [("Scan of 3 traits", "finished")]
    stop_at_once(files, out)  # as from a terminal
    state.history.refresh(), state.history.wait()
    assert [(e.subject, e.outcome) for e in state.history.entries] == [("Scan of 6 traits", "unfinished")]


@pytest.mark.parametrize("fate", ["it is deleted", "a damaged one is opened"])
def test_a_scan_leaves_the_screen_when(files, tmp_path, fate):
    kept = HistoryFolder(tmp_path / "history", 1e9)
    page, tab = open_tab(state := loaded_state(files, keep_in=kept))
    scan_of(page, tab, "t0")
    scan_of(page, tab, "t1", "t2")
    state.history.wait()
    if fate == "it is deleted":
        state.history.delete(state.history.entries[0].key)
    else:
        (kept.path / state.history.entries[1].key / "data.zip").write_bytes(b"PK")
        open_from_history(page, 1)
    until(lambda: tab.controls.survey is None, page.tick, patience=10)
    assert ("damaged" in ScanSession.of(state).problem) == ("damaged" in fate) and not tab._findings.visible
    scan_of(page, tab, "t4")


def test_a_scan_that_cannot_be_kept_still_runs_and_says_so(files, tmp_path):
    page, tab = open_tab(loaded_state(files, keep_in=HistoryFolder(tmp_path / "history", 100)))
    tab.controls.traits.value = "t0"
    tab.controls.start()
    wait_for_traits(page, tab, 1)
    assert "not kept" in ScanSession.of(page.state).warning and not (tmp_path / "history").exists()


def test_the_map_and_the_table_hold_the_finished_traits_alone(files, out):
    run_scan(files.study(), out, QUICK, traits=["t0", "t1", "t2"])
    stop_at_once(files, out)
    page, tab = open_tab(BrowserState())
    tab.controls.folder.value = str(out)
    tab.controls.open()
    wait_for_traits(page, tab, 3)
    assert 3 < tab.map.figure.y_range.start < 4

    def listed():
        return re.findall(r'data-action="open" data-key="(\w+)"', tab.traits.table.html)

    tab.controls.resume()
    wait_for_traits(page, tab, 6)
    assert tab.map.figure.y_range.start > 6
    tab.traits.sort("where")
    assert listed()[:3] == ["t1", "t3", "t5"]
    tab.map.picked_bar.data = {"key": [tab.controls.survey.tally["traits"].idxmax()], "time": [0]}
    tab.traits.sort("trait"), tab.traits.sort("trait")
    assert listed() == ["t4", "t2", "t0"]


def test_the_end_of_a_scan_is_shown_without_waiting_for_the_next_survey(files, monkeypatch):
    monkeypatch.setattr("ess_app.views.scan.tab._LEAST_SECONDS_BETWEEN_SURVEYS", 1e9)
    may_sample, attempt = threading.Event(), TraitWork.attempt
    monkeypatch.setattr(TraitWork, "attempt", lambda *given: may_sample.wait() and attempt(*given))
    page, tab = open_tab(loaded_state(files))
    tab.controls.start()
    try:
        until(lambda: tab.controls.survey, page.tick)
    finally:
        may_sample.set()
    wait_for_traits(page, tab, 6)


def test_an_abandoned_scan_stops(files):
    state = loaded_state(files)
    state.edit(sweeps=10**9)
    page, tab = open_tab(state)
    tab.controls.start()
    session = ScanSession.of(state)
    until(lambda: session.progress and session.progress.activity.startswith("On"), page.tick)
    state.close()
    until(lambda: not session.is_busy)
    assert (session.problem, session.progress.done) == ("", 0)


def test_the_simulated_study_shows_its_hotspots(out):
    results = run_scan(
        simulated_study(), out, ScanPlan(settings=replace(QUICK.settings, replicates=1)), workers=Workers(1)
    )
    tally = results.windows.tally(results.signals)
    assert list(np.flatnonzero(tally["is_hotspot"])) == list(results.windows.number[list(HOTSPOTS)])


IS_UNDER_A_TOOLBAR = """([x, y]) => {
  const plot = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("scan-map"))
  const box = Bokeh.index.find_one(plot.model.toolbar).el.getBoundingClientRect()
  return box.left <= x && x <= box.right && box.top <= y && y <= box.bottom
}"""


def on_screen(dashboard, plot, x, y):
    return dashboard.page.evaluate(
        """([name, x, y]) => {
          const plot = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name(name))
          const box = plot.canvas_view.el.getBoundingClientRect()
          return [box.left + plot.frame.x_scale.compute(x), box.top + plot.frame.y_scale.compute(y)]
        }""",
        [plot, x, y],
    )


def test_in_a_browser_names_stay_text_and_a_click_opens_the_trait(files, out, dashboard):
    files.phenotypes = files.phenotypes.rename(columns={"t3": RESPONSE, "t4": PREDICTORS[2]})
    files.genotypes = files.genotypes.rename(columns={"m3": PREDICTORS[0]})
    files.positions = files.positions.rename(index={"m3": PREDICTORS[0]})
    run_scan(files.study(), out, QUICK)
    dashboard.tab("Scan")
    dashboard.page.get_by_label("Folder for the results").fill(str(out))
    dashboard.click("Open")
    dashboard.see(RESPONSE[:12], within=".scan-traits")
    for _ in range(2):
        with dashboard.page.expect_download() as download:
            dashboard.click("traits.csv")
        assert download.value.path().read_bytes() == (out / "traits.csv").read_bytes()
    mark = dashboard.column("scan-marks", "lead").index(PREDICTORS[0])
    row, x = (dashboard.column("scan-marks", name) for name in ("row", "x"))
    # Nothing lies over the top of the map to take its clicks.
    top = on_screen(dashboard, "scan-map", x[0], 0.45)
    dashboard.page.mouse.move(*top)
    assert not dashboard.page.evaluate(IS_UNDER_A_TOOLBAR, top)
    x, y = on_screen(dashboard, "scan-map", x[mark], row[mark])
    dashboard.page.mouse.move(x, y)
    dashboard.see(f"Signal at {PREDICTORS[0]}")
    dashboard.page.mouse.click(x, y)
    dashboard.see(RESPONSE, within=".tab-results")
    dashboard.tab("Scan")
    dashboard.page.get_by_role("combobox", name="Open a trait").fill("t5")
    dashboard.page.get_by_role("option", name="t5").click()
    dashboard.see("m5", within=".tab-results")

    dashboard.tab("Scan")
    counts = dashboard.column("scan-bars", "traits")
    hotspot = dashboard.column("scan-bars", "x")[counts.index(3)]
    dashboard.see("Hotspots")
    dashboard.page.mouse.click(*on_screen(dashboard, "scan-counts", hotspot, 1))
    dashboard.see("3 traits with a signal on chromosome 2")
    dashboard.page.locator(".scan-traits").get_by_text("t2", exact=True).click()
    dashboard.see("for t2", within=".tab-results")
