import numpy as np
import pytest

from tests.support.browser.plots import point_at


def test_four_responses_are_picked_run_and_read_from_the_forest_plot(dashboard, tables, files):
    page, (X, Y) = dashboard.page, tables
    Y["kidney"] = np.random.default_rng(1).normal(size=len(Y))
    Y.to_csv(files[1])
    dashboard.upload(*files)
    dashboard.see("80 samples and 30 predictors")
    dashboard.click("Add responses")
    for name in Y.columns[1:]:
        dashboard.field("Together with").locator("input").fill(name)
        page.locator("[role=listbox]:visible").get_by_text(name, exact=True).click()
        dashboard.button(name).wait_for()
    dashboard.tab("Data")
    dashboard.see("Response 4, kidney")
    dashboard.run()

    dashboard.tab("Results")
    dashboard.see("2 signals for liver, fat, heart and kidney")
    dashboard.see("It raises liver, and lowers fat. Any effect on heart or kidney is unclear.")
    dashboard.click("Responses")
    dashboard.see("Residual correlations")
    responses, effects, filled = (dashboard.column("forest", name) for name in ("response", "effect", "fill"))
    assert responses == 2 * list(Y)
    clear = {
        name: effect for name, effect, is_filled in zip(responses, effects, filled, strict=True) if is_filled
    }
    _, m3, m20 = np.linalg.lstsq(np.column_stack([np.ones(len(X)), X[["m3", "m20"]]]), Y / Y.std())[0]
    assert clear == pytest.approx({"liver": m3[0], "fat": m3[1], "heart": m20[2]}, abs=0.05)
    point_at(page, "effects_by_response", "forest", ["effect", "row"], effects.index(clear["fat"]), "fat")

    dashboard.click("Compare with separate runs")
    dashboard.see("Both ways find the same signals.", within=".separate-runs")
