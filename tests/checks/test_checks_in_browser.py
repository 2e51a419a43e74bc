"""From a typing error to the right signal."""

import pandas as pd
from playwright.sync_api import expect

from tests.support.app import write_cross

SAMPLE = "<i>rat</i>"


def load_with_typing_error(dashboard, tmp_path):
    paths = write_cross(tmp_path)
    genotypes, phenotypes = (pd.read_csv(path, index_col=0).rename({"rat5": SAMPLE}) for path in paths)
    phenotypes.loc[SAMPLE, "weight"] = 300
    genotypes.to_csv(paths[0])
    phenotypes[["weight"]].to_csv(paths[1])
    dashboard.upload(*paths)
    dashboard.see("60 samples and 40 predictors")
    dashboard.tab("Run")


def test_one_press_of_run_gives_the_right_signal_and_the_reason_for_the_model(dashboard, tmp_path):
    dashboard.choose("Data set", "Two rival explanations")  # Its model must not carry on to the files.
    expect(dashboard.field("Model")).to_contain_text("Plain")
    load_with_typing_error(dashboard, tmp_path)
    dashboard.run()
    dashboard.see("1 value of weight pulled in", within=".tab-run")
    dashboard.see("No concern about the model or the data", within=".model-verdict")
    dashboard.tab("Results")
    dashboard.see(f"because it lies far out. In weight, sample {SAMPLE}", within=".chosen-model")
    dashboard.see("m7", within=".findings .signal")
    expect(dashboard.page.get_by_text("These results are of the last run")).to_have_count(0)
    dashboard.click("Show the plain fit")
    dashboard.see("A sample lies far out", within=".plain-fit")
    expect(dashboard.page.locator(".plain-fit tr", has_text="m7").locator("td").nth(1)).to_have_text(">0.99")


def test_the_plain_model_gives_a_concern_whose_remedy_gives_the_right_signal(dashboard, tmp_path):
    page = dashboard.page
    load_with_typing_error(dashboard, tmp_path)
    dashboard.choose("Model", "Plain")
    dashboard.see(f"sample {SAMPLE} (300) lies", within=".model-verdict")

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
