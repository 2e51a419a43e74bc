"""Open the gaps of a finished Dataset again, and fill them in another way."""

from dataclasses import dataclass, field, replace

import numpy as np

from ess_core.data.cleaning.filling import filling_for
from ess_core.data.dataset import Dataset
from ess_core.data.gaps import filled_calls
from ess_core.data.marker_map import UNPLACED
from ess_core.data.scaling import unit_rows
from ess_core.data.table import Table
from ess_core.support.arrays import Floats, Ints, chunks


def can_use_neighbours(dataset: Dataset) -> bool:
    """Whether it has calls that got their marker's mean, though the map gives the marker neighbours."""
    account, marker_map = dataset.account, dataset.marker_map
    if marker_map is None or account.missing_share is None or account.filled_from_neighbours:
        return False
    return bool(((account.missing_share > 0) & (marker_map["chromosome"] != UNPLACED)).any())


def filled_from_neighbours(dataset: Dataset) -> Dataset:
    """The same data, with the filled calls of placed markers as their neighbours predict them.

    It is `dataset` itself unless `can_use_neighbours`. The kinship and the options stay as they were.
    """
    if dataset.marker_map is None or not can_use_neighbours(dataset):
        return dataset
    table, old = Unfilled.of(dataset), dataset.predictors
    filling = filling_for(table, [dataset.marker_map.set_axis(old.names)], "neighbours")
    if (patch := filling.patch) is None:
        return dataset
    new = replace(old, unit=old.unit.copy(), mean=old.mean.copy(), length=old.length.copy())
    rows, filled = np.flatnonzero(patch.slots >= 0), 0
    for part in chunks(len(rows), dataset.n):
        at = rows[part]
        new.unit[at], new.mean[at], new.length[at] = unit_rows(patch.values[part].astype(float))
        filled += int(filled_calls(dataset, at).sum())
    account = replace(
        dataset.account, filled_from_neighbours=filled, filled_by_regression=filling.is_regression
    )
    return filled_like(dataset, replace(dataset, predictors=new, account=account))


def filled_like(dataset: Dataset, refilled: Dataset) -> Dataset:
    """Give a dataset the refilled predictors of another trait. It keeps its own account of the samples."""
    account = replace(
        dataset.account,
        filled_from_neighbours=refilled.account.filled_from_neighbours,
        filled_by_regression=refilled.account.filled_by_regression,
    )
    outdated = set(dataset.account.sentences()).difference(account.sentences())
    notes = dict.fromkeys([*(note for note in dataset.notes if note not in outdated), *account.sentences()])
    return replace(dataset, predictors=refilled.predictors, account=account, notes=tuple(notes))


@dataclass(frozen=True, eq=False)
class Unfilled(Table):
    """A Dataset's predictors with their gaps open again, to be filtered or filled in another way."""

    origin: Dataset = field(kw_only=True)

    @classmethod
    def of(cls, dataset: Dataset) -> "Unfilled":
        X = dataset.predictors
        return cls(
            "the predictors",
            X.names,
            dataset.sample_ids,
            X.unit,
            alleles=dataset.account.counted_alleles,
            other_alleles=dataset.account.other_alleles,
            marker_map=dataset.marker_map.set_axis(X.names) if dataset.marker_map is not None else None,
            scale=np.column_stack([X.mean, X.length]),
            origin=dataset,
        )

    def read(self, variables: Ints | slice, samples: Ints | None = None) -> Floats:
        block = super().read(variables, samples)
        # A table of averages that is made from this one has other rows, and no gaps.
        if self.origin.account.filled_values and self.values is self.origin.predictors.unit:
            filled = filled_calls(self.origin, variables)
            block[filled if samples is None else filled[:, samples]] = np.nan
        return block
