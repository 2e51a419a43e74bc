"""The main job, from upload to answer, in Chromium."""

from playwright.sync_api import expect

from tests.support.app import write_cross

HOSTILE = "<img src=x onerror=alert(1)>"
HOSTILE_RESPONSE = "![a](http://outside.invalid/a.png) $$x$$"
PLOTS = {"log_posterior": "y", "size": "y", "tau": "y", "inclusion": "probability"}


def plotted(dashboard):
    """What the four live plots hold, once none is empty."""
    return [dashboard.column(source, name) for source, name in PLOTS.items()]


def wait_for_all_plots_to_change(dashboard):
    before = plotted(dashboard)
    for (source, name), then in zip(PLOTS.items(), before, strict=True):
        dashboard.column(source, name, until=lambda now, then=then: now and now != then)


def status(dashboard):
    return dashboard.page.locator(".run-status .hint")


def first_predictor(dashboard):
    return dashboard.page.locator(".top-table tbody tr span").first


def test_upload_set_priors_watch_pause_and_resume_on_another_page(dashboard, tmp_path):
    dashboard.click("Run")  # one click fills the page
    dashboard.wait_for_status("Finished")
    plotted(dashboard)
    dashboard.column("truth", "name", until=lambda names: len(names) == 5)

    dashboard.upload(*write_cross(tmp_path, HOSTILE, HOSTILE_RESPONSE))
    dashboard.see("60 samples and 40 predictors", ".data-summary")
    dashboard.choose("Response", HOSTILE_RESPONSE)
    dashboard.tab("Run")
    dashboard.see("The data have changed")

    dashboard.choose("Scale of effects, τ", "Fixed")
    dashboard.fill("Value", 29)
    dashboard.run()
    dashboard.see("τ is fixed at 29")
    expect(first_predictor(dashboard)).to_have_attribute("title", HOSTILE)
    dashboard.see(HOSTILE_RESPONSE, ".tab-run")

    dashboard.choose("Scale of effects, τ", "Zellner-Siow")
    dashboard.fill("Burn-in", "1,000,000")  # so that it cannot pass unseen
    dashboard.click("Slow")
    dashboard.click("Run")
    dashboard.wait_for_status("Burn-in")
    wait_for_all_plots_to_change(dashboard)
    wait_for_all_plots_to_change(dashboard)

    dashboard.click("Pause")
    dashboard.wait_for_status("Paused")
    first, dashboard = dashboard, dashboard.second_page()

    def pages_agree():  # the step that was under way may still be reaching both
        assert status(dashboard).inner_text() == status(first).inner_text()
        assert plotted(dashboard) == plotted(first)

    dashboard.wait_for_status("Paused")
    dashboard.eventually(pages_agree)
    expect(dashboard.field("Burn-in").locator("input")).to_have_value("1000000")
    first.page.close()

    dashboard.click("Resume")
    wait_for_all_plots_to_change(dashboard)
    dashboard.click("Stop")
    dashboard.wait_for_status("Stopped")


def test_bad_input_is_explained_beside_its_control_and_loses_nothing(dashboard, tmp_path):
    dashboard.run()
    run = dashboard.page.locator(".run-status [data-run]")
    number = run.get_attribute("data-run")

    dashboard.field("Chains").locator("input").fill("many")  # straight to Run, without Enter
    dashboard.click("Run")
    dashboard.see("Chains must be a whole number from 1 to 64, not many.", "nav")
    dashboard.see("The run did not start.")
    dashboard.fill("Chains", 3)
    dashboard.fill("Expected effects", 4)
    dashboard.fill("Variance", 2)
    dashboard.see("The binomial is used", "nav")

    (empty := tmp_path / "empty.csv").touch()
    dashboard.upload(empty)
    dashboard.see("empty.csv", ".data-summary")
    dashboard.tab("Run")
    expect(dashboard.page.locator(".top-table .true-mark").first).to_be_visible()
    expect(run).to_have_attribute("data-run", number)
    expect(run).to_contain_text("Finished")

    dashboard.click("Advanced")
    dashboard.choose("Sampler", "Paper (as published)")
    expect(dashboard.page.get_by_label("All-exchange")).to_be_checked()
    dashboard.fill("Sweeps", 200)
    dashboard.run()
    dashboard.column("size", "y", until=lambda chains: len(chains) == 3)
    dashboard.see("τ", ".tab-run .notice.warning")


def test_text_that_is_changed_before_it_is_drawn_appears(dashboard):
    """A slow browser does this by chance while a tab opens. Here the order is forced."""
    dashboard.page.evaluate("""async () => {
      const text = new Bokeh.Models["panel.models.markup.HTML"]({visible: false, disable_math: true})
      const view = await Bokeh.require("core/build_views").build_view(text)
      text.setv({text: "Changed early", visible: true, width: 200})
      view.render_to(document.body)
    }""")
    dashboard.see("Changed early")
