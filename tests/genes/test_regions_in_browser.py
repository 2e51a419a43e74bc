"""One visit: from a signal to its genes and a figure."""

import re

from playwright.sync_api import expect

from tests.support.annotations import tiled_gff
from tests.support.browser.plots import download, point_at

GENE = "<img src=x onerror=a>"
TICKS = """() => {
  const plot = [...Bokeh.documents[0].all_models].find((model) => model.name == "p_values")
  const axis = Bokeh.index.find_one(plot.below[0]), [ticks] = axis.tick_coords.major
  return axis.compute_labels(ticks).items.map((label) => label.text)
}"""
WIDTH = """() => {
  const {x_range} = [...Bokeh.documents[0].all_models].find((model) => model.name == "p_values")
  return x_range.end - x_range.start
}"""


def expect_region(title, chromosome, *megabases):
    """The title names a stretch that holds these places, and reaches no marker beyond them."""
    expect(title).to_contain_text(f"on chromosome {chromosome} at")
    start, end = map(float, re.search(r"at ([\d.]+) to ([\d.]+) Mb", title.inner_text()).groups())
    assert 0 <= min(megabases) - start <= 0.0101 and 0 <= end - max(megabases) <= 0.0101


def test_from_a_signal_to_its_genes_and_a_figure(dashboard, result, tmp_path):
    page, title = dashboard.page, dashboard.page.locator(".region h3")
    result.save(tmp_path / "run.ess")
    (tmp_path / "genes.gff3").write_text(tiled_gff("123", 1_200_000, 5_000, {"2g61": GENE}))
    dashboard.upload(tmp_path / "run.ess")

    page.locator("tr:has([data-predictor])", has_text="chr 3").locator("td").last.click()
    expect_region(title, 3, 0.6)
    expect(title).to_be_in_viewport()
    dashboard.see("To see the genes here, drop an annotation")

    dashboard.upload(tmp_path / "genes.gff3")
    dashboard.see("720 genes from genes.gff3")
    dashboard.column("region_genes", "label", until=lambda labels: "3G120→" in labels)

    ((number, lead),) = result.signals.query("lead in ('m150', 'm151')")["lead"].items()

    def click_lead(pixels_above, heading):
        """The page may still be scrolling to the last region, which moves the plot from under the pointer."""
        row = dashboard.column("genome", "name").index(lead)
        x, y = point_at(page, "inclusion_by_position", "genome", ["x", "probability"], row, lead)
        page.mouse.click(x, y - pixels_above)
        expect(title).to_contain_text(heading, timeout=10_000)

    dashboard.eventually(lambda: click_lead(0, "on chromosome 2"))
    expect_region(title, 2, 0.3, 0.31)
    row = dashboard.column("region_genes", "name", until=lambda names: GENE in names).index(GENE)
    point_at(page, "region_track", "region_genes", ["label_x", "row"], row, f"Does {GENE}")
    expect(page.locator("img[src='x']")).to_have_count(0)
    save = page.locator(".region").get_by_role("button", name="SVG")
    assert download(page, save, tmp_path / "a.svg") == f"2g60_region_{number}.svg"
    assert "2G60→" in (tmp_path / "a.svg").read_text(encoding="utf-8")

    for name, heading in (("m20", "Around m20, on chromosome 1 at 0.200 Mb"), ("1g200", "Around 1G200")):
        dashboard.fill("Click a dot, or type a name", name)
        expect(title).to_contain_text(heading)

    dashboard.eventually(lambda: click_lead(115, f"Signal {number}"))  # on its label
    # A zoom turns the names of chromosomes into positions.
    assert page.evaluate(TICKS) == ["1", "2", "3"]
    whole_width = page.evaluate(WIDTH)

    def zoom_on_lead():
        """If the browser stalls for 300 ms after the button goes down, Bokeh sees a press and not a drag."""
        row = dashboard.column("genome", "name").index(lead)
        x, y = point_at(page, "p_values", "genome", ["x", "score"], row, lead)
        page.mouse.move(x - 25, y + 20)
        page.mouse.down()
        page.mouse.move(x + 25, y + 20, steps=4)
        page.mouse.up()
        assert page.evaluate(WIDTH) < whole_width

    dashboard.eventually(zoom_on_lead)

    def has_positions():
        assert "2: 0.3 Mb" in page.evaluate(TICKS)

    dashboard.eventually(has_positions)
