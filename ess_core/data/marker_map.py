"""Where the markers lie: chromosomes in natural order, and regions."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ess_core.data.map_units import MapUnits, Unit, stated_unit, stating
from ess_core.data.options import parse_region
from ess_core.support.arrays import Bools
from ess_core.support.errors import InputError
from ess_core.support.wording import some

UNPLACED = "unplaced"  # the chromosome of a predictor that the map lacks
POSITION_DECIMALS = 6  # that count; R/qtl moves markers that share a position apart by far less

_LONGEST_GENETIC_MAP = 10_000
_ROMAN = re.compile(r"(x{0,3})(ix|iv|v?i{0,3})")
_ROMAN_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_AFTER_AUTOSOMES = ("x", "y", "xy", "z", "w", "m", "mt", "mito", "un", UNPLACED)


def make_map(
    names: ArrayLike | pd.Index, chromosomes: ArrayLike, positions: ArrayLike, unit: Unit | None = None
) -> pd.DataFrame:
    """A map by marker name, with the unit that its file states. Of a repeated name the first entry counts."""
    places = np.asarray(positions, dtype=float)
    # A genetic map may start a little below zero, but no physical one does, and -9 is a code for missing.
    is_unknown = (places == -9) | ((places < 0) & (np.fmax.reduce(places, initial=0) > _LONGEST_GENETIC_MAP))
    columns = {
        "chromosome": pd.Categorical(np.asarray(chromosomes, dtype=object)),
        "position": np.where(is_unknown, np.nan, places),
    }
    is_index = isinstance(names, pd.Index) and names.dtype == object  # Its hash table is worth sharing.
    frame = pd.DataFrame(
        columns, names if is_index else pd.Index(np.asarray(names, dtype=object), dtype=object)
    )
    return stating(frame if frame.index.is_unique else frame[~frame.index.duplicated()], unit)


def plink_map(
    names: ArrayLike | pd.Index, chromosomes: ArrayLike, centimorgans: ArrayLike, base_pairs: ArrayLike
) -> pd.DataFrame:
    """Make a map of PLINK's columns, in which an unknown chromosome is 0, and a base pair 0 or less."""
    known = np.array(chromosomes, dtype=object)
    known[known == "0"] = ""
    physical, genetic = (np.asarray(positions, dtype=float) for positions in (base_pairs, centimorgans))
    if (physical > 0).any():
        return make_map(names, known, np.where(physical > 0, physical, np.nan), "bp")
    if (genetic > 0).any():
        return make_map(names, known, genetic, "cM")
    return make_map(names, known, np.arange(len(known)), "order")


def map_for(names: pd.Index, maps: Sequence[pd.DataFrame]) -> pd.DataFrame | None:
    """A row per name, from the first map that has it. Unplaced names are numbered in their order."""
    labels, label_of = [UNPLACED], np.zeros(len(names), dtype=np.int64)
    position = np.full(len(names), np.nan)
    unit = None
    for known in reversed(maps):
        chromosomes = pd.Categorical(known["chromosome"])
        is_placed = known["position"].notna().to_numpy() & (chromosomes != "") & (chromosomes.codes >= 0)
        rows = np.arange(len(names)) if known.index.equals(names) else known.index.get_indexer(names)
        found = np.append(is_placed, False)[rows]
        label_of[found] = chromosomes.codes[rows[found]].astype(np.int64) + len(labels)
        labels += chromosomes.categories.tolist()
        position[found] = known["position"].to_numpy()[rows[found]]
        unit = stated_unit(known) if found.any() else unit
    unplaced = np.isnan(position)
    if unplaced.all():
        return None
    position[unplaced] = np.arange(unplaced.sum())
    order = pd.Index(natural_order(list(dict.fromkeys(labels[each] for each in pd.unique(label_of)))))
    ordered = pd.Categorical.from_codes(order.get_indexer(pd.Index(labels))[label_of], order, ordered=True)
    return stating(pd.DataFrame({"chromosome": ordered, "position": position}, index=names), unit)


def chromosomes_of_unplaced(marker_map: pd.DataFrame | None, maps: Sequence[pd.DataFrame]) -> dict[str, str]:
    """Return the chromosome of each marker that `map_for` left unplaced only for want of a position."""
    if marker_map is None:
        return {}
    unplaced = marker_map.index[marker_map["chromosome"] == UNPLACED]
    found: dict[str, str] = {}
    for known in reversed(maps) if len(unplaced) else ():
        names = known["chromosome"].reindex(unplaced).dropna()
        found |= {
            str(marker): str(name) for marker, name in names.items() if bare_name(name) not in ("", "0")
        }
    return found


def known_chromosomes(marker_map: pd.DataFrame, chromosome_only: Mapping[str, str]) -> pd.Categorical:
    """Each marker's chromosome, also where it is unplaced only for want of a position."""
    known = marker_map.index.map(chromosome_only.get)
    names = np.where(known.isna(), marker_map["chromosome"], known)
    return pd.Categorical(names, natural_order(list(set(names))), ordered=True)


def units_of(marker_map: pd.DataFrame) -> MapUnits:
    placed = marker_map["position"][marker_map["chromosome"] != UNPLACED]
    return MapUnits.of(placed.to_numpy(dtype=float), stated_unit(marker_map))


def in_region(marker_map: pd.DataFrame | None, text: str) -> Bools:
    if marker_map is None:
        raise InputError("A region needs a marker map, and these data have none. Add one (--map).", "region")
    region = parse_region(text)
    known = list(marker_map["chromosome"].cat.categories)
    same = [name for name in known if bare_name(name) == bare_name(region.chromosome)]
    if not same:
        raise InputError(
            f"The map has no chromosome {region.chromosome}. It has {some(known, 30)}.", "region"
        )
    slack = 10.0**-POSITION_DECIMALS
    is_between = marker_map["position"].between(region.start - slack, region.end + slack)
    inside = marker_map["chromosome"].isin(same) & is_between
    if not inside.any():
        positions = marker_map["position"][marker_map["chromosome"].isin(same)]
        raise InputError(
            f"No marker lies in {text}. Those of chromosome {same[0]} are at "
            f"{positions.min():,.10g} to {positions.max():,.10g}.",
            "region",
        )
    return inside.to_numpy()


def natural_order(chromosomes: Sequence[str]) -> list[str]:
    """2 before 10, IX before X where the numerals are Roman, and sex chromosomes and organelles last."""
    roman = "ii" in {bare_name(name) for name in chromosomes}

    def key(name: str) -> tuple[int, list[str | int]]:
        bare = bare_name(name)
        if roman:
            bare = from_roman(bare)
        if bare in _AFTER_AUTOSOMES:
            return 1 + _AFTER_AUTOSOMES.index(bare), []
        return 0, [int(part) if odd % 2 else part for odd, part in enumerate(re.split(r"(\d+)", bare))]

    return sorted(chromosomes, key=key)


def sex_chromosomes(chromosomes: Iterable[str]) -> list[str]:
    """List the chromosomes named X or Z. Beside IX or XI, as in yeast, X is the tenth."""
    bare = {name: bare_name(str(name)) for name in chromosomes}
    wanted = ("x", "z") if {"ix", "xi"}.isdisjoint(bare.values()) else ()
    return sorted(name for name in bare if bare[name] in wanted)


def from_roman(bare: str) -> str:
    """A Roman numeral in small letters as digits, and any other name as it is."""
    numeral = _ROMAN.fullmatch(bare)
    return str(10 * len(numeral[1]) + _ROMAN_UNITS.index(numeral[2])) if numeral else bare


def bare_name(chromosome: str) -> str:
    """Return a chromosome's name in small letters, without "chr" or leading zeros."""
    return re.sub(r"^(chromosome|chrom|chr)?[ _]?(0+(?=\d))?", "", chromosome.casefold())
