"""An annotation laid on a marker map, with the checks that the two can belong together."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ess_core.annotation.chromosomes import doubts_about, match_chromosomes
from ess_core.annotation.genes import Annotation
from ess_core.data.map_units import BASE_PAIRS, MapUnits
from ess_core.data.marker_map import UNPLACED, bare_name, natural_order, units_of
from ess_core.support.errors import InputError
from ess_core.support.wording import count, shorten, some

GENES_NEAR = 10  # "Near" is as far as this many genes take up, on average, and then rounded.
FARTHEST_NEAR = 500_000
_NOWHERE = (UNPLACED, "0", "un", "unknown")
# A shorter list, such as one of candidates, says nothing of where a chromosome ends.
_GENES_TO_SHOW_AN_END = 50
_BARE_END = 0.05  # the share of a chromosome that may lie beyond its last gene, beside its widest gaps
_CHROMOSOMES_TO_SHOW_A_SCALE = 3
_TOO_SHORT, _ODDLY_SHORT = 0.02, 0.25  # the share of each chromosome that the markers reach into
_ADVICE = "Use the annotation of the assembly that the map was made on."


@dataclass(frozen=True, eq=False)
class PlacedGenes:
    """The genes on a map's chromosomes.

    Attributes:
        genes: The annotation's rows, under their own numbers, with `chromosome` as the map spells it.
            `left` and `right` are `start` and `end` in the map's own unit.
        base_pairs: In one unit of the map.
        warnings: Doubts about the match that do not rule it out, in sentences.
        filed_under: Where the map has two names for a chromosome, as X and PAR1, the one in `genes`.
    """

    annotation: Annotation
    genes: pd.DataFrame = field(repr=False)
    base_pairs: int
    warnings: tuple[str, ...]
    filed_under: dict[str, str] = field(default_factory=dict)

    def covers(self, chromosome: str | None) -> bool:
        """Whether there are genes on this chromosome of the map."""
        return chromosome in self.filed_under or chromosome in self.genes["chromosome"].cat.categories

    def between(self, chromosome: str, start: float, end: float) -> pd.DataFrame:
        """The genes that touch this stretch of the map, in the order of their starts."""
        genes, chromosome = self.genes, self.filed_under.get(chromosome, chromosome)
        return genes[(genes["chromosome"] == chromosome) & (genes["right"] >= start) & (genes["left"] <= end)]

    def distances(self, genes: pd.DataFrame, start: float, end: float) -> pd.Series:
        """The base pairs between each of these genes and a stretch of the map. Zero if they touch."""
        gaps = (genes["left"] - end).clip(lower=0) + (start - genes["right"]).clip(lower=0)
        return (gaps * self.base_pairs).round().astype(np.int64)

    def named(self, names: list[str]) -> pd.DataFrame:
        """A row for each of these IDs or symbols, such as traits, that is a gene on the map's chromosomes."""
        rows = self.annotation.find(names)
        known = np.isin(rows, self.genes.index)
        return self.genes.loc[rows[known]].set_axis(pd.Index(names, dtype=object)[known])

    @cached_property
    def near(self) -> int:
        """How many base pairs count as near in this genome: 20 kb in yeast, and 500 kb in humans."""
        room = self.genes.groupby("chromosome", observed=True)["end"].max().sum() / len(self.genes)
        choices = np.outer(10 ** np.arange(3, 6), [1, 2, 5]).ravel()
        return min(int(choices[np.abs(np.log(choices / (GENES_NEAR * room))).argmin()]), FARTHEST_NEAR)


def place_genes(annotation: Annotation, marker_map: pd.DataFrame | None) -> PlacedGenes:
    """Lay an annotation on a map. It is an InputError if the genes would land in the wrong places."""
    source = annotation.source
    if marker_map is None:
        raise InputError(
            f"The genes of {source} need a marker map, and these data have none (--map).", "genes"
        )
    base_pairs = _base_pairs(source, units_of(marker_map))
    reach = marker_map.groupby("chromosome", observed=True)["position"].max() * base_pairs
    reach = reach[[bare_name(name) not in _NOWHERE for name in reach.index]]
    theirs = annotation.genes["chromosome"].unique().tolist()
    matches = _matches(annotation, reach.index.tolist())
    if not matches:
        raise InputError(
            f"{source} has none of the map's chromosomes. It has {some(natural_order(theirs))}; "
            f"the map has {some(reach.index)}.",
            "genes",
        )
    spelled = {matches[name]: name for name in sorted(matches, key=reach.__getitem__)}  # as the longest is
    filed_under = {name: spelled[other] for name, other in matches.items() if spelled[other] != name}
    ours = annotation.genes["chromosome"].map(spelled)
    genes = annotation.genes.assign(chromosome=ours.astype("category")).dropna(subset="chromosome")
    stated = {
        name: annotation.lengths[other] for name, other in matches.items() if other in annotation.lengths
    }
    lengths = _lengths(genes, stated).join(reach.rename("reach"))
    warnings = [*doubts_about(matches, source), *_check_ends(source, lengths), *_check_scale(source, lengths)]
    if lacking := [name for name in reach.index if name not in matches]:
        warnings.append(
            f"{source} has no genes on {count(len(lacking), 'chromosome')} of the map: {some(lacking)}."
        )
    genes = genes.assign(left=genes["start"] / base_pairs, right=genes["end"] / base_pairs)
    return PlacedGenes(annotation, genes, base_pairs, tuple(warnings), filed_under)


def _matches(annotation: Annotation, of_map: list[str]) -> dict[str, str]:
    """The map may name chromosomes by their accessions. Another version of one is another assembly."""
    genes_on = annotation.genes["chromosome"].value_counts(sort=False).to_dict()
    known = {name: other for name, other in annotation.accessions.items() if other in genes_on}
    by_stem = {accession.rpartition(".")[0]: accession for accession in known if "." in accession}
    for name in of_map:
        if name not in known and (other := by_stem.get(name.rpartition(".")[0])):
            raise InputError(
                f"{annotation.source} and the map cannot be the same assembly: it has {other}, and the map "
                f"{name}. {_ADVICE}",
                "genes",
            )
    by_accession = {
        name: known[by_stem.get(name, name)] for name in of_map if by_stem.get(name, name) in known
    }
    return match_chromosomes(of_map, genes_on) | by_accession


def _base_pairs(source: str, units: MapUnits) -> int:
    if units.is_physical:
        return BASE_PAIRS[units.own]
    if units.own == "order":
        ours = "the map gives only the markers' order."
    elif units.is_guess:
        ours = (
            "the map's positions are so small that they look like cM. If they are Mb, title their column Mb."
        )
    else:
        ours = "the map is in cM."
    raise InputError(
        f"The units differ: {source} is in base pairs, but {ours} Genes need a physical map (--map).", "genes"
    )


def _lengths(genes: pd.DataFrame, stated: dict[str, int]) -> pd.DataFrame:
    """Each chromosome's `length`, and the `most` that it can be. Unless stated, they come from its genes."""
    known: dict[str, tuple[float, float]] = {}
    for name, on_it in genes.groupby("chromosome", observed=True):
        last = on_it["end"].max()
        if stated.get(name, 0) >= last:
            known[name] = stated[name], stated[name]
        elif len(on_it) >= _GENES_TO_SHOW_AN_END:
            known[name] = last, (1 + _BARE_END) * last + 2 * np.diff(on_it["start"], prepend=0).max()
    return pd.DataFrame(
        list(known.values()), pd.Index(list(known), dtype=object), ["length", "most"], dtype=float
    )


def _check_ends(source: str, lengths: pd.DataFrame) -> list[str]:
    """Refuse markers past the chromosomes' ends. One among several may be a slip, and gets a warning."""
    past = lengths[lengths["reach"] > lengths["most"]]
    if past.empty:
        return []
    worst = (past["reach"] / past["length"]).idxmax()
    example = (
        f"On chromosome {shorten(worst)} the markers go up to {past.at[worst, 'reach']:,.0f} bp, "
        f"but the annotation ends at {past.at[worst, 'length']:,.0f} bp."
    )
    if len(past) == 1 and len(lengths) > 2:
        return [f"{source} and the map may not be the same assembly. {example}"]
    others = (
        f" Markers lie past the end of {count(len(past) - 1, 'more chromosome')}." if len(past) > 1 else ""
    )
    raise InputError(
        f"{source} and the map cannot be the same assembly. {example}{others} {_ADVICE}", "genes"
    )


def _check_scale(source: str, lengths: pd.DataFrame) -> list[str]:
    share = (lengths["reach"] / lengths["length"]).max()
    if len(lengths) < _CHROMOSOMES_TO_SHOW_A_SCALE or share > _ODDLY_SHORT:
        return []
    fact = f"All markers lie in the first {100 * share:.2g}% of their chromosomes."
    if share > _TOO_SHORT:
        return [f"{source} and the map may not be the same assembly. {fact}"]
    raise InputError(
        f"{source} and the map cannot be the same assembly in the same units. {fact} "
        f"If the map is in kb, title its column pos_kb. {_ADVICE}",
        "genes",
    )
