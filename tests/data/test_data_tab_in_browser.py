"""Files as users have them, through the page."""

import pytest
from playwright.sync_api import expect

from tests.support.study_files import PHENOTYPES, Simulated, bed

UPLOADS = [
    (
        ["arabidopsis/chr1.bed", "arabidopsis/chr1.bim", "arabidopsis/chr1.fam", "arabidopsis/pheno.txt"],
        "FT10",
        194,
        300,
    ),
    (["yeast/markers.tsv.gz", "yeast/expression.tsv.gz", "yeast/map.tsv"], "YBR197C", 109, 2820),
    (["rqtl/multitrait.csv"], "X3.Hydroxypropyl", 158, 117),
]
AMONG_MANY = {"YBR197C": 1000}
HOSTILE = "<img src=//x.invalid onerror=alert(1)>![a](//x.invalid)"


@pytest.fixture
def dashboard(shared_dashboard):
    shared_dashboard.tab("Data")
    return shared_dashboard


def see_size(dashboard, n, p):
    tiles = dashboard.page.locator(".data-tiles")
    tiles.get_by_text(f"{n:,} samples").wait_for()
    tiles.get_by_text(f"{p:,} predictors").wait_for()


def test_plink_rqtl_and_yeast_files(shared_data, dashboard):
    for names, response, n, p in UPLOADS:
        dashboard.upload(*(shared_data / name for name in names))
        dashboard.see(names[0].split("/")[1], ".file-row")
        if response in AMONG_MANY:  # so it is found by typing, once the box is that of these files
            dashboard.see(f"among {AMONG_MANY[response]:,} responses", ".data-summary")
            dashboard.field("Response").locator("input").fill(response)
            dashboard.page.locator("[role=listbox]:visible").get_by_text(response, exact=True).click()
        dashboard.see(f"The response, {response}")
        see_size(dashboard, n, p)
        dashboard.column("response_bars", "count", until=lambda counts, n=n: sum(counts) == n)
    dashboard.tab("Run")
    dashboard.run()
    dashboard.see("GH.117C", ".top-table")


def test_choices_and_refusals_with_names_that_are_markup(dashboard, frame, tmp_path):
    frame = frame.rename(columns={"weight": HOSTILE}, index={"s00": HOSTILE}).assign(**{f"{HOSTILE}2": 1})
    frame.to_csv(tmp_path / "table.csv")
    (tmp_path / "empty.csv").touch()
    dashboard.upload(tmp_path / "table.csv")
    see_size(dashboard, 12, 4)
    dashboard.see(f"{HOSTILE}2")
    dashboard.choose("Covariates", HOSTILE)
    see_size(dashboard, 12, 3)
    covariates = dashboard.field("Covariates").locator("input")
    covariates.fill("sex")
    dashboard.see("No name matches this")
    assert covariates.input_value() == "sex"
    dashboard.fill("Excluded columns", "m1")
    see_size(dashboard, 12, 2)
    dashboard.click("m1")
    see_size(dashboard, 12, 3)
    dashboard.fill("Path of a file on this computer", tmp_path / "empty.csv")
    dashboard.see("empty.csv is empty", ".data-status")
    see_size(dashboard, 12, 3)


def test_a_question_is_answered_by_its_button_and_the_answer_taken_back(dashboard, frame, tmp_path):
    frame["y"] = [0, 0, *frame["y"][2:] + 20]
    frame.to_csv(tmp_path / "zeros.csv")
    dashboard.upload(tmp_path / "zeros.csv")
    dashboard.see("y of zeros.csv has 0 (2 times)", ".data-status")
    dashboard.click("They are missing values")
    see_size(dashboard, 10, 4)
    expect(dashboard.page.locator(".answers")).to_be_hidden()
    dashboard.click("y=0")
    dashboard.click("They are real values")
    see_size(dashboard, 12, 4)


def test_a_dropped_folder(open_dashboard, tmp_path):
    dashboard = open_dashboard(tab="data")  # Once a user's files are loaded, only the buttons take a drop.
    study = Simulated.of(6)
    clutter = {"g.log": "PLINK v1.9", "g.nosex": "a a", "g.frq": "CHR SNP", "g.bgen": bytes(16) + b"bgen"}
    (tmp_path / "old").mkdir()
    for name, content in (bed(study) | PHENOTYPES["plink"](study)[0] | clutter | {".hidden": "x"}).items():
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    mouse = dashboard.page.context.new_cdp_session(dashboard.page)
    data = {"items": [], "files": [str(tmp_path)], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        mouse.send("Input.dispatchDragEvent", {"type": step, "x": 600, "y": 300, "data": data})
    see_size(dashboard, 30, 12)
    expect(dashboard.page.locator(".file-row")).to_have_count(2)
    dashboard.click("Show 4 files that are not used")
    dashboard.see("g.bgen is in a format that is not read", ".file-row")
    expect(dashboard.page.locator(".file-row")).to_have_count(6)
