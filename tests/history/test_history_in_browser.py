"""Kill the server after a run, start it again, and carry on."""

from playwright.sync_api import expect

from tests.support.app import until, write_cross
from tests.support.browser.server import Server

WIDE = "MEAN MASS OF WORMS GROWN ON WARM MEDIUM"  # wide enough to squeeze the columns beside it
HOSTILE = '"><img src=x onerror=alert(1)>'
# The words in table cells that stand on two lines. A hyphen is a fair place to break.
BROKEN_WORDS = r"""(cells) => cells.flatMap((cell) => {
  const broken = [], texts = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT), range = new Range()
  while (texts.nextNode()) for (const word of texts.currentNode.data.matchAll(/\w+/g)) {
    range.setStart(texts.currentNode, word.index)
    range.setEnd(texts.currentNode, word.index + word[0].length)
    if (range.getClientRects().length > 1) broken.push(word[0])
  }
  return broken
})"""


def test_a_killed_server_offers_the_run_and_its_data_on_the_next_start(open_dashboard, tmp_path):
    kept = tmp_path / "history"
    with Server("--keep-in", kept) as server:
        assert str(kept) in server.output()
        dashboard = open_dashboard(server, size=(1280, 720))
        expect(dashboard.page.get_by_role("tab", name="History")).to_have_count(0)
        genotypes, phenotypes = write_cross(tmp_path)
        phenotypes.write_text(phenotypes.read_text().replace("tail", WIDE))
        dashboard.upload(genotypes, phenotypes)
        dashboard.choose("Response", "weight")
        dashboard.see("explain “weight”")
        dashboard.run()
        until(lambda: list(kept.glob("*/upload-*"))[1:])
        dashboard.page.close()
        server.process.kill()

    with Server("--keep-in", kept) as server:
        dashboard = open_dashboard(server, size=(1280, 720))
        dashboard.see("weight", within=".history-offer")
        dashboard.click("Reopen")
        dashboard.see("m7", within=".tab-results")
        verdict = dashboard.page.locator(".tab-results .notice.success").first
        expect(verdict).to_have_css("border-left-color", "rgb(0, 158, 115)")
        dashboard.choose("Response", WIDE)
        dashboard.see(f"explain “{WIDE}”")
        expect(verdict).not_to_have_css("border-left-color", "rgb(0, 158, 115)")
        dashboard.run()
        dashboard.choose("Response", "weight")
        dashboard.see("explain “weight”")
        dashboard.fill("Expected effects", 2)
        dashboard.run()
        dashboard.click("Compare runs")
        dashboard.see("Largest differences")
        expect(dashboard.field("Run B")).to_contain_text("weight: expected effects 4")
        dashboard.choose("Run B", WIDE)
        dashboard.see(WIDE, within=".tab-mixing table")
        assert dashboard.page.locator(".tab-mixing td:visible").evaluate_all(BROKEN_WORDS) == []

        dashboard.tab("History")
        dashboard.see(str(kept))
        row = dashboard.page.locator(".history-list tbody tr").nth(1)
        row.get_by_text("Rename").click()
        row.get_by_label("Name").fill(HOSTILE)
        dashboard.page.keyboard.press("Enter")
        expect(row).to_contain_text(HOSTILE)
        row.get_by_text("Delete").click()
        dashboard.click("Delete for good")
        expect(dashboard.page.locator(".history-list tbody tr")).to_have_count(2)
        assert len(list(kept.iterdir())) == 2 and "Traceback" not in server.output()
        dashboard.page.close()
