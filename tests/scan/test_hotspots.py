import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson

from ess_core.data.marker_map import make_map, map_for
from ess_core.scan.hotspots import LEVEL, WINDOWS, Windows, hotspot_size


def windows_of(chromosomes, positions):
    names = pd.Index([f"m{j}" for j in range(len(positions))], dtype=object)
    return Windows.of(names, map_for(names, [make_map(names, chromosomes, positions)]))


def test_windows_are_of_equal_length_and_within_one_chromosome():
    positions = np.random.default_rng(0).permutation(3000)
    windows = windows_of(np.where(positions < 1000, "2", "10"), positions)
    tally = windows.tally(pd.DataFrame({"trait": [], "lead": []}))
    assert list(tally["chromosome"]) == ["2"] * 50 + ["10"] * 100 and len(tally) == WINDOWS
    assert set(tally["end"] - tally["start"]) == {19} and tally["start"].is_monotonic_increasing
    assert not tally["is_hotspot"].any()


def test_a_window_counts_each_trait_once():
    leads = ["m0", "m1", "m1", "m1", "m200", "unknown"]
    signals = pd.DataFrame({"trait": list("aabcab"), "lead": leads})
    for windows in (
        windows_of(["1"] * 300, range(300)),
        Windows.of(pd.Index(f"m{j}" for j in range(300)), None),
    ):
        tally = windows.tally(signals)
        assert tally.loc[0, ["traits", "lead", "is_hotspot"]].tolist() == [3, "m1", True]
        assert tally["traits"].sum() == 4 and tally["is_hotspot"].sum() == 1


def test_markers_without_any_spread_still_get_windows():
    assert list(windows_of(["1", "1", "2"], [5, 5, 5]).number) == [0, 0, 1]


@pytest.mark.parametrize("mean", [1, 7, 120])
def test_the_size_of_a_hotspot_is_the_poisson_quantile(mean):
    assert hotspot_size(pd.Series([mean] * 150)) == poisson.isf(LEVEL / 150, mean) + 1


def test_a_pair_is_drawn_at_both_its_markers_and_a_factor_at_none():
    windows = Windows.of(pd.Index(["a", "b", "c", "feed=x"]), None)
    marks = windows.marks(pd.DataFrame({"lead": ["c", "a × b", "feed"]}))
    assert list(marks["place"].items()) == [(0, 2), (1, 0), (1, 1)]
