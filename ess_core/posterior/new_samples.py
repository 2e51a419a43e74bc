"""Find the variables of a fitted run in the tables or arrays of new samples."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ess_core.arrays import Floats
from ess_core.data.table import distinct
from ess_core.data.wording import count, some
from ess_core.errors import InputError

_STEMS = {"X": "x", "covariates": "covariate"}  # how fitting names the columns of an array


@dataclass(frozen=True, eq=False)
class NewSamples:
    frame: pd.DataFrame
    source: str  # the argument that it came from
    is_labelled: bool

    @classmethod
    def of(cls, data: Any, source: str, names: pd.Index) -> "NewSamples":
        """A DataFrame is matched to `names` by its columns, and an array by position."""
        if isinstance(data, pd.Series) and len(names) > 1 and data.index.astype(str).isin(names).any():
            data = data.to_frame().T
        if isinstance(data, pd.DataFrame | dict):
            frame = pd.DataFrame(data)
            return cls(frame.set_axis(distinct(map(str, frame.columns), "names")[0], axis=1), source, True)
        try:
            array = np.asarray(data.toarray() if hasattr(data, "toarray") else data)
        except ValueError:
            raise InputError(f"The rows of {source} differ in length.", source) from None
        if array.ndim not in (1, 2):
            raise InputError(f"{source} must have one or two dimensions, not {array.ndim}.", source)
        if array.ndim == 1:
            array = array[None, :] if source == "X" and len(names) > 1 else array[:, None]
        index = data.index if isinstance(data, pd.Series) and len(data) == len(array) else None
        columns = _array_columns(array.shape[1], source, names)
        return cls(pd.DataFrame(array, index, columns, copy=False), source, index is not None)

    def covariates(self, data: Any, names: pd.Index) -> "NewSamples":
        """Those of the same samples, in the same order. If none are given, they must be columns here."""
        if data is None:
            if not self.is_labelled:
                raise InputError(f"This run has covariates, so give them too: {some(names)}.", "covariates")
            return self
        other = NewSamples.of(data, "covariates", names)
        ours, theirs = self.frame.index, other.frame.index
        unnamed = any(ids.equals(pd.RangeIndex(len(ids))) for ids in (ours, theirs))
        if self.is_labelled and other.is_labelled and theirs.is_unique and ours.isin(theirs).all():
            return NewSamples(other.frame.loc[ours], other.source, True)
        if len(ours) != len(theirs) or not (unnamed or ours.equals(theirs)):
            raise InputError("X and the covariates must be of the same samples.", "covariates")
        return other

    def values(self, names: pd.Index) -> Floats:
        """A column for each name, with NaN for what is missing."""
        values, given = np.empty((len(self.frame), len(names))), names.isin(self.frame.columns)
        try:
            values[:, given] = self.frame[names[given]].to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{self.source} must hold numbers, with genotypes as counts of the run's counted allele "
                f"({error}).",
                self.source,
            ) from None
        for place in np.flatnonzero(~given):
            values[:, place] = self._indicator(names[place], names[~given])
        if np.isinf(values).any():
            raise InputError(f"{self.source} holds a number that is not finite.", self.source)
        return values

    def _indicator(self, name: str, absent: pd.Index) -> Floats:
        """Cleaning turns a text column `sex` into `sex=M`."""
        for cut in (place for place, letter in enumerate(name) if letter == "="):
            if name[:cut] in self.frame:
                column = self.frame[name[:cut]]
                return np.where(column.isna(), np.nan, column.astype(str).str.strip() == name[cut + 1 :])
        raise InputError(f"{self.source} lacks {count(len(absent), 'column')}: {some(absent)}.", self.source)


def _array_columns(width: int, source: str, names: pd.Index) -> pd.Index:
    if width == len(names):
        return names
    # The array that was fitted may have had columns that cleaning left out.
    numbered = pd.Index([f"{_STEMS[source]}{j + 1}" for j in range(width)])
    if names.isin(numbered).all():
        return numbered
    raise InputError(
        f"{source} has {count(width, 'column')}, but the run has {len(names):,}: {some(names)}. "
        "Give a DataFrame to match them by name.",
        source,
    )
