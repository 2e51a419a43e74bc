"""The Results tab and the report, without a browser."""

import time

import numpy as np
import pandas as pd
import panel as pn
import pytest

import ess_core
from ess_app.plots.results import genome
from ess_app.report import account, passages, report_html
from ess_app.session.state import BrowserState
from ess_app.views.context import Context
from ess_app.views.page import Page
from ess_app.views.results import export
from ess_app.views.results.tab import ResultsTab
from ess_core import InputError, Prior
from ess_core.data.frames import dataset_from_frames
from ess_core.posterior.samples.genotypes import genotype_groups
from ess_core.results.result import posterior_of
from tests.support.exact_results import result_with_draws


class Tab:
    def __init__(self, **state):
        self.page = Page(BrowserState(**state))
        self.view = ResultsTab(Context(self.page))

    def text(self):
        return " ".join(pane.object for pane in self.view.__panel__().select(pn.pane.HTML))

    def see(self, words):
        deadline = time.monotonic() + 120
        while words not in self.text():
            assert time.monotonic() < deadline and not self.page.failure, self.page.failure or self.text()
            self.page.tick()
            time.sleep(0.01)


@pytest.fixture
def tab(result):
    tab = Tab()
    tab.see("No results yet")
    tab.page.state.open_result(result)
    tab.see("2 signals for trait")
    return tab


def test_a_predictor_can_be_looked_up(tab):
    search = tab.view.sections["signals"].search
    search.value = "SNP17"
    tab.see('<h3><span class="name"><span class="name"><span title="snp17">')
    search.value = "snp170"
    tab.see("Did you mean snp17")


def test_the_false_discovery_rate_can_be_chosen(tab, result):
    tab.view.menu.value = "effects"
    tab.see(f"rate of 5% selects <b>{len(result.select())} predictor")
    tab.view.sections["effects"].rate.value = 60
    tab.see(f"rate of 60% selects <b>{len(result.select(0.6))} predictor")
    tab.view.sections["effects"].rate.value = 0
    tab.see("Give a rate above 0")


def test_results_of_other_settings_are_marked(tab):
    tab.page.state.edit(seed=5)
    tab.see("These results are of the last run")


def test_a_run_stopped_in_burn_in_shows_no_sections(tab, stopped_at):
    tab.page.state.open_result(stopped_at(9))
    tab.see("No result yet")
    assert not tab.view.menu.visible and "Where the evidence" not in tab.text()


def test_a_classroom_offers_no_folder(result):
    tab = Tab(local_files=False)
    tab.page.state.open_result(result)
    tab.view.menu.value = "export"
    tab.see("Reproduce this run")
    assert not hasattr(tab.view.sections["export"], "folder")


def test_saving_to_a_folder_replaces_nothing(result, tmp_path):
    (tmp_path / "models.csv").write_text("mine")
    with pytest.raises(InputError, match=r"models\.csv was not written by"):
        export.save_all(result, str(tmp_path))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_download_too_large_for_the_page_is_refused(result, monkeypatch):
    monkeypatch.setattr(export, "MAX_DOWNLOAD_BYTES", 1_000)
    for name in ("run.ess", "data.csv"):
        with pytest.raises(InputError, match="a download can be up to 1 kB"):
            export.for_download(result, name)


@pytest.mark.parametrize("case", ["one predictor", "nothing found", "burn-in"])
def test_the_report_of_a_bare_result(result, stopped_at, case):
    if case == "one predictor":
        bare = ess_core.fit([[1.0], [2], [4], [3]], [1, 2, 4.1, 3], prior=Prior(tau=4), sweeps=50)
    elif case == "nothing found":
        bare = result_with_draws(result.dataset, np.zeros((100, 40), dtype=bool))
    else:
        bare = stopped_at(400)
    page = report_html(bare).decode()
    assert bare.summary.split(".")[0] in page and "Reproduce this run" in page
    assert ("Where the evidence lies" in page) == (case != "burn-in")


def test_the_methods_paragraph_states_this_run(result):
    text = account.methods_text(result)
    for fact in ("40 predictors in 80 samples", "covariates age", "Zellner–Siow", "2,000 sweeps", "(seed 1)"):
        assert fact in text


def test_a_thinned_genome_plot_keeps_the_sets_and_fills_in_on_zoom(result, monkeypatch):
    monkeypatch.setattr(genome, "MAX_MARKS", 6)
    plot = genome.GenomePlot(posterior_of(result))
    assert set(result.credible_sets["predictor"]) <= set(plot.marks.data["name"])
    assert len(plot.marks.data["name"]) < 20
    plot.show_between(0, result.dataset.marker_map["position"].iloc[[0, 3]].diff().iloc[1])
    assert {"snp1", "snp2", "snp3", "snp4"} <= set(plot.marks.data["name"])


def test_filled_genotypes_are_shown_apart():
    X = pd.DataFrame({"gaps": [0, 2, np.nan, 1, 2, 2], "whole": [0, 1, 2, 0, 1, 2], "dose": np.arange(6) / 3})
    dataset = dataset_from_frames(X, [1, 5, 2, 4, 3, 6])
    for predictor, expected in enumerate(["0 2 missing 1 2 2", "0 1 2 0 1 2"]):
        group, labels = genotype_groups(dataset, predictor)
        assert " ".join(labels[index] for index in group) == expected
    assert genotype_groups(dataset, 2) is None


def test_a_few_values_imputed_elsewhere_do_not_hide_the_genotypes():
    dataset = dataset_from_frames([*[0, 1, 2] * 7, 0.8, 1.3], np.arange(23))
    group, labels = genotype_groups(dataset, 0)
    assert labels == ["0", "1", "2", "other"] and np.bincount(group).tolist() == [7, 7, 7, 2]


@pytest.mark.parametrize(
    ("log10", "shown"),
    [(-0.5, "0.32"), (4.2, "16,000"), (900.9999, "1.0 × 10<sup>901</sup>"), (-7.5, "3.2 × 10<sup>−8</sup>")],
)
def test_numbers_beyond_a_float(log10, shown):
    assert passages.power_of_ten(log10) == shown


def test_every_section_is_built_once(tab):
    for key in tab.view.menu.options.values():
        tab.view.menu.value = key
        tab.see(
            {
                "signals": "Where",
                "effects": "How large",
                "models": "Median",
                "fit": "Residuals",
                "export": "Methods",
            }[key]
        )
    built = dict(tab.view.sections)
    tab.view.menu.value = "signals"
    assert tab.view.sections == built and "Working it out" not in tab.text()


def test_the_table_of_signals_gives_the_variance_that_the_file_does(result):
    posterior = posterior_of(result)
    table = passages.signals_table(posterior, posterior.signals, result.diagnosis.verdict)
    assert "Variance explained" in table
    for share in result.signals["variance_explained"]:
        assert f">{share:.0%}<" in table
