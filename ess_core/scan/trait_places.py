"""Where the traits of a scan lie in the genome, and which signals are close to their own trait."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ess_core.annotation.chromosomes import match_chromosomes
from ess_core.annotation.genes import Annotation
from ess_core.annotation.placing import place_genes
from ess_core.data.map_units import BASE_PAIRS, MapUnits, stated_unit
from ess_core.data.marker_map import UNPLACED, units_of
from ess_core.data.study import Study
from ess_core.support.errors import InputError

# The usual 1 Mb would be most of a yeast chromosome, so a small genome gets a shorter reach.
FARTHEST_CIS_BASE_PAIRS = 1_000_000
CIS_SHARE_OF_A_CHROMOSOME = 0.05


@dataclass(frozen=True, eq=False)
class TraitPlaces:
    """Where the traits lie.

    Positions are in the marker map's own unit, and chromosomes are spelled as it spells them.

    Attributes:
        places: A row for each trait that lies on the map's chromosomes: `chromosome`, `left` and `right`.
        reach: How far from its trait a signal may be and still count as cis.
        uses_genes: Whether any trait is a gene of the annotation.
        problem: Why the annotation was of no use, if one was given.
    """

    places: pd.DataFrame
    marker_map: pd.DataFrame
    reach: float
    uses_genes: bool = False
    problem: str = ""

    @classmethod
    def of(
        cls, traits: Sequence[str], study: Study, marker_map: pd.DataFrame, annotation: Annotation | None
    ) -> "TraitPlaces":
        """Place traits by the phenotypes' own file, or else a map that names them, or else the genes."""
        units, names = units_of(marker_map), pd.Index(list(traits), dtype=object)
        lengths = marker_map.groupby("chromosome", observed=True)["position"].max()
        lengths = lengths.drop(UNPLACED, errors="ignore")
        maps = [table.marker_map for table in study.phenotypes if table.marker_map is not None]
        found = [_from_map(known, names, lengths.index.tolist(), units) for known in (*maps, *study.maps)]
        uses_genes, problem = False, ""
        if annotation is not None:
            try:
                found.append(place_genes(annotation, marker_map).named(list(names)))
                uses_genes = len(found[-1]) > 0
            except InputError as error:
                problem = str(error)
        columns = ["chromosome", "left", "right"]
        found = [part[columns].astype({"chromosome": object}) for part in found if len(part)]
        places = pd.concat(found) if found else pd.DataFrame(columns=columns)
        reach = float(f"{CIS_SHARE_OF_A_CHROMOSOME * lengths.mean():.0e}")
        if units.is_physical:
            reach = min(reach, FARTHEST_CIS_BASE_PAIRS / BASE_PAIRS[units.own])
        return cls(places[~places.index.duplicated()], marker_map, reach, uses_genes, problem)

    def kinds(self, signals: pd.DataFrame) -> pd.Series:
        """Call each row of signals.csv "cis" or "trans", or "" if the trait or the signal has no place.

        A signal is cis if its interval, or the span of its members, comes within `reach` of the trait.
        """
        members = signals["members"].astype("str").str.split(" | ", regex=False).explode()
        markers = self.marker_map.reindex(members.to_numpy()).set_axis(members.index)
        own = self.places.reindex(signals["trait"].loc[members.index].to_numpy()).set_axis(members.index)
        chromosome = markers["chromosome"].astype(object)
        beside = markers["position"].where(chromosome == own["chromosome"]).groupby(level=0)
        gene = own[["left", "right"]].astype(float).groupby(level=0).first()
        is_cis = (beside.min() <= gene["right"] + self.reach) & (beside.max() >= gene["left"] - self.reach)
        is_cis |= (
            (signals["chromosome"] == own["chromosome"].groupby(level=0).first())
            & (signals["interval_start"] <= gene["right"] + self.reach)
            & (signals["interval_end"] >= gene["left"] - self.reach)
        )
        is_placed = (chromosome.notna() & (chromosome != UNPLACED)).groupby(level=0).any()
        is_known = is_placed & gene["left"].notna()
        return pd.Series(np.select([is_cis, is_known], ["cis", "trans"], ""), is_cis.index, dtype=object)


def _from_map(known: pd.DataFrame, traits: pd.Index, chromosomes: list[str], units: MapUnits) -> pd.DataFrame:
    """Place traits by a map. It is empty if the map's unit cannot be turned into the markers'."""
    theirs = units_of(known)
    unit = stated_unit(known) or (units.own if theirs.is_guess else theirs.own)
    rows = known[known.index.isin(traits) & known["position"].notna()]
    if unit != units.own and not (unit in BASE_PAIRS and units.is_physical):
        return rows[:0]
    scale = 1 if unit == units.own else BASE_PAIRS[unit] / BASE_PAIRS[units.own]
    left, right = scale * rows["position"], scale * rows.get("end", rows["position"])
    spelled = rows["chromosome"].astype(object)
    matches = match_chromosomes(chromosomes, known["chromosome"].astype(object).value_counts().to_dict())
    ours = spelled.map({other: name for name, other in matches.items()})
    return pd.DataFrame({"chromosome": ours, "left": left, "right": right}).dropna()
