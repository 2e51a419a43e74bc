"""Stretches of the genome where the signals of many traits gather."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import pdtrc

from ess_core.data.map_units import MapUnits
from ess_core.data.marker_map import units_of
from ess_core.support.arrays import Ints

WINDOWS = 150
LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Windows:
    """About `WINDOWS` stretches of equal length, none across two chromosomes and none without a predictor."""

    predictors: pd.Index
    marker_map: pd.DataFrame | None
    number: Ints  # of each predictor's window, along the genome

    @classmethod
    def of(cls, predictors: pd.Index, marker_map: pd.DataFrame | None) -> "Windows":
        p = len(predictors)
        if marker_map is None:
            return cls(predictors, None, np.arange(p) * min(p, WINDOWS) // p)
        by_chromosome = marker_map.groupby("chromosome", observed=True)["position"]
        offset = (marker_map["position"] - by_chromosome.transform("min")).to_numpy()
        length = (by_chromosome.transform("max") - by_chromosome.transform("min")).to_numpy()
        width = (by_chromosome.max() - by_chromosome.min()).sum() / WINDOWS or 1.0
        parts = np.maximum(1, np.round(length / width))
        part = np.minimum(offset / np.where(length > 0, length, 1) * parts, parts - 1).astype(np.int64)
        codes = marker_map["chromosome"].cat.codes.to_numpy().astype(np.int64)
        return cls(predictors, marker_map, np.unique(codes * (WINDOWS + 1) + part, return_inverse=True)[1])

    @cached_property
    def units(self) -> MapUnits | None:
        return None if self.marker_map is None else units_of(self.marker_map)

    def holding(self, names: pd.Series) -> Ints:
        """The window of each of these predictors, or -1 for a name that is none."""
        places = self.predictors.get_indexer(pd.Index(names))
        return np.where(places < 0, -1, self.number[places])

    def marks(self, signals: pd.DataFrame) -> pd.DataFrame:
        """Return the signals with their lead's `place`: a pair once for each marker, a factor never."""
        names = [[lead] if lead in self.predictors else lead.split(" × ") for lead in signals["lead"]]
        rows = signals.iloc[np.repeat(np.arange(len(names)), list(map(len, names)))]
        places = self.predictors.get_indexer(pd.Index([name for each in names for name in each]))
        return rows.assign(place=places)[places >= 0]

    def tally(self, signals: pd.DataFrame) -> pd.DataFrame:
        """A row per window: `traits` with a signal's lead in it, `is_hotspot`, and the commonest `lead`.

        Signals with a caution do not count, or one faulty sample could make a hotspot of many traits.
        """
        if "caution" in signals:
            signals = signals[signals["caution"] == ""]
        found = signals.assign(window=self.holding(signals["lead"]))
        found = found[found["window"] >= 0]
        windows = pd.RangeIndex(int(self.number.max()) + 1)
        traits = found.groupby("window")["trait"].nunique().reindex(windows, fill_value=0)
        leads = found.groupby(["window", "lead"]).size().sort_values(kind="stable").reset_index()
        lead = leads.drop_duplicates("window", keep="last").set_index("window")["lead"]
        table = pd.DataFrame({"traits": traits, "is_hotspot": traits >= hotspot_size(traits), "lead": lead})
        if self.marker_map is None:
            return table
        spans = self.marker_map.groupby(self.number).agg(
            chromosome=("chromosome", "first"), start=("position", "min"), end=("position", "max")
        )
        return table.join(spans)


def hotspot_size(traits: pd.Series) -> int:
    """The fewest traits in one window that an even scatter of them all gives with a chance below `LEVEL`."""
    mean, size = float(traits.mean()), 2
    while len(traits) * pdtrc(size - 1, mean) > LEVEL:
        size += 1
    return size
