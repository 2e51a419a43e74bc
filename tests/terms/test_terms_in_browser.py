"""A dominant signal, an interaction and a search by chromosome, on the page."""

import re

import numpy as np
from playwright.sync_api import expect

from ess_core.examples.catalogue import EXAMPLES


def test_a_signal_names_its_mode_and_its_plot_shows_it(dashboard):
    dashboard.choose("Data set", EXAMPLES["intercross"].title)
    dashboard.click("Options")
    dashboard.choose("Dominance", "On")
    dashboard.fill("Sweeps", 1000)
    dashboard.run()
    dashboard.see("D4M12 × D6M5", within=".top-table")
    dashboard.tab("Results")
    dashboard.see("The B allele is recessive", within=".findings")
    dashboard.see("It acts only where sex is male", within=".findings")
    dashboard.see("D1M9", within=".predictor")
    none, one, two = np.mean([dashboard.column(f"group_means_{sex}", "mean") for sex in (0, 1)], axis=0)
    assert abs(one - none) < 0.3 and two - one > 0.9


def test_kinship_from_the_other_chromosomes_is_offered_beside_a_result_with_kinship(dashboard):
    dashboard.choose("Data set", EXAMPLES["families"].title)
    dashboard.fill("Sweeps", 1000)
    dashboard.run()
    dashboard.tab("Results")
    dashboard.run("Leave each chromosome out")
    expect(dashboard.page.locator(".loco-switch input")).to_be_checked()
    dashboard.tab("Results")
    dashboard.see("Each chromosome was searched by itself", within=".findings")
    dashboard.tab("Mixing")
    dashboard.see("which fared worst")
    dashboard.click("Modes")
    dashboard.see("A map of the modes")
    dashboard.click("Compare runs")
    dashboard.see("Stability index")
    expect(dashboard.page.get_by_text(re.compile("Something went wrong|^nan$"))).to_have_count(0)
