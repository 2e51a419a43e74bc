"""The same sample under two IDs, twins and clones: samples whose predictors are all but the same."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.options import Copies
from ess_core.data.table import Table
from ess_core.support.arrays import Floats, Floats32, Ints, chunks
from ess_core.support.errors import Answer, InputError
from ess_core.support.wording import count, some

_SAMPLED, _FEWEST_PREDICTORS, _PROBES = 300, 10, 100
# Squared distances, as shares of the usual one between two samples. The first leaves room for wrong calls.
_SAME, _NEAR = 0.06, 0.15
_FEWEST_DISTINCT, _COMMON = 15, 0.1  # Fewer kinds of sample, or a kind this common, are haplotypes.
_ENOUGH_FOR_A_PAIR = 30  # On fewer predictors, two samples may agree by chance.
_FEW_IF_LINKED = 100
_MANY = 0.1  # A smaller share of copies hardly changes the evidence.


class Originals(NamedTuple):
    """For each sample, the first that has its predictors. For most, that is itself.

    Attributes:
        stand_out: Whether these are far more alike than any others are. Relatives, and haplotypes in a short
            region, are alike in every degree.
    """

    first: Ints
    stand_out: bool = False


def originals(tables: Sequence[tuple[Table, Ints]], reserved: Collection[str]) -> Originals:
    """Compare the samples on their predictors.

    Args:
        tables: The predictors, each with the place in it of every sample, or -1.
    """
    first = np.arange(len(tables[0][1]))
    values = _sampled(tables, reserved)
    if values.shape[1] < _FEWEST_PREDICTORS or len(first) < _FEWEST_DISTINCT:
        return Originals(first)
    seen: dict[bytes, int] = {}
    identical = Originals(np.array([seen.setdefault(row.tobytes(), j) for j, row in enumerate(values)]))
    is_given = np.isfinite(values)
    has_gaps, values = ~is_given.all(axis=0), np.where(is_given, values, 0)
    given, gappy = is_given[:, has_gaps].astype(np.float32), values[:, has_gaps] ** 2
    whole = np.vecdot(values, values) - gappy.sum(axis=1)  # the squares of predictors that everyone has

    def distances(rows: Ints) -> Floats32:
        shared = given[rows] @ given.T + int((~has_gaps).sum())
        squares = whole[rows, None] + whole - 2 * values[rows] @ values.T
        squares += gappy[rows] @ given.T + given[rows] @ gappy.T
        found = np.where(2 * shared >= values.shape[1], squares / np.maximum(shared, 1), np.inf)
        found[np.arange(len(rows)), rows] = np.inf
        return found

    probed = distances(first[:: len(first) // _PROBES + 1])
    usual = np.median(probed[np.isfinite(probed)]) if np.isfinite(probed).any() else 0
    same = (probed < _SAME * usual).sum()
    fewest = 1 if values.shape[1] >= _ENOUGH_FOR_A_PAIR else 5  # Each pair may be counted twice.
    if same < fewest or same < 2 * ((probed < _NEAR * usual).sum() - same):
        return identical
    if values.shape[1] < _FEW_IF_LINKED and same < 3 * _alike_by_chance(probed[np.isfinite(probed)]):
        return identical
    found = first.copy()
    for part in chunks(len(first), 4 * len(first)):
        is_same = distances(first[part]) < _SAME * usual
        found[part] = np.where(
            is_same.any(axis=1), np.minimum(is_same.argmax(axis=1), first[part]), first[part]
        )
    while (found[found] != found).any():
        found = found[found]
    sizes = np.unique(found, return_counts=True)[1]
    are_haplotypes = len(sizes) < _FEWEST_DISTINCT or sizes.max() > max(4, _COMMON * len(first))
    return identical if are_haplotypes else Originals(found, stand_out=True)


@dataclass(frozen=True, eq=False)
class Twins:
    """The samples in use, and which of them are to count as one.

    Attributes:
        sets: For each sample, the number of the set that it is averaged in, in the order of their first.
    """

    sets: Ints
    notes: tuple[str, ...] = ()

    @classmethod
    def among(
        cls, alike: Originals, ids: pd.Index, response: Floats, choice: Copies | None, has_kinship: bool
    ) -> "Twins":
        """Decide what to do with these samples. Kinship allows for clones, but not for a row twice."""
        apart = np.arange(len(ids))
        chance = float((pd.Series(response).value_counts(normalize=True) ** 2).sum())  # of a tie
        found = cls(pd.factorize(alike.first)[0])
        if not alike.stand_out and len(found.firsts) < len(ids):
            # Then a copy must have the response too, in far more pairs than chance would give it.
            pairs = _pairs_in(found.sets)
            found = cls(pd.factorize(found.sets * len(ids) + pd.factorize(response)[0])[0])
            found = found if _pairs_in(found.sets) > max(2, 10 * chance * pairs) else cls(apart)
        copies = np.setdiff1d(apart, found.firsts)
        if not len(copies) or choice == "keep":
            return cls(apart)
        partners = found.firsts[found.sets[copies]]
        named = [f"{ids[copy]} as {ids[partner]}" for copy, partner in zip(copies, partners, strict=True)]
        said = f"{count(len(copies), 'sample')} had the same predictors as another: {some(named)}."
        is_same = response[copies] == response[partners]
        are_many = len(copies) >= _MANY * len(ids)
        if choice == "average" or (is_same.all() and chance ** len(copies) < 1e-3):
            return cls(found.sets, (f"{said} Each set of them counts as one sample.",))
        if not are_many or has_kinship:
            return cls(apart, (f"{said} Each is kept as a sample of its own.",))
        raise InputError(
            f"{said} Taken as unrelated, they would count the same evidence twice.",
            "copies",
            [
                Answer("They are one sample or line: average them", {"copies": "average"}),
                Answer("They are twins or clones: allow for kinship", {"kinship": "markers"}),
                Answer("They are independent", {"copies": "keep"}),
            ],
        )

    @property
    def firsts(self) -> Ints:
        return np.unique(self.sets, return_index=True)[1]

    def means(self, values: Floats) -> Floats:
        """Average a value of each sample over each set."""
        return np.bincount(self.sets, values) / np.bincount(self.sets)


def _alike_by_chance(distances: Floats32) -> float:
    """Return how many of these pairs would agree fully if the predictors were so many fair coins.

    Their number is the one that spreads the distances as widely, so linked markers count as few.
    """
    return float(len(distances) * 2 ** -(distances.mean() ** 2 / distances.var()))


def _pairs_in(sets: Ints) -> int:
    sizes = np.bincount(sets)
    return int(sizes @ (sizes - 1)) // 2


def _sampled(tables: Sequence[tuple[Table, Ints]], reserved: Collection[str]) -> Floats32:
    """A row for each sample, with predictors from all over the tables, each scaled by its range."""
    step = sum(len(table.names) for table, _ in tables) // _SAMPLED + 1
    blocks = [np.empty((0, len(tables[0][1])), np.float32)]
    for table, places in tables:
        rows = np.arange(0, len(table.names), step)
        rows = rows[~table.names[rows].isin([*reserved, *table.labels, *table.text, *table.faults])]
        for part in chunks(len(rows), len(places)):
            blocks.append(_scaled(np.where(places >= 0, table.read(rows[part], places), np.nan)))
    return np.ascontiguousarray(np.concatenate(blocks).T)


def _scaled(values: Floats) -> Floats32:
    """Return the rows that vary, from 0 to 1."""
    low, high = np.fmin.reduce(values, axis=1)[:, None], np.fmax.reduce(values, axis=1)[:, None]
    varies = (high > low)[:, 0]
    scaled = (values[varies] / 2 - low[varies] / 2) / (high[varies] / 2 - low[varies] / 2)
    return scaled.astype(np.float32)
