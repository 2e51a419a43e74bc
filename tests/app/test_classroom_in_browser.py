"""Two browsers on one shared server. benchmarks/classroom.py does the same with ten, and times them."""

from playwright.sync_api import expect

from tests.support.app import write_cross
from tests.support.browser.server import Server

# On a busy machine, a turn could run out while the second page is still opening.
ENDLESS_TURNS = """
from ess_app.cli import main
from ess_app.session import gate
gate.TURN_SECONDS = float("inf")
main()
"""


def log_out_and_find_nothing_left_in_any_tab(student):
    link = student.page.get_by_role("link", name="Log out").evaluate("link => link.href")
    other_tab = student.context.new_page()
    other_tab.goto(link, referer=student.page.url)
    other_tab.get_by_role("button", name="Log out").click()
    expect(other_tab.get_by_text("You have logged out")).to_be_visible()
    expect(student.page.get_by_label("Password")).to_be_visible()
    # Until it heard, the first tab may have asked for a font, or tried to connect again.
    student.faults[:] = [fault for fault in student.faults if "403" not in fault]
    student.open("open sesame").see("250 simulated animals", ".data-summary")


def test_browsers_keep_their_own_data_take_turns_and_log_out(open_dashboard, tmp_path):
    with Server("--password", "open sesame", "--max-runs", 1, launcher=("-c", ENDLESS_TURNS)) as server:
        ada = open_dashboard(server, password="open sesame")
        ada.upload(*write_cross(tmp_path, response="secret"))
        ada.see("60 samples and 40 predictors", ".data-summary")
        ada.choose("Response", "secret")
        ada.fill("Sweeps", 10**9)
        ada.click("Slow")
        ada.click("Run")
        ada.wait_for_status("Burn-in", "Sampling")

        ben = open_dashboard(server, password="open sesame")
        ben.see("250 simulated animals", ".data-summary")
        expect(ada.page.get_by_text("secret").first).to_be_attached()
        expect(ben.page.get_by_text("secret")).to_have_count(0)
        ben.click("Run")
        ben.wait_for_status("In the queue")
        ben.see("yours is next")
        ada.click("Pause")
        ben.wait_for_status("Finished")

        ada.click("Full speed")
        ada.click("Resume")
        ada.wait_for_status("Sampling")
        ada.click("Pause")
        assert ada.faults + ben.faults == []
        ben.page.close()

        log_out_and_find_nothing_left_in_any_tab(ada)
        assert "Traceback" not in server.output()
        assert server.interrupt() == 0
        ada.see("The connection to ESS Explorer is lost")
