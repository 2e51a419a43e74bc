"""What a map's positions are measured in, and how they are shown.

A map carries the unit that its file states among its `attrs`. Most files state none, and the size of the
positions then decides.
"""

import math
import re
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd

from ess_core.support.arrays import Floats

Unit = Literal["bp", "kb", "Mb", "cM", "order"]  # by "order", the positions only number the markers
BASE_PAIRS: dict[Unit, int] = {"bp": 1, "kb": 1_000, "Mb": 1_000_000}

_KEY = "unit"
_WORDS: dict[str, Unit] = {"bp": "bp", "kb": "kb", "mb": "Mb", "mbp": "Mb", "cm": "cM"}
_MAP_FILES: dict[str, Unit] = {"pmap": "Mb", "gmap": "cM"}  # as R/qtl2 names its two maps
_LONGEST_LINKAGE_GROUP = 1_000  # in cM
_LONGEST_CHROMOSOME = 10_000  # in Mb


def unit_named(title: str, file_name: str = "") -> Unit | None:
    """The unit in the title of a column, such as "Position (Mb)", or else in the name of its file."""
    for text, known in ((re.sub(r"(?i)^pos(ition)?", "", title), _WORDS), (file_name, _MAP_FILES)):
        for word in re.findall(r"[a-z]+", text.casefold()):
            if word in known:
                return known[word]
    return None


def stating(marker_map: pd.DataFrame, unit: str | None) -> pd.DataFrame:
    """The same map, which now states this unit. None, or a word that is no unit, states nothing."""
    if unit in get_args(Unit):
        marker_map.attrs[_KEY] = unit
    return marker_map


def stated_unit(marker_map: pd.DataFrame) -> Unit | None:
    return marker_map.attrs.get(_KEY)


@dataclass(frozen=True)
class MapUnits:
    """The unit of a map's own numbers, and the one that every table and plot shows them in."""

    own: Unit
    shown: Unit
    is_guess: bool  # Small positions without a unit are taken for cM, but could as well be Mb.

    @classmethod
    def of(cls, positions: Floats, stated: Unit | None) -> "MapUnits":
        """Settle the unit of some positions.

        A stated unit stands unless the positions rule it out, as when cM fill a column meant for bp.
        """
        largest, are_whole = positions.max(initial=0), bool((positions % 1 == 0).all())
        own: Unit
        if stated in ("kb", "order") or (stated == "bp" and are_whole):
            own = stated
        elif largest > _LONGEST_CHROMOSOME:
            own = "bp"
        elif stated in ("Mb", "cM"):
            own = stated
        elif are_whole and largest > _LONGEST_LINKAGE_GROUP:
            own = "bp"
        else:
            return cls("cM", "cM", is_guess=True)
        if own not in BASE_PAIRS:
            return cls(own, own, is_guess=False)
        return cls(own, "Mb" if largest * BASE_PAIRS[own] >= BASE_PAIRS["Mb"] else "kb", is_guess=False)

    @property
    def is_physical(self) -> bool:
        return self.own in BASE_PAIRS

    @property
    def scale(self) -> float:
        """What a position of the map is multiplied by to be shown."""
        return BASE_PAIRS[self.own] / BASE_PAIRS[self.shown] if self.is_physical else 1.0

    def axis_label(self, chromosome: str) -> str:
        return f"Order on {chromosome}" if self.own == "order" else f"Position on {chromosome} ({self.shown})"

    def length(self, distance: float) -> str:
        """A distance along the map, to two significant digits: "1.1 kb", and never "0.0011 Mb"."""
        unit, amount = self.own, float(f"{distance * BASE_PAIRS.get(self.own, 1):.2g}")
        if self.is_physical:
            unit = "Mb" if amount >= BASE_PAIRS["Mb"] else "kb" if amount >= BASE_PAIRS["kb"] else "bp"
        return f"{amount / BASE_PAIRS.get(unit, 1):g} {unit}"

    def decimals(self, start: float, end: float) -> int:
        """How many decimals of the shown unit it takes to tell two positions of the map apart."""
        if self.own == "order":
            return 0
        least = 1 if self.shown != "Mb" else 2 if end * self.scale >= 10 else 3
        needed = -math.floor(math.log10((end - start) * self.scale)) if end > start else 0
        return max(least, min(needed, 6))

    def stretch(self, start: float, end: float) -> str:
        """Write two positions as in "0.608 to 0.616 Mb", with the decimals that tell them apart."""
        if self.own == "order":
            return "place " + " to ".join(dict.fromkeys(f"{place:,.0f}" for place in (start, end)))
        ends = np.array([start, end]) * self.scale
        decimals = self.decimals(start, end)
        return " to ".join(dict.fromkeys(f"{place:,.{decimals}f}" for place in ends)) + f" {self.shown}"
