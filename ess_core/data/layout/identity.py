"""PLINK names a sample by family and individual. Other files name it by one of those, or by both joined."""

from typing import Protocol

import numpy as np
import pandas as pd

from ess_core.data.table import Pedigree


class Named(Protocol):
    @property
    def ids(self) -> pd.Index | None: ...

    @property
    def pedigree(self) -> Pedigree | None: ...


def split_ids(joined: pd.Index) -> Pedigree | None:
    """Split IDs of the form FID_IID. Where the two are the same, each may hold underscores of its own."""
    parts = []
    for name in map(str, joined):
        half = name[: len(name) // 2]
        family, underscore, individual = (
            (half, "_", half) if name == f"{half}_{half}" else name.partition("_")
        )
        if not underscore:
            return None
        parts.append((family, individual))
    return Pedigree(*np.array(parts, dtype=object).reshape(-1, 2).T)


def shared_pairs(one: Named, other: Named) -> int:
    """The samples that have the same family and individual in both."""
    if one.pedigree is None or other.pedigree is None:
        return 0
    return int(one.pedigree.joined.unique().isin(other.pedigree.joined).sum())


def in_terms_of(first: Named, other: Named) -> pd.Index | None:
    """The IDs of `other`, as `first` writes them."""
    if first.ids is None or other.ids is None:
        return other.ids
    ours, theirs = first.pedigree, other.pedigree
    if ours is None and theirs is None:
        if other.ids.isin(first.ids).any():
            return other.ids
        ours, theirs = _doubled(first.ids), _doubled(other.ids)
    known = first.ids
    ways = [other.ids]
    if theirs is not None:
        ways += [pd.Index(theirs.individuals, dtype=object), theirs.joined]
    if ours is not None:
        by_individual = _looked_up(ways[1 if theirs else 0], pd.Index(ours.individuals, dtype=object), known)
        by_pair = _looked_up(ways[-1], ours.joined, known)
        # PLINK matches on both. But where families are written differently, the individuals alone will do.
        if theirs is not None and 2 * by_pair.isin(known).sum() >= max(by_individual.isin(known).sum(), 1):
            is_stranger = ~by_pair.isin(known) & ~other.ids.isin(known)
            return by_pair.where(~is_stranger, other.ids)
        ways += [by_individual, by_pair]
    return max(ways, key=lambda ids: int(ids.unique().isin(known).sum()))


def _doubled(ids: pd.Index) -> Pedigree | None:
    """PLINK writes a sample without a family into a VCF as a_a or 0_a."""
    if not all("_" in str(name) for name in ids[:5]) or (pedigree := split_ids(ids)) is None:
        return None
    return (
        pedigree if ((pedigree.families == pedigree.individuals) | (pedigree.families == "0")).all() else None
    )


def _looked_up(names: pd.Index, keys: pd.Index, values: pd.Index) -> pd.Index:
    """The value for each name that is among the keys just once, and otherwise the name."""
    once = ~keys.duplicated(keep=False) | ~values.duplicated() & (keys.nunique() == values.nunique())
    places = keys[once].get_indexer(names)
    found = np.append(values[once].to_numpy(dtype=object), "")[places]
    return pd.Index(np.where(places >= 0, found, names.to_numpy(dtype=object)), dtype=object)
