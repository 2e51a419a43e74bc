"""What a Python user can do without the page or the command."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import ess_app
import ess_core
from ess_app.cli import main
from ess_core import InputError
from ess_core.data.options import Options
from ess_core.results.manuscript import manuscript_table
from ess_core.results.result import posterior_of
from ess_core.scan.traits import choose_traits
from tests.support.annotations import tiled_gff
from tests.support.scans import QUICK_FLAGS, ROOT, Files

SAMPLES = ROOT / "assets" / "samples"
QUICK = {"sweeps": 100, "burn_in": 50, "chains": 2}


@pytest.fixture(scope="module")
def result():
    data = ess_core.read(
        [SAMPLES / "genotypes.vcf", SAMPLES / "phenotypes.csv"], "weight", covariates=["sex"]
    )
    return ess_core.fit(data, sweeps=1_000)


@pytest.mark.parametrize("name", ["genotypes.vcf", "genotypes.bed", "genotypes.hmp.txt"])
def test_the_raising_allele_is_the_same_whichever_one_a_file_counts(result, name, tmp_path):
    data = ess_core.read([SAMPLES / name, SAMPLES / "phenotypes.csv"], "weight", covariates=["sex"])
    ess_core.fit(data, sweeps=1_000).save(tmp_path / "run.ess")
    found, expected = (run.signals.set_index("lead") for run in (ess_core.load(tmp_path / "run.ess"), result))
    assert found["raising_allele"].to_dict() == expected["raising_allele"].to_dict()
    assert set(found["raising_allele"]) <= set("ACGT") and (found["effect"] < 0).any()
    assert ((found["raising_allele"] == found["counted_allele"]) == (found["effect"] > 0)).all()


def test_the_table_for_a_paper_has_the_numbers_of_the_signals(result):
    table, signals = manuscript_table(posterior_of(result), result.diagnosis.verdict), result.signals
    shown = pd.DataFrame(table.rows, signals.index, table.header)
    effects = shown["Effect (95% interval)"].str.replace("−", "-").str.split().str[0].astype(float)
    assert shown["Lead"].tolist() == signals["lead"].tolist() and "allowing for sex" in table.caption
    assert effects.to_numpy() == pytest.approx(signals["effect"], abs=0.05)
    assert table.html() in result._repr_html_() and repr(result) == result.summary


def test_a_displayed_result_keeps_names_as_text():
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 4)), columns=["<b>m</b>", *"xyz"])
    shown = ess_core.fit(X, 3 * X.iloc[:, 0].to_numpy() + np.cos(np.arange(60)), sweeps=300)._repr_html_()
    assert "<b>" not in shown and shown.count("&lt;b&gt;m") > 1


def test_fit_takes_a_map_and_covariates_by_name(result):
    X, places = (pd.read_csv(SAMPLES / name, index_col=0) for name in ("genotypes.csv", "map.csv"))
    traits = pd.read_csv(SAMPLES / "phenotypes.csv", index_col=0)
    files = [SAMPLES / name for name in ("genotypes.csv", "phenotypes.csv", "map.csv")]
    expected = ess_core.fit(ess_core.read(files, "weight", covariates=["sex"]), **QUICK).signals
    for given in (places, places.reset_index(), places.iloc[::-1, ::-1]):
        found = ess_core.fit(X.join(traits["sex"]), traits["weight"], covariates="sex", map=given, **QUICK)
        pd.testing.assert_frame_equal(found.signals, expected)
    for change, message in (
        ({"covariates": ["sx"]}, "sx"),
        ({"map": places.rename(index=str.upper)}, "names no"),
    ):
        with pytest.raises(InputError, match=message):
            ess_core.fit(X, traits["weight"], **change)


def test_each_figure_is_matplotlibs_and_keeps_its_text_when_saved(result):
    genes, lead = SAMPLES / "genes.gff3", result.signals.at[2, "lead"]
    figures = [ess_app.plot(result, kind) for kind in ("genome", "effects", "traces")]
    figures += [ess_app.plot(result, "region", at=at, genes=genes, width="single") for at in (2, lead)]
    assert all(isinstance(figure, Figure) for figure in figures)
    assert figures[-1].get_figwidth() * 25.4 == pytest.approx(89)
    assert figures[-1]._repr_png_() == figures[-2]._repr_png_()
    figures[0].savefig(file := io.StringIO(), format="svg")
    assert f">{lead}</text>" in file.getvalue()
    for wrong in ({"kind": "manhattan"}, {"kind": "region", "at": 99}, {"kind": "region", "at": "nobody"}):
        with pytest.raises(InputError):
            ess_app.plot(result, **wrong)


def test_the_report_is_written_and_cannot_replace_a_table(result, tmp_path):
    written = ess_app.report(result, tmp_path / "weight.html").read_text("utf-8")
    assert "Table for a paper" in written and result.dataset.sample_ids[0] not in written
    with pytest.raises(InputError, match=r"\.html"):
        ess_app.report(result, tmp_path / "genotypes.csv")


def test_a_scan_gives_the_commands_tables_with_genes_and_cis_and_trans(tmp_path):
    files, out, genes = Files(tmp_path, traits=2), tmp_path / "out", tmp_path / "genes.gff3"
    files.positions["position"] = (1 + files.positions["position"] * 100_000).astype(int)
    files.phenotypes.columns = ["2g0", "3g20"]  # The first is at its own signal, m10.
    genes.write_text(tiled_gff("123", 5_000_000, 50_000))
    command = ["scan", *files.arguments(), *QUICK_FLAGS, "--workers", "1", "--out", str(out)]
    main([*command, "--traits", "1-1", "--genes", str(genes), "--figures", "svg"])
    assert ">Cis</text>" in (out / "figures" / "scan.svg").read_text("utf-8")
    main(command)
    assert not (out / "genes.csv").exists() and not (out / "figures" / "scan.svg").exists()
    main([*command, "--genes", str(genes)])

    scan = ess_core.scan(files.write().values(), genes=genes, workers=1, **QUICK)
    credible = scan.signals.query("strength == 'credible'")
    assert credible[["lead", "cis_or_trans"]].to_numpy().tolist() == [["m10", "cis"], ["m1", "trans"]]
    for name, table in (
        ("signals", scan.signals),
        ("genes", scan.genes),
        ("traits", scan.traits.reset_index()),
    ):
        written = pd.read_csv(out / f"{name}.csv").select_dtypes("number").dropna(axis=1)
        assert written.to_numpy() == pytest.approx(
            table.astype(dict.fromkeys(written, float))[written.columns].to_numpy()
        )
    alone = ess_core.nearby_genes(scan.result("2g0"), genes).set_index("gene")["distance"]
    assert scan.genes.query("trait == '2g0'").set_index("gene")["distance"].to_dict() == alone.to_dict()
    assert isinstance(ess_app.plot(scan), Figure)
    with pytest.raises(InputError, match="Did you mean sweeps"):
        ess_core.scan(files.write().values(), sweps=10)


def test_traits_are_chosen_by_a_range_or_a_pasted_column(tmp_path):
    files = Files(tmp_path, traits=5)
    files.phenotypes.columns = ["a-1", "body weight", "body", "c", "age"]
    study = files.study()

    def chosen(*entries):
        return choose_traits(study, Options(covariates=("body",)), entries)[0]

    assert chosen("a-1..c") == chosen("a-1-c") == chosen("1-3") == ["a-1", "body weight", "c"]
    assert chosen("c body weight\ta-1", "age") == ["c", "body weight", "a-1", "age"]
    for entry, message in (
        ("2-9", "from 1 to 4"),
        ("c agee", "'agee'. Did you mean age"),
        ("no such", "'no such'"),
    ):
        with pytest.raises(InputError, match=message):
            chosen(entry)
