"""Figures for a paper, and the command that writes them."""

import io
import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest
from PIL import Image

import ess_core
from ess_app.cli import main
from ess_app.figures import paper
from ess_app.figures.catalogue import all_figures, genome_figure
from ess_core.annotation.placing import place_genes
from ess_core.results import loci
from tests.support.annotations import annotation_of, tiled_gff

SVG = "{http://www.w3.org/2000/svg}"
MARKER, GENE, TRAIT = "$\\bad{x$<script>", "</text><a>$x^2$", "<b>&$\\oops$\x07é"


def texts(svg):
    root = ElementTree.fromstring(svg)
    assert not {f"{SVG}{tag}" for tag in ("script", "a", "b")} & {element.tag for element in root.iter()}
    return [element.text for element in root.iter(f"{SVG}text")]


def run(folder, out, *flags):
    data = [str(folder / "cross.csv"), "--map", str(folder / "map.csv"), "--response", "2g60"]
    main(["run", *data, "--sweeps", "300", "--burn-in", "100", "--out", str(out), *map(str, flags)])


def test_hostile_names_stay_text_and_a_caution_is_printed(result, monkeypatch):
    dataset, lead = result.dataset, result.signals["lead"].iloc[0]
    names = dataset.predictors.names.where(dataset.predictors.names != lead, MARKER)
    hostile = replace(
        result,
        dataset=replace(dataset, response_name=TRAIT, predictors=replace(dataset.predictors, names=names)),
    )
    genes = tiled_gff("123", 1_200_000, 5_000, {"2g61": GENE, "3g120": GENE})
    monkeypatch.setattr(
        loci, "caution", lambda posterior, signal, _: "It is $frail$." * (signal is posterior.signals[0])
    )
    drawn = {
        drawing.name: texts(drawing.content("svg"))
        for drawing in all_figures(hostile, place_genes(annotation_of(genes), dataset.marker_map), 1)
    }
    assert list(drawn) == ["genome", "region_1", "effects", "traces"]
    for name, found in drawn.items():
        assert MARKER + "†" * (name != "region_1") in found
        assert any(TRAIT.replace("\x07", " ") in text for text in found)
        assert "† Caution for signal 1: It is $frail$." in found
    assert "Signal 1†" in drawn["region_1"] and any(GENE in text for text in drawn["region_1"])


def test_sizes_are_a_journals_and_fonts_are_embedded_as_text(result):
    drawing = genome_figure(result)
    picture = Image.open(io.BytesIO(drawing.content("png", "single")))
    assert picture.width == 1_051 and picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    pdf = drawing.content("pdf", "double")
    assert float(re.search(rb"MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) == pytest.approx(183 / 25.4 * 72)
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf


@pytest.mark.parametrize(("name", "is_embedded"), [("Вес", True), ("体重", False)])
def test_a_pdf_has_outlines_for_letters_whose_font_it_could_not_embed(name, is_embedded):
    def draw():
        axes = paper.new_page(89, 30).add_subplot(xticks=[])
        axes.set_yticks([0], [name])
        return axes.figure

    assert (b"/FontFile2" in paper.printed(draw, "pdf")) == is_embedded


def test_the_command_writes_genes_and_figures_and_clears_only_its_own(folder, tmp_path, capsys):
    run(folder, tmp_path, "--genes", folder / "genes.gff3", "--figures", "svg", "--report")
    assert "Genes in or near signal 1, the nearest first:" in capsys.readouterr().out
    figures = tmp_path / "figures"
    assert (
        " ".join(sorted(path.name for path in figures.iterdir()))
        == "effects.svg genome.svg region_1.svg region_2.svg traces.svg"
    )
    table = pd.read_csv(tmp_path / "genes.csv")
    assert (
        " ".join(table) == "set gene name chromosome start end strand distance lead_distance position_unit "
        "biotype description caution"
    )
    assert set(table["strand"]) == {"+", "-"}
    number = table.query("gene == '2g60'")["set"].item()
    assert "2G60→" in texts((figures / f"region_{number}.svg").read_bytes())

    assert '<td class="text"><span title="Does 2G60">' in (tmp_path / "report.html").read_text(
        encoding="utf-8"
    )

    (figures / "genome.png").write_text("mine")
    run(folder, tmp_path, "--overwrite")
    assert [path.name for path in figures.iterdir()] == ["genome.png"] and not (
        tmp_path / "genes.csv"
    ).exists()
    with pytest.raises(SystemExit):
        run(folder, tmp_path, "--overwrite", "--figures", "png")
    assert (figures / "genome.png").read_text() == "mine"


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--figures", "jpg"], "takes svg, pdf, png"),
        (["--genes", "short.gff3"], "cannot be the same assembly"),
    ],
)
def test_a_mistake_is_refused_before_the_run(folder, tmp_path, monkeypatch, capsys, flags, said):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "short.gff3").write_text(tiled_gff("123", 300_000, 2_000))
    with pytest.raises(SystemExit):
        run(folder, tmp_path / "out", *flags)
    assert said in " ".join(capsys.readouterr().err.split()) and not (tmp_path / "out").exists()


def test_a_run_without_signals_has_figures_and_an_empty_table(folder, result):
    flat = ess_core.fit(
        replace(result.dataset, response=result.dataset.response[::-1].copy()),
        prior=ess_core.Prior(tau=50, size_mean=0.1),
        sweeps=100,
        burn_in=20,
    )
    assert ess_core.nearby_genes(flat, folder / "genes.gff3").shape == (0, 13)
    drawn = {each.name: " ".join(texts(each.content("svg", "single"))) for each in all_figures(flat, None)}
    assert all("2g60" in words for words in drawn.values())
    assert "No predictor is likely to have an effect" in drawn["effects"]


def test_matplotlib_is_not_loaded_until_a_figure_is_drawn():
    code = "import sys, ess_app.cli, ess_app.views.results.tab; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
