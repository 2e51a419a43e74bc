"""A history folder that release 0.1 wrote opens whole. Never write it again with newer code."""

import shutil
from pathlib import Path

import pytest

from ess_app.views.context import Context
from ess_app.views.history.offer import reopen
from ess_app.views.page import Page
from ess_app.views.scan.tab import ScanTab
from ess_core.data.files import InputFile
from tests.history.test_keeping import reopened, run, settled, started
from tests.support.app import finish, until


@pytest.fixture(autouse=True)
def released(folder):
    shutil.copytree(Path(__file__).with_name("release-0.1"), folder.path)


def test_every_entry_is_listed(folder):
    listed = [(e.subject, e.name, e.samples, e.predictors, e.sweeps) for e in started(folder).entries]
    assert listed == [
        ("Scan of 3 traits", "", 60, 30, 0),
        ("t1", "For the paper", 60, 29, 40),
        ("t0", "", 60, 30, 40),
    ]


@pytest.mark.parametrize(
    ("place", "lead", "size", "excluded", "seed"),
    [(2, "m10", 1.6032074619370438, (), 1), (1, "m1", 1.9546542199812826, ("m2",), 7)],
)
def test_a_run_comes_back_whole_and_goes_on(folder, place, lead, size, excluded, seed):
    state = reopened(folder, place)
    until(lambda: state.genes_loading is None, state.poll)
    assert (state.result.inclusion.idxmax(), state.result.inclusion.sum()) == (lead, pytest.approx(size))
    assert (state.options.exclude, state.settings.seed, len(state.annotation.genes)) == (excluded, seed, 2)
    assert list(state.study.responses) == ["t0", "t1", "t2"] and state.dataset.marker_map is not None
    state.extend(10)
    assert finish(state).record.kept == 50


def test_a_trait_of_the_scan_opens_takes_more_files_and_its_run_comes_back_with_every_trait(folder):
    page = Page(state := started(folder))
    tab = ScanTab(Context(page))
    reopen(Context(page), state.entries[0].key)
    until(lambda: tab.controls.survey, page.tick)
    assert list(tab.controls.survey.traits.index) == ["t0", "t1", "t2"]
    tab.opener.open("t1")
    until(lambda: state.result, page.tick)
    assert state.result.inclusion.idxmax() == "m1"
    run(state, sweeps=20, burn_in=0)
    assert list(reopened(folder).study.responses) == ["t0", "t1", "t2"]

    ages = "id,age\n" + "".join(f"rat{i},{20.5 + i % 17}\n" for i in range(60))
    state.add_files([InputFile("covariates.csv", ages.encode())])
    assert (settled(state).data_error, state.response, list(state.dataset.covariates)) == ("", "t1", ["age"])
    run(state)
    again = reopened(folder)
    assert (list(again.study.responses), list(again.dataset.covariates)) == (["t0", "t1", "t2"], ["age"])
