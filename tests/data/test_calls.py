"""Calls that are not what they seem."""

import os

import numpy as np
import pandas as pd
import pytest

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.data.storage import dataset_from_arrays, dataset_to_arrays
from ess_core.posterior import regions
from ess_core.posterior.regions import region_in_words
from ess_core.scan.study_storage import pack_study, unpack_study
from ess_core.scan.trait_places import TraitPlaces
from ess_core.support.errors import InputError
from tests.data.test_genotype_formats import dosages, vcf
from tests.support.questions import loaded_by
from tests.support.study_files import Simulated, pgen, text
from tests.support.study_files import vcf as vcf_of

NA = np.nan


def read(*sites, alternates="C", **overrides):
    lines = vcf(*(f"X {place + 1} m{place} A {alternates} . . . {site}" for place, site in enumerate(sites)))
    return read_study([InputFile("g.vcf", lines.encode(), **overrides)])


def assert_rows(study, *rows):
    np.testing.assert_allclose(list(dosages(study).values()), rows, atol=1e-3)


@pytest.mark.parametrize(
    ("site", "doses"),
    [
        ("GT:AD:DP 0/0:0,0:0 0/0:10,0:10 0/1:0,0:5 1/1:0,9:9", [NA, 0, 1, 2]),
        ("GT:DP:GQ 0|0:0:0 0/0 0/0:.:. 0/1:30:0", [NA, 0, 0, 1]),
        ("GT:AD:DP 0/0:0,0:. 0/0:0,0:8 0/0:.,.:. 1/1:0,9:.", [NA, 0, 0, 2]),
        ("GT:AD 0:0,0 0:4,0 1:0,4 0:0,0", [NA, 0, 2, NA]),
        ("GT:PL 0/0:0,0,0 0/0:0,30,90 0/1:9,0,9 0/0:0,0,0", [NA, 0, 1, NA]),
        # These were imputed, or else the depths are dummies.
        ("GT:DP 0/0:0 1/1:0 0/1:8 0/0:9", [0, 2, 1, 0]),
        ("GT:DP 0/0:0 1/1:0 0/1:0 0/0:0", [0, 2, 1, 0]),
        ("GT:DP:DS 0/0:0:0.1 1/1:5:2 0/1:8:1 0/0:9:0", [0, 2, 1, 0]),
    ],
)
@pytest.mark.parametrize("copies", [1, 3])
def test_a_reference_call_without_reads_is_missing(site, doses, copies):
    study = read(*[site] * copies)
    assert_rows(study, *[doses] * copies)
    assert ("no read lies behind" in "".join(study.files[0].notes)) == np.isnan(doses).any()


def test_mixed_ploidies_are_put_on_one_scale():
    tetraploid = "GT 0/0/0/1 1/1/1/1 ./. 0/0/1/1"
    assert_rows(read(tetraploid, "GT 1 0 1 .", "GT ./. ./. ./. ./."), [1, 4, NA, 2], [4, 0, 4, NA], [NA] * 4)
    study = read(tetraploid, "GT 0/1/1/1 1/1/1/1 1/1 0/0/1")
    assert_rows(study, [0.5, 2, NA, 1], [1.5, 2, 2, 2 / 3])
    assert "2, 3 and 4 alleles" in study.files[0].notes[0]


@pytest.mark.parametrize(
    ("site", "doses"),
    [
        ("GP 0,1,0 .3,.7 0,0,1 1,0", [1, 1.4, 2, 0]),
        ("DS:GP 1:0,1,0 .7:.3,.7 2:0,0,1 .", [1, 1.4, 2, NA]),
        ("GT:DS 1:0.98 .:0.7 ./.:0.7 0/1:1.1", [1.96, 1.4, 0.7, 1.1]),
        ("GT:DS 0/0:0 .:0.7 1/1:2 0/1:1.1", [0, 0.7, 2, 1.1]),
        ("GT:DS 1:1.9 0:0.2 1/1:2 0/1:1", [1.9, 0.2, 2, 1]),
        ("GT:GP 0/0:0,45,450 0/1:50,0,53 1/1:450,48,0 0/1:48,0.0001,200", [0, 1, 2, 1]),
        ("GP 0,2,98 100,0,0 25,50,25 0,0,0", [1.98, 0, 1, NA]),
        ("GP 0,-5,-9 -9,0,-9 -9,-5,0 -1,-1,-1", [0, 1, 2, 1]),
        ("GP 0,0,0,0,1 0,.5,.5,0,0 1,0,0,0,0 .", [4, 1.5, 0, NA]),
    ],
)
def test_imputed_values_of_any_scale_and_ploidy(site, doses):
    assert_rows(read(site, format="vcf-dosage"), doses)


def test_a_lone_dot_has_the_ploidy_that_its_sample_had_before():
    study = read("GT:DS 1:1 0/1:1 0:0 0/0:0", "GT:DS .:0.7 .:0.7 0:0 0/0:0")
    assert_rows(study, [2, 1, 0, 0], [1.4, 0.7, 0, 0])


@pytest.mark.parametrize(
    "site",
    [
        "GT 0/2 1/2 1/1 ./.",
        "GT:DP 0/2:5 1/2:5 1:5 0/0:0",
        "DS 0,1 1,1 2,0 .",
        "GP 0,0,0,1,0,0 0,0,0,0,1,0 0,1,0 .",
    ],
)
def test_each_alternate_allele_is_a_predictor(site):
    study = read(site, alternates="C,T")
    assert_rows(study, [0, 1, 2, NA], [1, 1, 0, NA])
    assert "m0 counts C, and m0.2 counts T" in study.files[0].notes[0]
    assert study.predictors[0].marker_map["position"].tolist() == [1, 1]


def test_the_advised_format_uses_the_doses(tmp_path):
    (tmp_path / "g.vcf").write_text(vcf("1 1 m A C . . . GT:DS 0/0:0.25 0/1:1 1/1:2 1/1:1.5"))
    (tmp_path / "p.csv").write_text("id,y\na:1,1\nb,2\nc,4\nd,3.5\n")
    given = (tmp_path / "g.vcf", "--phenotypes", tmp_path / "p.csv", "--response", "y")
    flags = " ".join(loaded_by(*given).notes).partition("set the format (")[2].partition(")")[0].split()
    np.testing.assert_allclose(loaded_by(*given, *flags).predictors.values([0]).ravel(), [0.25, 1, 2, 1.5])


def test_a_pgen_has_a_predictor_for_each_allele(tmp_path):
    pgenlib = pytest.importorskip("pgenlib")
    with pgenlib.PgenWriter(os.fsencode(tmp_path / "g.pgen"), 4, 2, False, allele_ct_limit=3) as writer:
        writer.append_alleles(np.array([0, 2, 1, 2, 1, 1, -9, -9], dtype=np.int32), allele_ct=3)
        writer.append_alleles(np.array([0, 1, 0, 0, 1, 1, 0, 0], dtype=np.int32), allele_ct=2)
    (tmp_path / "g.pvar").write_text("#CHROM POS ID REF ALT\n1 5 m A C,T\n1 9 n A G\n")
    (tmp_path / "g.psam").write_text("#IID\na\nb\nc\nd\n")
    assert_rows(read_study([tmp_path / "g.pgen"]), [0, 1, 2, NA], [1, 1, 0, NA], [1, 0, 2, 0])


@pytest.mark.parametrize("variant", ["tabs and spaces", "five columns", "lists of PLINK 1"])
def test_the_lists_that_plink_2_takes(drop, variant):
    pytest.importorskip("pgenlib")
    s = Simulated.of(0)
    files, five = pgen(s), "".join(f"{m[1]} {m[0]} {m[2]} {m[4]} {m[3]}\n" for m in s.markers)
    if variant == "tabs and spaces":
        files["g.psam"] = files["g.psam"].replace("\tNA", " NA")
    elif variant == "five columns":
        files["g.pvar"] = five
    else:
        files = {
            "g.pgen": files["g.pgen"],
            "g.bim": five,
            "g.fam": "".join(f"0 {i} 0 0 0 -9\n" for i in s.ids),
        }
    (table,) = drop(files).predictors
    np.testing.assert_array_equal(table.read(slice(None)), s.doses.T)
    assert list(table.ids) == s.ids and list(table.alleles) == [m[4] for m in s.markers]
    assert table.marker_map["position"].tolist() == [float(m[2]) for m in s.markers]


def test_alleles_of_two_digits_in_a_ped(drop):
    ped = "f a 0 0 1 1.2 10 12 11 11\nf b 0 0 1 2.2 10 10 11 13\nf c 0 0 2 0.2 10 10 11 13\n"
    assert_rows(drop({"g.ped": ped, "g.map": "1 m1 0 100\n1 m2 0 200\n"}), [1, 0, 0], [0, 1, 1])


def test_a_table_of_gene_names_points_to_its_rtab(drop):
    with pytest.raises(InputError, match=r"gene_presence_absence\.Rtab"):
        drop({"g.csv": '"Gene","Non-unique Gene name","Annotation","L1"\n"m","","protein","L1_01"\n'})


@pytest.mark.parametrize(("row", "column"), [("m{},1,", "positions"), ("m{0},,{0}00", "chromosomes")])
def test_a_map_with_an_empty_column_is_refused_by_that_column(upload, frame, row, column):
    places = "marker,chr,pos\n" + "".join(row.format(j) + "\n" for j in (1, 2, 3))
    with pytest.raises(InputError, match=f"its column of {column} is empty"):
        read_study([upload(frame), upload(places, "m.csv", role="map")])


def test_a_marker_without_a_position_keeps_its_chromosome(drop, frame):
    places = "marker,chr,pos\nm1,1,20000\nm2,17,-9\nm3,2,30000\n"
    dataset = dataset_from_arrays(dataset_to_arrays(drop({"t.csv": frame, "map.csv": places}).dataset("y")))
    assert region_in_words(dataset, np.array([1])) == "chromosome 17 at an unknown position"
    shown = regions.places(dataset, np.array([0, 1]))
    assert list(shown["chromosome"]) == ["1", "17"]
    np.testing.assert_array_equal(shown["position"], [20_000, NA])


def test_a_trait_of_a_phenotype_bed_spans_its_whole_gene(drop):
    s = Simulated.of(0)
    rows = [["#chr", "start", "end", "gene_id", *s.ids], [1, 10, 400_000, "y", *s.y]]
    study = unpack_study(*pack_study(drop(vcf_of(s) | {"e.bed": text(rows, "\t")})))
    found = TraitPlaces.of(["y"], study, study.dataset("y").marker_map, None)
    signals = pd.DataFrame({"trait": "y", "members": [s.markers[3][0], s.markers[4][0]]})
    signals = signals.assign(chromosome=None, interval_start=np.nan, interval_end=np.nan)
    assert found.reach < 400_000 and found.kinds(signals).tolist() == ["cis", "trans"]


@pytest.mark.parametrize("calls", ["AA AG GG AAAG AGGG GGGG", "0/0 0/1 1/1 0/0/0/1 0/0/1/1 1/1/1/1"])
def test_a_table_of_several_ploidies_is_refused_as_that(upload, calls):
    rows = [[f"s{row}", *[call] * 4] for row, call in enumerate(calls.split() * 2)]
    with pytest.raises(InputError, match="calls of several ploidies"):
        read_study([upload(text([["id", "m1", "m2", "m3", "m4"], *rows]), role="predictors")])
