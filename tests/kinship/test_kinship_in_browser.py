"""From a trait that runs in families, through the concern and the switch, to the signals that survive."""

from playwright.sync_api import expect

from ess_core.examples.catalogue import EXAMPLES


def test_from_false_signals_to_those_that_survive(dashboard):
    page, example = dashboard.page, EXAMPLES["families"]
    switch = page.locator(".kinship-switch input")
    dashboard.choose("Data set", example.title)
    dashboard.choose("Model", "Plain")
    dashboard.fill("Sweeps", 1000)
    dashboard.tab("Data")
    dashboard.see("Kinship, from the markers", within=".structure")
    dashboard.column("components_dots", "x", until=lambda x: len(x) == 320)
    dashboard.tab("Run")
    dashboard.run()
    dashboard.see("Concern: relatives resemble each other", within=".model-verdict")
    expect(switch).not_to_be_checked()

    dashboard.run("Allow for relatedness")
    expect(switch).to_be_checked()
    dashboard.see("No concern about the model or the data", within=".model-verdict")
    cold = dashboard.column("background_share", "y", until=lambda lines: lines and len(lines[-1]) > 50)[-1]
    assert 0 < min(cold) < max(cold) < 1
    dashboard.click("Before and after")
    dashboard.see("Relatedness could explain", within=".before-and-after")
    dashboard.see("still hold", within=".before-and-after")
    dashboard.see("unproven rather than false", within=".before-and-after")
    dashboard.see("2 signals for trait", within=".findings")

    switch.click()
    dashboard.tab("Run")
    dashboard.see("The data have changed since this run")
