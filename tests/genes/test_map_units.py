"""Positions carry their unit: the one that the file states, or else the one that their size shows."""

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_core.data.loading import read_study
from ess_core.data.map_units import MapUnits, stated_unit
from ess_core.scan.study_storage import pack_study, unpack_study
from tests.support.app import write_cross


@pytest.mark.parametrize(
    ("positions", "stated", "own", "words"),
    [
        ([608_310, 616_490, 1.5e6], None, "bp", "0.608 to 0.616 Mb"),
        ([31_000_100, 31_000_500], None, "bp", "31.0001 to 31.0005 Mb"),
        ([657, 3_102], None, "bp", "0.7 to 3.1 kb"),
        ([20, 35.5], None, "cM", "20.0 to 35.5 cM"),
        ([20, 20], "Mb", "Mb", "20.00 Mb"),
        ([2_000, 3_500], "kb", "kb", "2.000 to 3.500 Mb"),
        ([100, 400], "bp", "bp", "0.1 to 0.4 kb"),
        ([20, 35.5], "bp", "cM", "20.0 to 35.5 cM"),
        ([2e7, 3e7], "cM", "bp", "20.00 to 30.00 Mb"),
        ([3, 8], "order", "order", "place 3 to 8"),
    ],
)
def test_the_unit_and_the_words(positions, stated, own, words):
    units = MapUnits.of(np.array(positions, dtype=float), stated)
    assert (units.own, units.stretch(*positions[:2])) == (own, words)


@pytest.mark.parametrize(
    ("file", "title", "unit"),
    [("map.csv", "Position (Mb)", "Mb"), ("bxd_pmap.csv", "pos", "Mb"), ("map.csv", "pos", "cM")],
)
def test_a_stated_unit_reaches_the_tables_and_is_saved(tmp_path, file, title, unit):
    places = pd.DataFrame({"marker": [f"m{j}" for j in range(40)], "chr": 1, title: 1.5 * np.arange(40)})
    places.to_csv(tmp_path / file, index=False)
    files = [*write_cross(tmp_path), tmp_path / file]
    ess_core.fit(ess_core.read(files, "weight"), sweeps=200, burn_in=50).save(tmp_path / "run.ess")
    result = ess_core.load(tmp_path / "run.ess")
    assert result.signals["position_unit"].tolist() == [unit]
    assert f"chromosome 1 at {'7.50 to 13.50 Mb' if unit == 'Mb' else '7.5 to 13.5 cM'}" in result.summary
    assert result.dataset.map_units.is_guess == (unit == "cM")
    scanned = unpack_study(*pack_study(read_study(files)))
    assert stated_unit(scanned.maps[0]) == (None if unit == "cM" else unit)


@pytest.mark.parametrize(
    ("own", "distance", "words"),
    [("bp", 1_130, "1.1 kb"), ("bp", 87, "87 bp"), ("bp", 999_000, "1 Mb"), ("Mb", 0.25, "250 kb")],
)
def test_a_distance_is_in_the_unit_that_suits_it(own, distance, words):
    assert MapUnits(own, "Mb", is_guess=False).length(distance) == words
