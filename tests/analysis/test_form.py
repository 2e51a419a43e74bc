"""The page says what it runs, and runs what it says."""

from dataclasses import replace

import pandas as pd
import panel_material_ui as pmui
import pytest

import ess_core
from ess_app.report import report_html
from ess_app.report.checks import before_and_after
from ess_app.session.history.folder import HistoryFolder
from ess_app.session.state import BrowserState
from ess_app.views.context import Context
from ess_app.views.data.choices import ChoicesCard
from ess_app.views.mixing.compare import differences
from ess_app.views.page import Page
from ess_app.views.parts import Text
from ess_app.views.run.bar import RunBar
from ess_app.views.sidebar import response_picker
from ess_app.views.sidebar.sidebar import Sidebar
from ess_app.views.widgets import set_typed
from ess_core import InputFile
from ess_core.examples.catalogue import DEFAULT_EXAMPLE, EXAMPLES
from ess_core.posterior.checks.concern import Rerun
from tests.support.app import finish, until, write_cross

RANKS = Rerun("Use ranks", {"transform": "rank-normal"})


class User:
    """The sidebar, the filters and the Run button, with a small cross loaded."""

    def __init__(self, folder, **options):
        self.state = BrowserState(**options)
        self.state.pace = "full"
        self.state.edit(sweeps=100, burn_in=50, chains=2)
        self.page = Page(self.state)
        context = Context(self.page)
        self.views = [Sidebar(context).view, ChoicesCard(context).view, RunBar(context).view]
        self.files = [InputFile(str(path)) for path in write_cross(folder)]
        self.state.load_files(self.files, "weight")
        self.settle()

    def settle(self):
        until(lambda: self.state.loading is None, self.page.tick)
        self.page.tick()
        assert self.page.failure == ""

    def control(self, label):
        found = (w for view in self.views for w in view.select(lambda w: getattr(w, "label", "") == label))
        return next(widget for widget in found if widget.visible)

    def words(self):
        return " ".join(text.object for view in self.views for text in view.select(Text))

    def edit(self, **changes):
        self.state.edit(**changes)
        self.settle()

    def press_run(self):
        self.control("Run").clicks += 1
        self.page.tick()
        self.settle()

    def run(self, remedy=None):
        self.state.apply_remedy(remedy) if remedy else self.state.start()
        self.settle()
        return finish(self.state)


@pytest.fixture
def user(tmp_path):
    return User(tmp_path)


def test_a_remedys_transform_is_on_show_and_ends_with_its_trait(user):
    user.edit(exclude_samples=("rat1",))
    user.run()
    user.run(Rerun("Both", RANKS.changes | {"exclude_samples": ("rat2",)}))
    assert "transform rank-normal; 2 samples excluded" in user.words()
    user.state.use_example(EXAMPLES["ex1"])
    user.state.use(user.state.own)
    user.control("Response").value = "tail"
    user.settle()
    assert (user.state.dataset.scale, user.state.dataset.n) == ("tail", 59)


def test_a_transform_that_the_user_chose_stays_for_the_next_trait(user):
    user.control("Transform the response").value = "rank-normal"
    user.control("Response").value = "tail"
    user.settle()
    assert user.state.dataset.scale == "normal scores of tail"


def test_before_and_after_names_every_change_and_blames_none(user):
    user.run()
    user.edit(covariates=("tail",), size_mean=2, transform="rank-normal", kinship="markers")
    said = before_and_after(user.run())[0].content[0]
    for change in ("Covariates: none → tail", "Expected effects: 4 → 2", "Transform: none → rank-normal"):
        assert change in said
    assert "Kinship: none → from the markers" in said and "With kinship" not in said


def test_before_and_after_is_in_the_report_and_is_there_after_reopening(tmp_path):
    user = User(tmp_path, keep_in=HistoryFolder(tmp_path / "history", 10**9))
    user.edit(exclude=("m7",))
    user.run()
    user.edit(exclude=())
    result = user.run(RANKS)
    shown = before_and_after(result)
    assert "left out" in shown[0].content[0]
    assert shown[0].content[0].encode() in report_html(result)
    result.save(tmp_path / "run.ess")
    assert before_and_after(ess_core.load(tmp_path / "run.ess")) == shown
    user.state.history.wait()
    later = BrowserState(keep_in=HistoryFolder(tmp_path / "history", 10**9))
    later.history.wait()
    later.reopen(user.state.run_key)
    until(lambda: later.result is not None, later.poll)
    later.pace = "full"
    later.extend(10)
    assert finish(later).earlier.changes == result.earlier.changes


def test_replaced_files_start_afresh_and_added_ones_keep_the_options(user):
    user.edit(transform="rank-normal", exclude_samples=("rat1",))
    ages = pd.Series(range(60), [f"rat{i}" for i in range(60)], name="age").rename_axis("id")
    user.state.add_files([InputFile("ages.csv", ages.to_csv().encode())])
    user.settle()
    assert (user.state.dataset.scale, user.state.dataset.n) == ("normal scores of weight", 59)
    user.state.load_files(user.files)
    user.settle()
    assert (user.state.dataset.scale, user.state.dataset.n) == ("weight", 60)


def test_a_bad_filter_stops_the_run(user):
    user.control("Min. allele frequency").value = "5%"
    user.press_run()
    assert user.state.run is None
    assert "The run did not start. Min. allele frequency must be from 0 to 0.5, not 5%." in user.words()


def test_a_name_typed_in_full_is_used_and_a_part_of_one_stops_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr(response_picker, "LONGEST_LIST", 1)
    user = User(tmp_path)
    set_typed(user.control("Response"), "tai")
    user.press_run()
    assert user.state.run is None and "Response holds “tai”" in user.words()
    set_typed(user.control("Response"), "tail")
    set_typed(user.control("Covariates"), "m3")
    user.press_run()
    dataset = finish(user.state).dataset
    assert (dataset.response_name, list(dataset.covariates)) == ("tail", ["m3"])


def test_a_double_click_makes_one_run_however_quick_or_slow(user, monkeypatch):
    monkeypatch.setattr("ess_app.views.page._DOUBLE_CLICK_SECONDS", 1e9)
    user.press_run()
    finish(user.state)
    user.press_run()
    assert user.state.run_number == 1
    user.edit(sweeps=10**9)
    user.state.start()
    user.state.start()
    user.state.close()
    assert user.state.run_number == 2


def test_a_typed_prior_outlasts_a_remedy_and_a_look_at_an_example(user):
    user.run()
    user.control("Expected effects").value = "7"
    assert user.run(RANKS).prior.size_mean == 7
    user.state.use_example(EXAMPLES["ex3"])
    assert user.state.prior == EXAMPLES["ex3"].prior
    user.state.use(user.state.own)
    assert user.state.prior.size_mean == 7


def test_a_prior_typed_before_the_first_files_is_theirs(user):
    state = BrowserState()
    state.use_example(EXAMPLES[DEFAULT_EXAMPLE])
    state.edit(size_mean=7)
    state.load_files(user.files)
    until(lambda: state.example is None, state.poll)
    assert state.prior.size_mean == 7


def test_a_small_region_leaves_the_kinship_switch(user):
    user.state.use_example(EXAMPLES[DEFAULT_EXAMPLE])
    first = user.state.dataset.marker_map.iloc[:3]
    user.edit(region=f"{first['chromosome'].iloc[0]}:0-{first['position'].max()}")
    assert user.state.dataset.p == 3
    assert user.views[0].select(pmui.Switch)[0].visible


def test_changing_the_first_of_joint_responses_drops_none(user):
    user.edit(responses=("weight", "tail"))
    user.control("Response").value = "tail"
    user.settle()
    assert list(user.state.dataset.responses) == ["tail", "weight"]


def test_compare_lists_only_true_differences_in_the_words_of_the_form(user):
    result = user.run()
    user.state.history.wait()
    entry = user.state.history.entries[0]

    def against(**settings):
        other = replace(result, settings=replace(result.settings, **settings))
        return differences((entry, result), (entry, other))

    assert against(ladder="per-pair") == []
    assert against(ladder="geometric") == [("Ladder", "tune gaps", "tune ratio")]
