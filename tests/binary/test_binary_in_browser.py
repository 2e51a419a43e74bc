"""Cases and controls on the page."""

import re


def test_pima_gives_an_odds_ratio(dashboard, shared_data):
    dashboard.upload(shared_data / "tables" / "pima.csv")
    dashboard.see("532 samples", ".data-summary")
    dashboard.choose("Response", "type")
    dashboard.see("The cases are the 177 samples in which type is Yes")
    dashboard.tab("Run")
    dashboard.run()
    dashboard.tab("Results")
    dashboard.see(re.compile(r"Each unit of glu has an odds ratio of 1\.03\d \(1\.02\d to 1\.04\d\)"))
    assert sum(dashboard.column("case_shares", "cases")) == 177
