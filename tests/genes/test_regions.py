"""What a region holds, and how it is laid out."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ess_core
from ess_app.plots.callouts import ems, spread
from ess_app.plots.results import region_layout
from ess_app.plots.results.genome_labels import SignalBar, signal_labels
from ess_core.annotation.placing import place_genes
from ess_core.results.loci import Locus
from tests.support.annotations import annotation_of
from tests.support.data_folder import data_folder
from tests.support.needs import skip_or_fail


def test_the_genes_of_a_signal_with_their_distances(result, folder):
    table = ess_core.nearby_genes(result, folder / "genes.gff3")
    start, end = result.signals.loc[1, ["interval_start", "interval_end"]]
    near = table[table["set"] == 1].set_index("gene")
    assert 290_001 < start <= 300_001 and 310_001 <= end < 320_001
    # A gene of 2.5 kb starts every 5 kb, and 50 kb is near in such a genome.
    gaps = {f"2g{j}": max(5_000 * j + 1 - end, start - 5_000 * j - 2_501, 0) for j in range(240)}
    assert near["distance"].to_dict() == {gene: gap for gene, gap in gaps.items() if gap <= 50_000}
    assert near["distance"].is_monotonic_increasing and near.at["2g61", "distance"] == 0
    assert near.loc["2g59", ["name", "chromosome", "start", "end", "description"]].tolist() == [
        "2G59",
        "2",
        295_001,
        297_501,
        "Does 2G59",
    ]
    assert set(table["set"]) == {1, 2}


def test_between_sparse_markers_the_genes_follow_the_interval(result, genes):
    spread_out = result.dataset.marker_map.assign(position=result.dataset.marker_map["position"])
    spread_out.loc["m152":"m239", "position"] = np.linspace(900_001, 1_100_000, 88).round()
    sparse = replace(result, dataset=replace(result.dataset, marker_map=spread_out))
    end = sparse.signals.at[1, "interval_end"]
    assert end > 350_000 and 45_000 < Locus(sparse, 150, genes).near_genes["start"].max() - end <= 50_000


def test_yeast_ybr197c_is_under_its_own_peak():
    yeast = data_folder() / "yeast"
    if not yeast.exists():
        skip_or_fail("needs the real data")
    files = [yeast / name for name in ("markers.tsv.gz", "expression.tsv.gz", "map.tsv")]
    result = ess_core.fit(ess_core.read(files, "YBR197C"), sweeps=500, burn_in=200)
    table = ess_core.nearby_genes(result, yeast / "genes.gff3.gz").set_index("gene")
    assert table.loc["YBR197C", ["set", "chromosome", "start", "distance"]].tolist() == [1, "2", 615_203, 0]


def test_markers_are_coloured_by_their_correlation_with_the_lead(result):
    locus = Locus(result, 151)
    markers = region_layout.markers_between(locus, 0.2, 0.4)
    assert sorted(markers["predictor"]) == list(range(140, 160))
    values = result.dataset.predictors.values([locus.lead, *markers["predictor"]])
    assert markers["r_squared"].to_numpy() == pytest.approx(np.corrcoef(values.T)[0, 1:] ** 2, abs=1e-5)
    assert set(markers["predictor"][markers["is_member"]]) == {150, 151}
    assert set(markers["colour"][markers["r_squared"] < 0.2]) == {region_layout.LINKAGE_COLOURS[0]}
    assert region_layout.axis_label(locus) == "Position on chromosome 2 (Mb)"
    start, end = result.signals.loc[1, ["interval_start", "interval_end"]] / 1e6
    assert region_layout.region_title(locus).endswith(f"on chromosome 2 at {start:.3f} to {end:.3f} Mb")


def test_without_a_map_a_region_goes_by_order(result):
    locus = Locus(replace(result, dataset=replace(result.dataset, marker_map=None)), 150)
    assert locus.core == (151, 152) and locus.window[0] < 145 and locus.window[1] > 158
    assert region_layout.axis_label(locus) == "Predictor, in the order of the file"


def test_names_of_genes_never_overlap_and_the_nearest_come_first(result, genes):
    start, end, across = 0.1, 0.5, 45
    track = region_layout.gene_track(Locus(result, 150, genes), start, end, across, most_rows=3)
    named = track.genes[track.genes["label"] != ""]
    assert {"2g60", "2g61", "2g62"} <= set(named["gene"]) and track.genes["stand_out"].sum() == 1
    assert track.note == f"{len(track.genes) - len(named)} more genes" and len(track.blocks) == len(
        track.genes
    )
    for one, other in combinations(named.itertuples(), 2):
        room = (ems(one.label) + ems(other.label)) / 2 * (end - start) / across
        assert one.row != other.row or abs(one.label_x - other.label_x) >= room


def test_a_gene_is_drawn_with_its_exons(result):
    bed = annotation_of("2  299000  312000  A  0  +  0  0  0  2  1000,2000  0,11000\n", "a.bed")
    locus = Locus(result, 150, place_genes(bed, result.dataset.marker_map))
    blocks = region_layout.gene_track(locus, 0.2, 0.4, 45, 3).blocks
    assert blocks[["left", "right"]].to_numpy().ravel() == pytest.approx([0.299001, 0.3, 0.310001, 0.312])


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.lists(st.tuples(st.floats(0, 1), st.floats(0.01, 0.12)), min_size=1, max_size=8))
def test_labels_keep_their_order_and_stay_apart_and_inside(labels):
    peaks, widths = np.array(sorted(labels)).T
    middles = spread(peaks, widths, widths / 2)
    ends = np.column_stack([middles - widths / 2, middles + widths / 2]).ravel()
    assert (np.diff([0, *ends, 1]) > -1e-12).all()


@pytest.mark.parametrize(
    ("across", "texts"), [(100, ["first", "second!", "weak"]), (9.5, ["first", "!"]), (2, [""])]
)
def test_no_signal_is_named_before_a_better_one(across, texts):
    bars = [
        SignalBar(number, 0, name, name == "second", x, x, x, 1)
        for number, name, x in ((1, "first", 0.99), (2, "second", 0.98), (0, "weak", 0.2))
    ]
    assert [label.text for label in signal_labels(bars, 0, 1, across, "!")] == texts
