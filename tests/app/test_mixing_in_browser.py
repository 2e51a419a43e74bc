"""From a stuck run to a trusted one, by the remedy's button."""

from playwright.sync_api import expect


def test_the_remedy_frees_a_stuck_run_and_the_tab_follows_it_live(dashboard):
    dashboard.choose("Data set", "Two rival explanations")
    dashboard.see("16 predictors")
    dashboard.fill("Chains", 1)
    dashboard.run()
    dashboard.see("The search is stuck", within=".tab-run")
    dashboard.click("Why?")
    dashboard.see("Replicate against replicate")

    dashboard.click("Modes")
    dashboard.see("2 modes")
    dashboard.see("x9, x10, x11, x12")
    expect(dashboard.page.locator(".chain")).to_have_count(1)

    dashboard.click("Tempering")
    dashboard.see("One chain has no ladder")
    expect(dashboard.page.get_by_text("Replicate against replicate")).to_be_hidden()
    dashboard.click("Slow")
    dashboard.click("Run with 6 chains")
    dashboard.see("Still sampling")
    dashboard.see("Swap rates")
    dashboard.column("paths", "y", until=lambda paths: len(paths) == 6)

    dashboard.click("Full speed")
    dashboard.see("The search has converged", within=".tab-mixing")
    dashboard.column("swap_rates", "value", until=lambda rates: rates and min(rates) > 0.05)
    dashboard.click("Compare runs")
    dashboard.see("Largest differences")
    dashboard.column("comparison", "name", until=lambda names: len(names) == 16)
