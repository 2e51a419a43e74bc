"""From a file of statistics and a panel, dropped on the page, to the plot of a signal's region."""

from playwright.sync_api import expect

from tests.support.summary_files import write_locus


def test_from_two_files_to_the_region(dashboard, tmp_path):
    dashboard.upload(*write_locus(tmp_path))
    dashboard.see("Mended 1 flipped allele", within=".variants")
    assert dashboard.column("consistency flipped", "name") == ["rs17"]
    dashboard.fill("Samples in the panel", 250)
    dashboard.see("from a panel of 250 samples", within=".variants")
    dashboard.fill("Sweeps", 1000)
    dashboard.tab("Run")
    dashboard.run()
    dashboard.tab("Results")
    dashboard.see("2 signals for height", within=".findings")
    dashboard.page.locator("tr:has([data-predictor])", has_text="rs16").first.locator("td").last.click()
    expect(dashboard.page.locator(".region h3")).to_contain_text("on chromosome 7 at 5.0")
    dashboard.column("region", "name", until=lambda names: "rs16" in names)
