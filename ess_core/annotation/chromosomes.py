"""Which chromosome of an annotation each chromosome of a map is, however the two spell them."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from ess_core.data.marker_map import bare_name, from_roman

# A list of candidates, or a part of a genome, says nothing of how many autosomes there are.
_FEWEST_AUTOSOMES, _FEWEST_GENES = 15, 10
_MITOCHONDRION = ("m", "mt", "mito", "mitochondria", "mitochondrion", "mitochondrion_genome")
_PARTS_OF_X = ("par1", "par2", "xy")  # as PLINK names those that pair with Y
# A number behind the short name of a species or an assembly, as in Gm02 or SL4.0ch02, and barley's 2H.
_DECORATED = re.compile(r"([\w.]*?(?=chr?)|[a-z]{2})(?:chr?)?_?0*(\d{1,2})|(\d)h")
_CODED = ("x", "y", "x", "mt")  # Programs number X, Y, XY and MT on from the last autosome,
_PLINK_X = 23  # or else as in humans.


def match_chromosomes(of_map: Collection[str], genes_on: Mapping[str, float]) -> dict[str, str]:
    """Map each of the map's names that has a match to the annotation's name.

    `genes_on` has the number of genes on each chromosome of the annotation.
    """
    ours, theirs = _keys(of_map), _keys(genes_on.keys())
    by_key = {key: name for name, key in reversed(theirs.items())}
    by_bare_name = {bare_name(name): name for name in genes_on}
    codes = _codes(set(ours.values()), {key: genes_on[name] for key, name in by_key.items()})
    matches = {}
    for name, key in ours.items():
        key = "x" if key in _PARTS_OF_X else codes.get(key, key)
        if (match := by_bare_name.get(bare_name(name)) or by_key.get(key)) is not None:
            matches[name] = name if name in theirs else match
    return matches


def doubts_about(matches: Mapping[str, str], source: str) -> Iterator[str]:
    """Sentences on the matches that rest on more than spelling."""
    for name, other in matches.items():
        if bare_name(name).isdecimal() and bare_name(other) == "x" and name != "10":
            yield f"Chromosome {name} of the map is taken for {other}, as {source} has no autosome {name}."
            break
    for name, other in matches.items():
        ours, theirs = (_prefix(bare_name(each)) for each in (name, other))
        if ours and theirs and ours != theirs:
            yield f"{source} and the map may not be the same assembly: it has {other}, and the map {name}."
            break


def _codes(ours: set[str], genes_on: Mapping[str, float]) -> dict[str, str]:
    """The numbers that stand for X, Y and MT. Only the whole of a genome shows that they are no autosomes."""
    last = sum(key.isdecimal() for key in genes_on)
    autosomes = [genes_on.get(str(number + 1), 0) for number in range(last)]
    if last < _FEWEST_AUTOSOMES or min(autosomes) < _FEWEST_GENES or "x" in ours:
        return {}
    beyond = {key for key in ours if key.isdecimal() and int(key) > last}
    starts = {last + 1, max(last + 1, _PLINK_X)}
    ways = [{str(start + step): key for step, key in enumerate(_CODED)} for start in starts]
    fitting = [way for way in ways if beyond <= way.keys() and (len(ways) == 1 or min(way) in beyond)]
    return fitting[0] if len(fitting) == 1 else {}


def _keys(names: Collection[str]) -> dict[str, str]:
    bare = {name: bare_name(name) for name in names}
    x_is_ten = not {"ix", "xi"}.isdisjoint(bare.values())  # The worm has I to V, and a sex chromosome X.
    keys = {name: _key(each, x_is_ten) for name, each in bare.items()}
    # At01 and Dt01 are of two subgenomes, so their number alone names neither.
    prefixes = Counter(key for key, _ in {(keys[name], _prefix(bare[name])) for name in names})
    return {
        name: bare[name] if prefixes[key] > 1 and _prefix(bare[name]) else key for name, key in keys.items()
    }


def _prefix(bare: str) -> str:
    decorated = _DECORATED.fullmatch(bare)
    return (decorated[1] or "").strip("_.") if decorated else ""


def _key(bare: str, x_is_ten: bool) -> str:
    if bare in _MITOCHONDRION:
        return "mt"
    if decorated := _DECORATED.fullmatch(bare):
        return decorated[2] or decorated[3]
    return from_roman(bare) if bare != "x" or x_is_ten else bare
