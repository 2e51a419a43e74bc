"""Where traits lie, and which of their signals are cis."""

from dataclasses import replace

import pandas as pd
import pytest

from ess_core.data.marker_map import make_map, map_for
from ess_core.scan.example import simulated_study
from ess_core.scan.trait_places import TraitPlaces
from tests.support.annotations import annotation_of

MARKERS = pd.Index(["a", "b", "c", "d", "e"], dtype=object)
GENES = "chrI  49999000  50001000  near\nchrII  9000000  9001000  other\nchrIV  1  2  elsewhere\n"


def places(unit, scale, annotation=None, own=None):
    known = make_map(MARKERS[:4], ["1", "1", "1", "2"], [x * scale for x in (10, 50.9, 90.1, 50)], unit)
    study = simulated_study()
    study.phenotypes = [replace(study.phenotypes[0], marker_map=own)]
    traits = ["near", "other", "elsewhere", "unknown"]
    return TraitPlaces.of(traits, study, map_for(MARKERS, [known]), annotation)


@pytest.mark.parametrize(("unit", "scale"), [("bp", 1_000_000), ("Mb", 1)])
@pytest.mark.parametrize("source", ["annotation", "own"])
def test_cis_and_trans_in_any_unit_and_spelling(unit, scale, source):
    given = {
        "annotation": annotation_of(GENES, "genes.bed"),
        "own": make_map(["near", "other", "elsewhere"], ["chr1", "chr2", "chr4"], [50e6, 9e6, 1]),
    }
    found = places(unit, scale, **{source: given[source]})
    assert (list(found.places.index), found.reach) == (["near", "other"], scale)
    cases = [
        ("near", "b", "cis"),
        ("near", "a | c", "cis"),  # The gene lies between them.
        ("near", "a", "trans"),
        ("near", "d", "trans"),  # the same position on another chromosome
        ("near", "a | d", "trans"),
        ("near", "e", ""),
        ("unknown", "b", ""),
    ]
    signals = pd.DataFrame(cases, columns=["trait", "members", "expected"])
    signals = signals.assign(chromosome=None, interval_start=float("nan"), interval_end=float("nan"))
    assert list(found.kinds(signals)) == list(signals["expected"])
    reaching = signals[2:3].assign(chromosome=found.places.at["near", "chromosome"], interval_start=0.0)
    assert [found.kinds(reaching.assign(interval_end=end * scale)).item() for end in (48, 49.5)] == [
        "trans",
        "cis",
    ]
    assert found.kinds(signals[:0]).empty


def test_base_pairs_are_never_laid_on_a_genetic_map():
    found = places("cM", 1, annotation_of(GENES, "genes.bed"), make_map(["near"], ["1"], [50e6]))
    assert found.places.empty and "units differ" in found.problem
