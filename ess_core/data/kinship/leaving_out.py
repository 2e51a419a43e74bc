"""The data of one chromosome, with kinship from all the others."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.account import Account
from ess_core.data.base import Data
from ess_core.data.dataset import Dataset, Kinship, Predictors
from ess_core.data.kinship.matrix import MARKERS_AT_ONCE
from ess_core.data.marker_map import UNPLACED, known_chromosomes
from ess_core.support.arrays import Ints
from ess_core.support.errors import InputError
from ess_core.support.machine import one_blas_thread


def can_leave_out(marker_map: pd.DataFrame | None) -> bool:
    """Whether the markers lie on at least two chromosomes."""
    return marker_map is not None and len(set(marker_map["chromosome"].unique()) - {UNPLACED}) > 1


def by_chromosome(kinship: Kinship, marker_map: pd.DataFrame | None, account: Account) -> Kinship:
    """Return the kinship of all markers as one that leaves out a chromosome at a time. The map is theirs."""
    if marker_map is None or not can_leave_out(marker_map):
        raise InputError(
            "Kinship from the other chromosomes needs a map (--map) with at least two of them. "
            "Otherwise use kinship from all the markers.",
            "kinship",
        )
    return replace(kinship, chromosomes=known_chromosomes(marker_map, account.chromosome_only))


def chromosomes_of(dataset: Data) -> dict[str, Ints]:
    """Return the terms that are searched together, by chromosome. Those on none come last, as one more.

    A pair of markers goes with its first.
    """
    assert dataset.marker_map is not None
    names, offer = known_chromosomes(dataset.marker_map, dataset.account.chromosome_only), dataset.offer
    codes = names.codes.copy()
    if offer is not None:
        for number, coding in enumerate(offer.codings):
            if coding.kind == "pair":
                first = dataset.predictors.names.get_loc(coding.sources[0])
                codes[offer.term[offer.coding == number]] = codes[first]
    found = {str(name): np.flatnonzero(codes == code) for code, name in enumerate(names.categories)}
    return {name: rows for name, rows in found.items() if len(rows)}


def without_chromosome(dataset: Dataset, name: str) -> Dataset:
    """Return the same data, with the markers of this chromosome taken out of their kinship."""
    whole = dataset.kinship
    assert whole is not None and whole.markers is not None and whole.chromosomes is not None
    own, (p, n) = np.flatnonzero(whole.chromosomes == name), whole.markers.unit.shape
    matrix = whole.matrix * (p / (n - 1))
    with one_blas_thread():
        for start in range(0, len(own), MARKERS_AT_ONCE):
            block = whole.markers.unit[own[start : start + MARKERS_AT_ONCE]].astype(np.float64)
            matrix -= block.T @ block
    matrix *= (n - 1) / (p - len(own))
    return replace(dataset, kinship=Kinship(matrix, whole.markers))


def only_terms(dataset: Dataset, rows: Ints) -> Dataset:
    """Return the data with just these terms, which are in rising order, and their columns."""
    part, offer = dataset.with_predictors(_taken(dataset.predictors, rows), rows), dataset.offer
    if offer is None:
        return part
    columns = offer.columns_of(rows)
    own = replace(
        offer,
        columns=_taken(offer.columns, columns),
        term=np.searchsorted(rows, offer.term[columns]),
        coding=offer.coding[columns],
        share=offer.share[columns],
    )
    return replace(part, offer=own)


def _taken(predictors: Predictors, rows: Ints) -> Predictors:
    return Predictors(
        predictors.names[rows], predictors.unit[rows], predictors.mean[rows], predictors.length[rows]
    )
