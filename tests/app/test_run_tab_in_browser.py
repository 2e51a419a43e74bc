"""The Run tab's layout: nothing is cut off in a narrow window, and no tooltip hides the progress."""

from playwright.sync_api import expect

_IS_CUT_OFF = "element => element.scrollWidth > element.clientWidth + 1"


def overlap(first, second):
    a, b = first.bounding_box(), second.bounding_box()
    sides = (("x", "width"), ("y", "height"))
    return all(a[at] < b[at] + b[size] and b[at] < a[at] + a[size] for at, size in sides)


def test_a_narrow_window_cuts_nothing_off_and_no_tooltip_hides_the_progress(open_dashboard):
    dashboard = open_dashboard(size=(1280, 720))
    page = dashboard.page
    dashboard.click("Slow")
    dashboard.fill("Sweeps", 100_000)
    dashboard.click("Run")
    page.locator(".top-table table").wait_for(timeout=300_000)
    dashboard.click("Pause")  # the bar is then at its fullest, and the plots leave the processor alone
    dashboard.wait_for_status("Paused")

    def nothing_is_cut_off(width):
        for part in (".run-status .line", ".top-table", ".MuiToolbar-root"):
            assert not any(each.evaluate(_IS_CUT_OFF) for each in page.locator(part).all()), part
        box = dashboard.button("Full speed").bounding_box()
        assert box["x"] + box["width"] <= width

    for width in (1280, 800):
        page.set_viewport_size({"width": width, "height": 720})
        dashboard.eventually(lambda width=width: nothing_is_cut_off(width))
        dashboard.button("Stop").hover()
        tooltip = page.get_by_text("End the run, and keep")
        expect(tooltip).to_be_visible()
        assert not overlap(tooltip, page.locator(".run-status"))
        page.mouse.move(0, 0)
        expect(tooltip).to_be_hidden()
    dashboard.click("Stop")
