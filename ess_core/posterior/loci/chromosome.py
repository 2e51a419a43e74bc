"""The predictors of one chromosome, in the order of their positions."""

from dataclasses import dataclass

import numpy as np

from ess_core.data.base import Data
from ess_core.data.map_units import MapUnits
from ess_core.data.marker_map import UNPLACED
from ess_core.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Chromosome:
    """The predictors of one chromosome, in order. Without a map they all lie on one, which has no name."""

    name: str | None
    predictors: Ints
    positions: Floats
    units: MapUnits

    @classmethod
    def named(cls, data: Data, name: str | None) -> "Chromosome":
        if data.marker_map is None:
            return cls(None, np.arange(data.p), np.arange(1.0, data.p + 1), data.map_units)
        on_it = np.flatnonzero(data.marker_map["chromosome"].array == name)
        positions = data.marker_map["position"].to_numpy(dtype=float)[on_it]
        order = np.argsort(positions, kind="stable")
        units = MapUnits("order", "order", is_guess=False) if name == UNPLACED else data.map_units
        return cls(name, on_it[order], positions[order], units)

    @classmethod
    def holding(cls, data: Data, predictor: int) -> "Chromosome":
        return cls.named(
            data, None if data.marker_map is None else data.marker_map["chromosome"].iloc[predictor]
        )

    @property
    def is_mapped(self) -> bool:
        """Whether its predictors have places, and not just the order in which they were given."""
        return self.name not in (None, UNPLACED)

    def rows_of(self, predictors: Ints | int) -> Ints:
        """The rows of those of the predictors that lie here, from left to right."""
        return np.flatnonzero(np.isin(self.predictors, predictors))

    def positions_of(self, predictors: Ints | int) -> Floats:
        """The positions of those of the predictors that lie here, from left to right."""
        return self.positions[self.rows_of(predictors)]

    def rows_between(self, start: float, end: float) -> slice:
        return slice(np.searchsorted(self.positions, start), np.searchsorted(self.positions, end, "right"))

    def widened(self, start: float, end: float, markers: int) -> tuple[float, float]:
        """Out to this many more positions that have a marker on each side, or as many as there are."""
        places = np.unique(self.positions)
        left, right = places[places < start][-markers:], places[places > end][:markers]
        return left.min(initial=start), right.max(initial=end)
