"""An annotation meets a map."""

import numpy as np
import pandas as pd
import pytest

from ess_core import InputError
from ess_core.annotation.chromosomes import match_chromosomes
from ess_core.annotation.placing import place_genes
from ess_core.data.marker_map import make_map, map_for
from tests.support.annotations import annotation_of, tiled_gff

GENOME = tiled_gff(["chrI", "chrII", "chrIII"], length=1_000_000, spacing=2_000)


def up_to(last):
    return " ".join(map(str, range(1, last + 1)))


def map_reaching(*ends, unit=None, chromosomes="1234"):
    names = pd.Index([f"m{j}" for j in range(len(ends))])
    return map_for(names, [make_map(names, list(chromosomes[: len(ends)]), np.array(ends), unit)])


@pytest.mark.parametrize(
    ("of_map", "of_annotation", "matched"),
    [
        ("2 chr3 Chr04", "chr2 3 4", "chr2 3 4"),
        ("2 9 10 M", "II IX X Mito", "II IX X Mito"),
        ("II IV", "chr2 chr4", "chr2 chr4"),
        ("5 10 X", "I V X", "V - X"),
        ("22 23 25 26", f"{up_to(22)} chrX chrM", "22 chrX chrX chrM"),
        ("19 20", f"{up_to(19)} X", "19 X"),
        ("19 23", f"{up_to(19)} X", "19 X"),
        ("1 23 29", "1 29 X", "1 - 29"),
        ("3 4 23", "1 2 3 X", "3 - -"),
        ("22 23 29", f"{up_to(22)} X", "22 - -"),
        ("23 X", f"{up_to(22)} X", "- X"),
        ("PAR1 X XY", "chrX", "chrX chrX chrX"),
        ("At01 Dt01", "Dt01 2", "- Dt01"),
        ("1", "At01 Dt01", "-"),
        ("1 2 3", "Gm01 SL4.0ch02 chr3H", "Gm01 SL4.0ch02 chr3H"),
        ("1 2", "scaffold_1 2L", "- -"),
    ],
)
def test_chromosomes_match_across_spellings(of_map, of_annotation, matched):
    matches = match_chromosomes(of_map.split(), dict.fromkeys(of_annotation.split(), 20))
    assert " ".join(matches.get(name, "-") for name in of_map.split()) == matched


@pytest.mark.parametrize(("end", "unit"), [(990_000, None), (990, "kb"), (0.99, "Mb")])
def test_genes_land_alike_in_any_physical_unit(end, unit):
    placed = place_genes(annotation_of(GENOME), map_reaching(end, end, end, unit=unit))
    assert placed.warnings == () and placed.near == 20_000
    assert placed.between("2", end * 0.1, end * 0.103)["gene"].tolist() == ["chrIIg49", "chrIIg50"]
    assert placed.named(["none", "CHRIIG3"])[["chromosome", "start"]].to_dict("index") == {
        "CHRIIG3": {"chromosome": "2", "start": 6_001}
    }


@pytest.mark.parametrize(
    ("marker_map", "said"),
    [
        (None, "need a marker map"),
        (map_reaching(80.5, 90), "units differ.*look like cM"),
        (map_reaching(80.5, 90, unit="cM"), "units differ.*the map is in cM"),
        (map_reaching(5e5, 5e5, chromosomes="AB"), "none of the map's chromosomes"),
        (map_reaching(9e5, 2e6, 3e6), "cannot be the same assembly.*chromosome 3.*3,000,000 bp"),
        (map_reaching(9e3, 8e3, 7e3), "cannot be the same assembly in the same units"),
    ],
)
def test_a_map_that_cannot_fit_is_refused(marker_map, said):
    with pytest.raises(InputError, match=said):
        place_genes(annotation_of(GENOME), marker_map)


@pytest.mark.parametrize(
    ("ends", "said"),
    [
        ((9e5, 9e5, 3e6), "may not be the same assembly. On chromosome 3"),
        ((1e5, 1e5, 1e5), "first 10% of their chromosomes"),
        ((9e5, 9e5, 9e5, 9e5), "no genes on 1 chromosome of the map: 4"),
    ],
)
def test_a_doubt_is_a_warning(ends, said):
    (warning,) = place_genes(annotation_of(GENOME), map_reaching(*ends)).warnings
    assert said in warning


def test_stated_lengths_tell_close_assemblies_apart():
    just_past = map_reaching(1_000_500, 1_000_500, 9e5)
    assert place_genes(annotation_of(GENOME), just_past).warnings == ()
    header = "##sequence-region chrI 1 1000000\n##sequence-region chrII 1 1000000\n"
    with pytest.raises(InputError, match="cannot be the same assembly"):
        place_genes(annotation_of(header + GENOME), just_past)


def test_a_few_candidate_genes_fit_any_physical_map():
    candidates = annotation_of("1  100  900  A\n2  100  900  B\n", "a.bed")
    assert place_genes(candidates, map_reaching(9e7, 9e7)).warnings == ()


def test_two_spellings_of_one_chromosome_both_have_its_genes():
    placed = place_genes(annotation_of(GENOME), map_reaching(5e5, 9e5, chromosomes=["3", "chr3"]))
    for name in ("3", "chr3"):
        assert placed.covers(name) and placed.between(name, 1, 10)["gene"].tolist() == ["chrIIIg0"]


@pytest.mark.parametrize(
    ("ours", "theirs", "said"),
    [
        (
            "SL2.50ch02",
            ["SL4.0ch02"],
            "may not be the same assembly: it has SL4.0ch02, and the map SL2.50ch02",
        ),
        ("23", [*range(1, 23), "X"], "Chromosome 23 of the map is taken for X"),
    ],
)
def test_a_match_that_rests_on_more_than_spelling_is_said(ours, theirs, said):
    genes = annotation_of(tiled_gff(theirs, length=100_000, spacing=5_000))
    (warning,) = place_genes(genes, map_reaching(9e4, chromosomes=[ours])).warnings
    assert said in warning


@pytest.mark.parametrize("key", ["chromosome", "linkage-group"])
def test_a_chromosome_of_ncbi_goes_by_its_name_or_by_the_same_accession(key):
    genes = annotation_of(
        f"NC_9.2  .  region  1  90000  .  +  .  ID=r;{key}=LG2;genome=chromosome\n"
        "NC_9.2  .  gene  10  90  .  +  .  ID=g\n"
    )
    for name in ("LG2", "2", "NC_9.2", "NC_9"):
        assert len(place_genes(genes, map_reaching(8e4, chromosomes=[name])).between(name, 0, 50)) == 1
    with pytest.raises(InputError, match=r"cannot be the same assembly: it has NC_9\.2, and the map NC_9\.1"):
        place_genes(genes, map_reaching(8e4, chromosomes=["NC_9.1"]))
