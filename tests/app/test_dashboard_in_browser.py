"""The main job, from upload to answer, in Chromium."""

from playwright.sync_api import expect

from tests.support.app import until, write_cross

HOSTILE = "<img src=x onerror=alert(1)>"
HOSTILE_RESPONSE = "![a](http://outside.invalid/a.png) $$x$$"


def plotted(dashboard):
    traces = [dashboard.column(name, "y") for name in ("log_posterior", "size", "tau")]
    return [*traces, dashboard.column("inclusion", "probability")]


def wait_for_all_plots_to_change(dashboard):
    before = plotted(dashboard)
    until(lambda: all(now and now != then for now, then in zip(plotted(dashboard), before, strict=True)))


def status(dashboard):
    return dashboard.page.locator(".run-status .hint")


def first_predictor(dashboard):
    return dashboard.page.locator(".top-table tbody tr span").first


def test_upload_set_priors_watch_pause_resume_and_reload(dashboard, tmp_path):
    dashboard.click("Run")  # one click fills the page
    dashboard.wait_for_status("Finished")
    until(lambda: all(plotted(dashboard)))
    assert len(dashboard.column("truth", "name")) == 5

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

    for kind, label, bad in (("Exponential", "Mean", 0), ("Hyper-g", "Exponent", 1)):
        dashboard.choose("Scale of effects, τ", kind)
        dashboard.fill(label, bad)
        dashboard.see(f"must be above {bad}", "nav")
        dashboard.fill(label, 3)
        dashboard.run()
        until(lambda: dashboard.column("tau", "y"))
        expect(first_predictor(dashboard)).to_have_attribute("title", HOSTILE)

    dashboard.choose("Scale of effects, τ", "Zellner-Siow")
    dashboard.fill("Sweeps", "1,000,000")
    dashboard.click("Slow")
    dashboard.click("Run")
    dashboard.wait_for_status("Burn-in")
    wait_for_all_plots_to_change(dashboard)
    wait_for_all_plots_to_change(dashboard)

    dashboard.click("Pause")
    dashboard.wait_for_status("Paused")
    dashboard.page.wait_for_timeout(600)  # for the step that was under way
    paused, frozen = status(dashboard).inner_text(), plotted(dashboard)
    dashboard.reload()
    dashboard.wait_for_status("Paused")
    expect(status(dashboard)).to_have_text(paused)
    expect(dashboard.field("Sweeps").locator("input")).to_have_value("1000000")
    until(lambda: plotted(dashboard) == frozen, patience=60)

    dashboard.click("Resume")
    wait_for_all_plots_to_change(dashboard)
    dashboard.click("Stop")
    dashboard.wait_for_status("Stopped")


def test_bad_input_is_explained_beside_its_control_and_loses_nothing(dashboard, tmp_path):
    dashboard.run()
    best = first_predictor(dashboard).inner_text()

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
    expect(first_predictor(dashboard)).to_have_text(best)

    dashboard.click("Advanced")
    dashboard.choose("Sampler", "Paper (as published)")
    expect(dashboard.page.get_by_label("All-exchange")).to_be_checked()
    dashboard.fill("Sweeps", 200)
    dashboard.run()
    assert len(dashboard.column("size", "y")) == 3
    dashboard.see("τ", ".tab-run .notice.warning")
