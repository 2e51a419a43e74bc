"""One visit with hostile names. The fixtures fail it on any dialog, console error or outside request."""

import pandas as pd
import pytest
from playwright.sync_api import expect

import ess_core
from ess_app.text.file_names import for_trait
from ess_app.views.tabs import TABS
from tests.support.browser.plots import download, point_at
from tests.support.hostile_files import CHROMOSOME, COVARIATE, PREDICTORS, RESPONSE, write_hostile_files

# What the names would leave in the page if they were taken for markup or TeX.
INJECTED = "img[src='x'], img[src='x.png'], iframe, svg[onload], mjx-container"
HEADINGS = ("Where the evidence lies", "How large the effects are", "The best models", "Residuals", "Methods")


def hover_over_predictor(dashboard, name):
    row = dashboard.column("genome", "name", until=lambda names: name in names).index(name)
    return point_at(dashboard.page, "inclusion_by_position", "genome", ["x", "probability"], row, name)


@pytest.fixture
def requested(dashboard):
    """Requests for what the names point to, which would go to the server itself."""
    seen = []
    dashboard.context.on("request", lambda r: r.url.endswith(("/x", "/x.png")) and seen.append(r.url))
    yield
    assert seen == []


def test_hostile_names_stay_text_on_every_tab_and_in_the_report(dashboard, requested, tmp_path):
    page = dashboard.page
    dashboard.upload(*write_hostile_files(tmp_path))
    dashboard.see("40 samples and 6 predictors")
    dashboard.run()
    for key, tab in TABS.items():
        dashboard.tab(tab.label)
        page.locator(f".tab-{key}").locator("h2, h3").filter(visible=True).first.wait_for()
        if key in ("run", "data", "results"):
            dashboard.see("<img src=x onerror", within=f".tab-{key}")
        expect(page.locator(INJECTED)).to_have_count(0)

    dashboard.tab("Results")
    dashboard.see(f"2 signals for {RESPONSE}")
    dashboard.see(f"{PREDICTORS[1]}, on chromosome {CHROMOSOME}")
    for name in PREDICTORS[1:3]:
        page.mouse.click(*hover_over_predictor(dashboard, name))
        expect(page.locator(".predictor h3 [title]")).to_have_attribute("title", name)
    point_at(page, "predictor", "samples", ["x", "y"], 0, "<img src=x onerror=alert(7)>")
    save_image = page.locator(".predictor .bk-tool-icon-save")
    save_image.hover(force=True)
    assert download(page, save_image, tmp_path / "plot.png") == for_trait(RESPONSE, "predictor.png")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")

    for label, heading in zip(("Signals", "Effects", "Models", "Fit", "Export"), HEADINGS, strict=True):
        dashboard.click(label)
        dashboard.see(heading, within=".tab-results")
    dashboard.see(COVARIATE, within=".tab-results")
    expect(page.locator(INJECTED)).to_have_count(0)
    page.get_by_label("in the report").check()
    for label, name in (("Report", "report.html"), ("Saved run", "run.ess"), *[("inclusion.csv",) * 2] * 2):
        assert download(page, page.get_by_role("button", name=label), tmp_path / name) == for_trait(
            RESPONSE, name
        )
    table, saved = pd.read_csv(tmp_path / "inclusion.csv"), ess_core.load(tmp_path / "run.ess")
    assert table["predictor"].tolist() == [*PREDICTORS[:3], *(f"'{name}" for name in PREDICTORS[3:])]
    assert table["pip"].to_numpy() == pytest.approx(saved.inclusion.to_numpy())

    # The report's own policy would refuse a request, and the refusal would be a console error.
    page.goto((tmp_path / "report.html").as_uri())
    dashboard.see(f"2 signals for {RESPONSE}")
    page.wait_for_function("() => Bokeh.documents[0]?.is_idle")
    expect(page.locator(".bk-Figure")).to_have_count(11)
    hover_over_predictor(dashboard, PREDICTORS[0])
    expect(page.locator(INJECTED)).to_have_count(0)
    download(page, page.get_by_role("link", name="inclusion.csv"), tmp_path / "embedded.csv")
    assert (tmp_path / "embedded.csv").read_bytes() == (tmp_path / "inclusion.csv").read_bytes()
