"""Which chromosome of an annotation each chromosome of a map is, however the two spell them."""

import re
from collections.abc import Collection

from ess_core.data.marker_map import bare_name, from_roman

_MITOCHONDRION = ("m", "mt", "mito", "mitochondria", "mitochondrion", "mitochondrion_genome")
# A number behind the short name of a species or an assembly, as in Gm02 or SL4.0ch02, and barley's 2H.
_DECORATED = re.compile(r"(?:[\w.]*?chr?|[a-z]{2})_?0*(\d{1,2})|(\d)h")
_PLINK_CODES = {"23": "x", "24": "y", "26": "mt"}


def match_chromosomes(of_map: Collection[str], of_annotation: Collection[str]) -> dict[str, str]:
    """From the map's name to the annotation's, for those that have a match."""
    keys = _keys(of_annotation)
    by_key = {key: name for name, key in reversed(keys.items())}
    by_bare_name = {bare_name(name): name for name in of_annotation}
    # Programs that number the sex chromosomes go on from the last autosome, or use PLINK's codes.
    last = max((int(key) for key in by_key if key.isdecimal()), default=0)
    codes = {**_PLINK_CODES, str(last + 1): "x", str(last + 2): "y"}
    matches = {}
    for name, key in _keys(of_map).items():
        match = by_bare_name.get(bare_name(name)) or by_key.get(key) or by_key.get(codes.get(key, ""))
        if match is not None:
            matches[name] = name if name in keys else match
    return matches


def _keys(names: Collection[str]) -> dict[str, str]:
    bare = {name: bare_name(name) for name in names}
    x_is_ten = not {"ix", "xi"}.isdisjoint(bare.values())  # The worm has I to V, and a sex chromosome X.
    return {name: _key(each, x_is_ten) for name, each in bare.items()}


def _key(bare: str, x_is_ten: bool) -> str:
    if bare in _MITOCHONDRION:
        return "mt"
    if decorated := _DECORATED.fullmatch(bare):
        return decorated[1] or decorated[2]
    return from_roman(bare) if bare != "x" or x_is_ten else bare
