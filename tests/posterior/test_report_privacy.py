"""A report is mailed, so it holds nothing of single samples, and no folder's name, unless that is asked."""

import re
from base64 import b64decode
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from bokeh.models import ColumnDataSource

import ess_core
from ess_app.cli import main
from ess_app.report import blocks, document, report_html
from ess_app.report.files import SAMPLES_IN, content, table_names
from ess_app.report.privacy import without_samples
from ess_app.views.context import Context
from ess_app.views.page import Page
from ess_app.views.results.export import Export
from ess_core.annotation.placing import place_genes
from ess_core.annotation.reading import read_annotation
from ess_core.data.withholding import with_samples_withheld
from ess_core.results.analysis import Difference
from ess_core.results.earlier import Earlier
from ess_core.results.result import posterior_of
from tests.support.app import example_state

N = 83  # No other column of a plot is about this long.
FAR_OUT = 987.6


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Samples are lost and excluded, and one lies far out and carries a signal alone."""
    folder, rng = tmp_path_factory.mktemp("private-folder"), np.random.default_rng(1)
    ids = pd.Index([f"patient{i}" for i in range(N + 2)], name="id")
    X = pd.DataFrame(rng.binomial(2, 0.4, (N + 2, 12)), ids).add_prefix("m")
    X["rare"], X["dose"] = (ids == "patient7") * 1, rng.normal(size=N + 2)
    traits = pd.DataFrame({"height": 150 + 90 * X["m3"] + 70 * X["dose"] + rng.normal(0, 9, N + 2)})
    traits.loc["patient7"], traits.loc["patient8"] = FAR_OUT, np.nan
    X.to_csv(folder / "markers.csv"), traits.to_csv(folder / "traits.csv")
    data = [folder / "markers.csv", "--phenotypes", folder / "traits.csv", "--exclude-samples", "patient9"]
    run = ["--response", "height", "--sweeps", 300, "--out", folder / "out", "--report-samples"]
    main(["run", *map(str, data + run), "--model", "plain"])
    return folder


@pytest.fixture(scope="module")
def result(folder):
    run = ess_core.load(folder / "out" / "run.ess")
    notes = (*run.dataset.notes, "Repeated IDs were renamed: patient3 as patient3.1.", "Coded 12 markers.")
    changes = [Difference("exclude_samples", (), ("patient9",))]
    earlier = Earlier.of(posterior_of(run), run.verdict, changes)
    return replace(run, dataset=replace(run.dataset, notes=notes), earlier=earlier)


def with_tables_unpacked(report):
    page = report.decode()
    tables = re.findall(r'href="data:application/octet-stream;base64,([^"]*)"', page)
    return page + "".join(b64decode(table).decode() for table in tables)


def test_the_report_names_no_sample_or_folder_and_still_says_what_is_wrong(result):
    page = with_tables_unpacked(report_html(result))
    assert not re.findall(rf".{{40}}(?:patient\d|private-folder|\({FAR_OUT}\))", page)
    said = ("1 sample lies", "It rests on 1 sample", "Left out 1 sample (excluded).", "Coded 12 markers.")
    for words in (*said, "ess run markers.csv", "--exclude-samples &#", "predictor,pip", "cast doubt"):
        assert words in page


def test_the_report_holds_them_when_asked(folder):
    page = with_tables_unpacked((folder / "out" / "report.html").read_bytes())
    for words in ("patient50", f"patient7 ({FAR_OUT})", str(folder / "markers.csv"), "sample,observed"):
        assert words in page


@pytest.mark.parametrize("with_samples", [False, True])
def test_no_plot_has_a_dot_for_each_sample(result, with_samples, monkeypatch):
    sources, embed = [], document.components

    def note_sources(plots, **options):
        sources.extend(source for plot in plots.values() for source in plot.select(ColumnDataSource))
        return embed(plots, **options)

    monkeypatch.setattr(document, "components", note_sources)
    report_html(result, with_samples=with_samples)
    columns = [np.asarray(column) for source in sources for column in source.data.values()]
    assert any(len(column) == N for column in columns) == with_samples


def test_a_group_of_one_has_no_mark(result):
    withheld = posterior_of(replace(result, dataset=with_samples_withheld(result.dataset)))
    plot = blocks.predictor(withheld, result.dataset.predictors.names.get_loc("rare")).content[0]
    assert [list(each.data_source.data["x"]) for each in plot.renderers[1:]] == [[0]]


def test_the_export_section_marks_the_tables_that_name_every_sample(result):
    naming = {name for name in table_names(result) if b"patient50" in content(result, name)}
    assert naming and naming <= set(SAMPLES_IN)
    view = Export(result).view(Context(Page(example_state())))
    shown = "".join(str(getattr(part, "object", "")) for part in view.select())
    assert "Holds every sample’s ID and value" in shown and "the saved run holds" in shown


def test_the_genes_are_not_given_by_their_folder(result, folder):
    places = {"chromosome": pd.Categorical(["1"] * 14, ordered=True), "position": np.arange(1, 15) * 10**6}
    marker_map = pd.DataFrame(places, result.dataset.predictors.names)
    (folder / "genes.bed").write_text("1\t3990000\t4010000\tgrowth\n1\t13990000\t14010000\tlast\n")
    genes = place_genes(read_annotation(ess_core.InputFile(folder / "genes.bed")), marker_map)
    page = report_html(replace(result, dataset=replace(result.dataset, marker_map=marker_map)), genes)
    assert b"genes.bed" in page and b"private-folder" not in page


def test_files_of_one_name_stay_apart_without_their_folders(result):
    names = ("/home/a/calls.csv", r"C:\Users\b\calls.csv", "beside/traits.csv")
    origin = replace(result.dataset.provenance, files=tuple(map(ess_core.InputFile, names)))
    files = with_samples_withheld(replace(result.dataset, provenance=origin)).files
    assert [file.name for file in files] == ["folder1/calls.csv", "folder2/calls.csv", "beside/traits.csv"]


def test_the_choice_of_the_model_names_no_sample_either(result):
    chosen = ess_core.fit(result.dataset, sweeps=300)
    assert "patient7" in chosen.summary
    page = with_tables_unpacked(report_html(chosen))
    assert "pulled in" in page and not re.findall(rf"patient\d|\({FAR_OUT}\)", page)


def test_the_table_of_group_means_in_a_report_has_no_group_of_one_sample():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"site": ["lone", *np.resize(list("abc"), 60)], "x": rng.normal(size=61)})
    result = ess_core.fit(X, 3.0 * (X["site"] == "a") + rng.normal(size=61), model="plain", sweeps=300)
    assert list(result.group_means["samples"]) == [20, 20, 20, 1]
    assert list(without_samples(result).group_means["samples"]) == [20, 20, 20]
