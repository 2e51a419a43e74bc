"""What the report, the page and the figures say of a result, whatever its scale and its kind of data."""

import shlex

import numpy as np
import panel as pn
import pytest

import ess_core
from ess_app.figures.catalogue import all_figures, effects_figure
from ess_app.report import account, report_html
from ess_app.report.files import content, table_names
from ess_app.session.state import BrowserState
from ess_app.views.context import Context
from ess_app.views.page import Page
from ess_app.views.results.tab import ResultsTab
from ess_core import Prior
from ess_core.annotation.placing import place_genes
from ess_core.annotation.reading import read_annotation
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from tests.support.annotations import tiled_gff
from tests.support.app import until, write_cross
from tests.support.summary_files import sums_of

QUICK = {"sweeps": 200, "burn_in": 50}


@pytest.fixture(scope="module")
def ranked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cross")
    places = "".join(f"m{j},1,{10_000 * j + 1}\n" for j in range(40))
    (folder / "map.csv").write_text(f"marker,chr,pos\n{places}")
    files = [*write_cross(folder), folder / "map.csv"]
    return ess_core.fit(ess_core.read(files, "weight", transform="rank-normal"), **QUICK)


@pytest.fixture(scope="module")
def from_sums():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(100, 30))
    y = X[:, 7] + rng.normal(size=100)
    sums = sums_of(X, y, [f"x{j}" for j in range(30)])
    return fit_dataset(sums, Prior(), Settings(**QUICK))


def test_a_transformed_effect_is_never_labelled_as_the_traits_own(ranked):
    scale = "normal scores of weight"
    report = report_html(ranked, with_samples=True).decode()
    for label in ("Change in", "Observed", "Fitted", "Effects are in units of", "We regressed the"):
        assert f"{label} {scale}" in report and f"{label} weight" not in report
    assert f"Change in {scale}".encode() in effects_figure(ranked).content("svg")
    assert scale in ranked.summary and scale.encode() in content(ranked, "summary.json")


def test_the_shown_command_has_the_genes(ranked, tmp_path):
    (path := tmp_path / "genes.gff3").write_text(tiled_gff("1", 400_000, 5_000))
    genes = place_genes(read_annotation(ess_core.InputFile(str(path))), ranked.dataset.marker_map)
    assert shlex.join(["--genes", str(path)]) in account.again(ranked, genes).content[0]


def test_a_result_without_samples_has_a_report_tables_and_figures(from_sums):
    report = report_html(from_sums, with_samples=True).decode()
    assert all(words in report for words in ("1 signal for y", "<h2>Effects</h2>", "<h2>Models</h2>"))
    assert "<h2>Fit</h2>" not in report and "ess run " not in report
    assert report_html(from_sums).count(b"<h2>") == report.count("<h2>")
    assert all(content(from_sums, name) for name in table_names(from_sums))
    assert all(b"<svg" in figure.content("svg") for figure in all_figures(from_sums, None))


def test_a_result_without_samples_has_every_section_but_the_fit(from_sums):
    page = Page(BrowserState())
    tab = ResultsTab(Context(page))
    page.state.result = from_sums

    def words():
        return " ".join(pane.object for pane in tab.__panel__().select(pn.pane.HTML))

    headings = {"signals": "Most correlated", "effects": "How large", "models": "best", "export": "Methods"}
    for key, heading in headings.items():
        tab.menu.value = key
        until(lambda key=key: key in tab.sections or page.failure or "went wrong" in words(), page.tick)
        assert heading in words() and not page.failure
    assert list(tab.menu.options.values()) == list(headings)
