"""From a typing error, through its concern and its remedy, to the right signal."""

import pandas as pd
from playwright.sync_api import expect

from tests.support.app import write_cross

SAMPLE = "<i>rat</i>"


def test_from_a_typing_error_to_the_right_signal(dashboard, tmp_path):
    paths = write_cross(tmp_path)
    genotypes, phenotypes = (pd.read_csv(path, index_col=0).rename({"rat5": SAMPLE}) for path in paths)
    phenotypes.loc[SAMPLE, "weight"] = 300
    genotypes.to_csv(paths[0])
    phenotypes[["weight"]].to_csv(paths[1])
    page = dashboard.page
    dashboard.upload(*paths)
    dashboard.see("60 samples and 40 predictors")
    dashboard.tab("Run")
    dashboard.see(f"sample {SAMPLE} (300) is", within=".model-verdict")

    dashboard.run()
    dashboard.see("The search has converged", within=".tab-run")
    dashboard.see("Concern: a sample lies far out", within=".model-verdict")
    dashboard.click("Details")
    dashboard.see("A sample lies far out", within=".concern")
    assert dashboard.column("sketch", "name")[5] == SAMPLE
    expect(page.locator(".findings")).not_to_contain_text("has an effect")

    dashboard.click(f"Leave out {SAMPLE}")
    dashboard.see("m7 has an effect", within=".findings")
    dashboard.see("No concern about the model or the data", within=".findings")
    expect(page.locator(".before-and-after tr", has_text="m7").locator("td").last).to_have_text(">0.99")
    expect(page.locator(".concern")).to_have_count(0)

    dashboard.click("Try other priors")
    dashboard.see("stays above 80% under all of these priors", within=".sensitivity")
