"""The Data tab's logic, without a browser."""

import io
import time

import numpy as np
import pandas as pd
import pytest

from ess_app.session.state import BrowserState
from ess_app.views.context import Context
from ess_app.views.data import summary
from ess_app.views.data.tab import DataTab
from ess_app.views.page import Page
from ess_app.views.parts import Text
from ess_app.views.widgets import SUGGESTIONS, set_typed
from ess_core.data.frames import dataset_from_frames

MARKERS = ["m1", "m2", "m3"]


class Driver:
    def __init__(self, **options):
        self.state = BrowserState(**options)
        self.page = Page(self.state)
        self.tab = DataTab(Context(self.page))

    def settle(self):
        while self.state.loading is not None:
            time.sleep(0.005)
            self.page.tick()
        self.page.tick()
        assert self.page.failure == ""
        return self.state.dataset

    def load(self, *files):
        self.state.load_files(files)
        return self.settle()


@pytest.fixture
def driver():
    return Driver()


def test_a_role_can_be_changed(driver, upload, frame):
    driver.load(
        upload(frame[MARKERS], "a.csv"), upload(frame[["y"]], "b.csv"), upload(frame[["weight"]], "c.csv")
    )
    assert [row.role.value for row in driver.tab.files.rows] == ["predictors", "phenotypes", "phenotypes"]
    driver.tab.files.rows[2].role.value = "covariates"
    assert list(driver.settle().covariates) == ["weight"]
    driver.tab.choices.covariates.buttons[0].clicks += 1
    assert list(driver.settle().covariates) == []
    driver.tab.files.rows[2].remove.clicks += 1
    driver.settle()
    assert [row.file.name for row in driver.tab.files.rows] == ["a.csv", "b.csv"]


def test_a_refused_file_loses_nothing_and_can_be_given_an_override(driver, upload, frame):
    before = driver.load(upload(frame))
    doubtful = upload("y\tx\n1,234\t1\n2,500\t0\n7,125\t1\n", "doubtful.tsv")
    assert driver.load(doubtful) is before
    driver.tab.files.back.clicks += 1
    assert driver.settle().predictors is before.predictors
    assert driver.tab.files.rows[0].file.name == "table.csv"
    driver.load(doubtful)
    driver.tab.files.rows[0].toggle.clicks += 1
    driver.tab.files.rows[0].overrides["decimal"].value = "comma"
    assert driver.settle().response[0] == 1.234


def test_a_column_with_a_stray_word_can_be_excluded(driver, upload, frame):
    assert driver.load(upload(frame.assign(weight=[*range(11), "dead"]))) is None
    driver.tab.choices.exclude.search.value = "weight"
    assert driver.settle().p == 3


def test_quick_changes_add_up_and_a_bad_one_is_shown_beside_its_control(driver, upload, frame):
    driver.load(upload(frame))
    fields = driver.tab.choices.fields
    fields["min_maf"].value, fields["transform"].value = "0,05", "rank-normal"
    driver.settle()
    assert (driver.state.options.min_maf, driver.state.options.transform) == (0.05, "rank-normal")
    fields["min_maf"].value = "5"
    driver.settle()
    assert fields["min_maf"].error_state
    assert any("from 0 to 0.5" in text.object for text in driver.tab.choices.view.select(Text))
    assert driver.state.options.min_maf == 0.05


def test_a_question_about_a_file_is_answered_by_its_button(driver, upload):
    assert driver.load(upload("y\tx\n1,234\t1\n2,500\t0\n7,125\t1\n3,001\t5\n")) is None
    assert driver.tab.answers[1].label == "The decimal mark is a point"
    driver.tab.answers[1].clicks += 1
    assert driver.settle().response[0] == 1234


def test_repeats_are_averaged_by_the_button_beside_the_message(driver, upload, frame):
    plots = pd.concat([frame[["y"]].assign(site="a"), frame[["y"]][2:].add(4).assign(site="b")])
    assert driver.load(upload(frame[MARKERS], "geno.csv"), upload(plots, "plots.csv")) is None
    driver.tab.answers[0].clicks += 1
    assert driver.settle().response[0] == pytest.approx(frame["y"].iloc[0] + 2)
    assert not driver.tab.answers.visible
    driver.tab.choices.trial.search.value = "site"
    np.testing.assert_allclose(driver.settle().response, frame["y"] + 2)
    driver.tab.choices.average.value = False
    assert driver.settle() is None


def test_two_sheets_of_one_workbook(driver, upload, frame):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as book:
        frame[MARKERS].to_excel(book, sheet_name="Markers")
        frame[["y"]].to_excel(book, sheet_name="Traits")
    driver.load(upload(buffer.getvalue(), "book.xlsx"))
    driver.tab.files.rows[0].toggle.clicks += 1
    driver.tab.files.rows[0].another_sheet.clicks += 1
    dataset = driver.settle()
    assert (dataset.response_name, list(dataset.predictors.names)) == ("y", MARKERS)


def test_a_file_opens_by_its_path(driver, frame, tmp_path):
    frame.to_csv(tmp_path / "table.csv")
    driver.tab.files.path.value = f'"{tmp_path / "table.csv"}"'
    driver.tab.files.open.clicks += 1
    assert driver.settle().n == 12


def test_only_a_few_of_many_names_go_to_the_browser(driver):
    X = np.random.default_rng(0).normal(size=(5, 20_000))
    driver.state.use_dataset(dataset_from_frames(X, X[:, 0]))
    driver.settle()
    search = driver.tab.choices.covariates.search
    assert len(search.options) == SUGGESTIONS
    set_typed(search, "X1999")
    assert search.options == ["x1999", *(f"x1999{digit}" for digit in range(10))]


def test_text_left_under_covariates_says_that_it_is_unused_and_goes_with_its_data(driver, upload, frame):
    driver.load(upload(frame))
    search = driver.tab.choices.covariates.search
    set_typed(search, "m")
    assert "Not used yet" in search.helper_text and not search.error_state
    set_typed(search, "sex")
    assert "No name matches" in search.helper_text and search.error_state
    search.value = "sex"
    assert list(driver.settle().covariates) == [] and search.error_state
    driver.load(upload(frame, "other.csv"))
    assert (search.value, search.value_input, search.helper_text, search.error_state) == ("", "", "", False)


def test_an_outlier_is_named(frame):
    X, y = np.random.default_rng(0).normal(size=(2, 100))
    assert summary.outlier(dataset_from_frames(X, y)) == ""
    y[6] = 30
    assert "Sample 7 lies" in summary.outlier(dataset_from_frames(X, y))
