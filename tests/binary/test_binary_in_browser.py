"""Cases and controls on the page."""


def test_pima_gives_an_odds_ratio(dashboard, shared_data):
    dashboard.upload(shared_data / "tables" / "pima.csv")
    dashboard.see("532 samples", ".data-summary")
    dashboard.choose("Response", "type")
    dashboard.see("The cases are the 177 samples in which type is Yes")
    dashboard.tab("Run")
    dashboard.run()
    dashboard.tab("Results")
    dashboard.see("Each unit of glu has an odds ratio of 1.036")
    assert sum(dashboard.column("case_shares", "cases")) == 177
