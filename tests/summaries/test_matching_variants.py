"""Variants and alleles are matched between the statistics and the panel, and every one is accounted for."""

import numpy as np
import pandas as pd
import pytest

from ess_core.support.errors import InputError
from tests.support.summary_files import VARIANTS, locus, panel_vcf, prepared, written

COMPLEMENT = {"A": "T", "T": "A", "C": "G", "G": "C"}


def on_other_strand(table, rows):
    table = table.copy()
    table.loc[rows, ["ea", "oa"]] = table.loc[rows, ["ea", "oa"]].replace(COMPLEMENT)
    return table


def assert_signs_needed_no_mending(data):
    kept = locus().table["id"].isin(data.predictors.names).to_numpy()
    assert (np.sign(data.predictors.correlations) == np.sign(np.corrcoef(locus().panel[kept]))).all()
    assert "flipped" not in set(data.variants["check"])


@pytest.mark.parametrize("rows", [slice(None), slice(None, None, 3)])
def test_strands_are_settled_by_the_others_or_by_frequency(rows):
    data = prepared(written(on_other_strand(locus().table, rows)))
    assert data.p == VARIANTS
    assert_signs_needed_no_mending(data)


def test_without_frequencies_an_ambiguous_variant_is_settled_by_ld_or_dropped():
    table = on_other_strand(locus().table, slice(None, None, 3))
    table["z"] *= 0.3
    data = prepared(written(table, "LDSC"))
    ambiguous = table[table["ea"].map(COMPLEMENT) == table["oa"]]
    weak = tuple(ambiguous["id"][ambiguous["z"].abs() < 3])
    assert 0 < len(weak) < len(ambiguous)
    assert data.account.left_out == {"A/T or C/G, on an unknown strand": weak}
    assert_signs_needed_no_mending(data)


def test_every_row_is_used_or_named_and_the_strongest_comes_first():
    table = locus().table.copy()
    strongest = table["id"][table["z"].idxmax()]
    panel = panel_vcf(table[table["id"] != strongest], locus().panel[table["id"] != strongest])
    table.loc[0, "oa"], table.loc[1, "se"], table.loc[2, "n"] = "C", np.nan, 900
    table = pd.concat([table, table.iloc[[4]], table.iloc[[5]].assign(beta=0.0)])
    data = prepared(written(table), panel)
    assert data.account.left_out == {
        "other alleles in the panel": ("rs1",),
        "no usable statistic": ("rs2",),
        "tested in under 70% of the samples": ("rs3",),
        "repeated, with different statistics": ("rs6", "rs6.2"),
        "not in the panel": (strongest,),
        "a repeat of another row": ("rs5.2",),
    }
    assert len(data.variants) == len(table) == data.p + 7
    assert any(note.startswith(f"The strongest variant is left out: {strongest} ") for note in data.notes)


def test_other_names_are_matched_by_place():
    table = locus().table
    assert prepared(written(table.assign(id="."))).predictors.names[0] == "rs1"
    assert prepared(written(table.assign(id="7:" + table["pos"].astype(str)), "LDSC")).p == VARIANTS


def test_another_build_is_refused():
    moved = locus().table.assign(pos=lambda table: table["pos"] + 31_337)
    with pytest.raises(InputError, match=r"different genome builds.*rs1 at"):
        prepared(written(moved))
    with pytest.raises(InputError, match=r"Only 0 of the 60.*different genome builds"):
        prepared(written(moved.assign(id=".")))
    assert prepared(written(moved), columns=("position=none",)).p == VARIANTS


def test_what_needs_samples_is_refused():
    with pytest.raises(InputError, match="no samples, so transform"):
        prepared(written(locus().table), transform="log")
