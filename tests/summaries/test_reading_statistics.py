"""Association files of every format, regions of them, and matrices of LD."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.data.summaries import association_file
from ess_core.data.summaries import locus as locus_module
from ess_core.data.summaries.departures import wald_to_score
from ess_core.data.summaries.study import SummaryStudy
from ess_core.support.errors import InputError
from tests.support.summary_files import FORMATS, VARIANTS, N, locus, panel_vcf, prepared, written


def assert_as_simulated(data, of_odds=False):
    table, r = locus().table, np.corrcoef(locus().y, locus().doses)[0, 1:]
    if of_odds:
        z = table["z"].to_numpy() * wald_to_score(table["z"].to_numpy(), table["se"].to_numpy())
        r = z / np.sqrt(z**2 + N - 2)
    assert list(data.predictors.names) == list(table["id"])
    assert list(data.account.counted_alleles) == list(table["ea"])
    assert data.n == N
    assert data.response_correlations == pytest.approx(r, abs=1e-5)
    assert data.predictors.correlations[0, 1:] == pytest.approx(
        (1 - data.ridge) * np.corrcoef(locus().panel)[0, 1:]
    )
    assert list(data.marker_map["position"]) == list(table["pos"])
    assert set(data.variants["check"]) == {"agrees"}


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_data(name):
    text = written(locus().table, name, sep=" " if name in ("REGENIE", "FINEMAP") else "\t")
    assert_as_simulated(prepared(text, n=None if "=n" in FORMATS[name] else N), "=odds" in FORMATS[name])


def test_gwas_vcf_with_two_traits():
    lines = ["##fileformat=VCFv4.2", "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tbmi\theight"]
    for row in locus().table.itertuples():
        keys, cell = (
            ("ES:SE:SS", f"{row.beta}:{row.se}") if row.Index % 2 else ("SE:ES:SS", f"{row.se}:{row.beta}")
        )
        lines.append(f"7\t{row.pos}\t{row.id}\t{row.oa}\t{row.ea}\t.\tPASS\t.\t{keys}\t1:1:9\t{cell}:{N}")
    assert_as_simulated(prepared("\n".join(lines), response="height"))
    with pytest.raises(InputError, match="several traits: bmi, height"):
        prepared("\n".join(lines), response="weight")


@pytest.mark.parametrize(
    "save",
    [
        lambda table: gzip.compress(written(table).encode()),
        lambda table: written(table, sep=";", decimal=",", lineterminator="\r\n").encode("utf-8-sig"),
        lambda table: written(table).encode("utf-16"),
        lambda table: written(table.assign(n="3,000", pos=table["pos"].map("{:,}".format))),
        lambda table: written(
            table.assign(n="3.000", pos=table["pos"].map("{:_}".format).str.replace("_", "."))
        ),
        lambda table: "# Height, adjusted for age\n\n" + written(table, sep=",", quoting=1) + ",,,\n",
        lambda table: written(table.assign(ea=table["ea"].str.lower(), chr="chr7")),
        lambda table: "".join(f"  {line}  \n" for line in written(table).replace("\t", "   ").splitlines()),
    ],
)
def test_ways_of_saving(save):
    assert_as_simulated(prepared(save(locus().table)))


def test_a_p_value_too_small_for_a_float_still_gives_its_z():
    rows = pd.DataFrame({"beta": [-1.0, 1.0, 1.0], "p": ["1e-400", "0.05", "0"]})
    z = association_file.with_statistics(rows)["z"]
    assert list(z) == pytest.approx([-42.8264, 1.96, np.nan], abs=1e-3, nan_ok=True)


def test_cases_and_controls_give_the_effective_number():
    text = pd.read_csv(io.StringIO(written(locus().table, "SAIGE")), sep="\t").assign(N_case=500, N_ctrl=4500)
    assert prepared(text.to_csv(index=False)).n == 1_800


def test_an_unknown_header_is_answered_with_its_columns_and_can_be_named():
    text = written(locus().table).replace("BETA\tSE", "Wirkung\tFehler")
    with pytest.raises(InputError, match=r"Wirkung, Fehler.*--columns"):
        prepared(text)
    assert_as_simulated(prepared(text, columns=("beta=Wirkung", "se=Fehler")))


def test_alleles_of_no_known_convention_are_asked_about():
    text = written(locus().table).replace("A1\tA2", "Allele2\tAllele1")
    with pytest.raises(InputError, match="which allele"):
        prepared(text)
    assert_as_simulated(prepared(text, columns=("effect_allele=Allele2", "other_allele=Allele1")))


def test_n_must_come_from_somewhere():
    with pytest.raises(InputError, match="--n"):
        prepared(written(locus().table, "BOLT-LMM"))


def test_a_long_file_lists_its_regions_and_gives_the_one_that_is_chosen(monkeypatch):
    monkeypatch.setattr(association_file, "_ROWS_AT_ONCE", 50)
    monkeypatch.setattr(locus_module, "_MOST_ROWS", 100)
    table = locus().table
    others = [
        table.assign(chr=name, id=table["id"] + name, beta=table["beta"] / k)
        for name, k in [("2", 3), ("X", 2)]
    ]
    text = written(pd.concat([others[0], table, others[1]]))
    with pytest.raises(InputError, match="180 variants") as raised:
        prepared(text)
    regions = [answer.changes["region"] for answer in raised.value.answers]
    assert [region.partition(":")[0] for region in regions] == ["7", "X", "2"]
    assert_as_simulated(prepared(text, region=regions[0]))
    with pytest.raises(InputError, match="chromosomes 2, 7, X"):
        prepared(text, region="9")


def test_a_file_without_positions_is_cut_by_those_of_the_panel():
    table = locus().table
    assert prepared(written(table, "LDSC"), region=f"chr7:0-{table['pos'][29]}").p == 30


def _npy(matrix):
    np.save(buffer := io.BytesIO(), matrix.to_numpy())
    return buffer.getvalue()


@pytest.mark.parametrize(
    "save",
    [
        lambda ld: ld.to_csv(sep=" ", header=False, index=False).replace("\n", " \n"),
        lambda ld: ld.iloc[::-1, ::-1].to_csv(),
        lambda ld: ld.iloc[::-1, ::-1].to_csv(sep="\t", index_label=False),
        lambda ld: ld.iloc[::-1, ::-1].to_csv(sep=";", decimal=",", index=False),
        lambda ld: pd.DataFrame(ld.to_numpy()).to_csv(),
        lambda ld: "\n".join("\t".join(map(str, row[: j + 1])) for j, row in enumerate(ld.to_numpy())),
        _npy,
    ],
)
def test_ways_of_saving_a_matrix(save):
    assert_as_simulated(prepared(written(locus().table), save(locus().ld(locus().panel)), "matrix.txt"))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda ld: ld**2, "r², and not r"),
        (lambda ld: ld.iloc[1:, 1:], "has 60 variants and panel.ld has 59"),
        (lambda ld: ld.iloc[:-1], "not a square matrix"),
        (lambda ld: ld * 2, "diagonal is not 1"),
        (
            lambda ld: ld.sample(frac=1, random_state=0).pipe(lambda rows: rows[rows.index]),
            "different orders",
        ),
    ],
)
def test_a_matrix_that_cannot_be_right_is_refused(spoil, cause):
    signs = np.resize([1, -1, 1], VARIANTS)
    table, ld = locus().table, locus().ld(locus().panel * signs[:, None])
    with pytest.raises(InputError, match=cause):
        prepared(
            written(table.assign(beta=table["beta"] * signs)),
            spoil(ld).to_csv(header=False, index=False),
            "panel.ld",
        )


def test_a_matrix_under_a_title_is_not_taken_for_genotypes():
    with pytest.raises(InputError, match="seems to be a matrix of LD"):
        prepared(written(locus().table), "LD of the locus\n\n" + locus().ld().to_csv(), "matrix.csv")


def test_too_wide_a_matrix_is_refused_at_its_first_row():
    with pytest.raises(InputError, match="10,001 variants, and a run takes 10,000"):
        prepared(written(locus().table), "1" + " 0.5" * 10_000 + "\n", "panel.ld")


def test_rows_of_nan_are_left_out_and_rounding_is_mended():
    ld = locus().ld(locus().panel[:, :50]).round(2)
    ld.loc["rs3"] = ld["rs3"] = np.nan
    data = prepared(written(locus().table), ld.to_csv(na_rep="nan"), "panel.csv", panel_size=50)
    assert data.account.left_out["constant or missing in the panel"] == ("rs3",)
    assert np.linalg.eigvalsh(data.predictors.correlations).min() >= 0.99 * data.ridge


def test_dropped_files_are_known_by_their_contents():
    def drop(**texts):
        return read_study(InputFile(f"{name}.txt", text.encode()) for name, text in texts.items())

    simulated = locus()
    statistics, panel = written(simulated.table), panel_vcf(simulated.table, simulated.panel)
    bare = {
        "b": simulated.ld().to_csv(header=False, index=False),
        "a": simulated.table[["z", "n"]].to_csv(index=False),
    }
    assert [report.role for report in drop(b=panel, a=statistics).files] == ["statistics", "ld"]
    assert drop(**bare).dataset("a").p == VARIANTS
    with pytest.raises(InputError, match="need LD"):
        drop(a=statistics).dataset("a")
    traits = "id,y\n" + "".join(f"s{i},{i % 7}\n" for i in range(400))
    assert not isinstance(
        drop(results=written(simulated.table, "GEMMA"), b=panel, pheno=traits), SummaryStudy
    )
    assert not isinstance(drop(table="id,A1,B,P,z\na,1,2,3,4\nb,2,1,4,4\nc,0,5,1,2\n"), SummaryStudy)
