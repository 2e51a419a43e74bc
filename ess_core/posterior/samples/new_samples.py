"""Find the variables of a fitted run in the tables or arrays of new samples."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ess_core.data.base import Level, terms_of
from ess_core.data.dataset import Dataset
from ess_core.data.frames import as_array
from ess_core.data.kinship.matrix import markers_in_use
from ess_core.data.table import distinct
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

_STEMS = {"X": "x", "covariates": "covariate"}  # how fitting names the columns of an array


@dataclass(frozen=True, eq=False)
class NewSamples:
    frame: pd.DataFrame
    source: str  # the argument that it came from
    levels: Mapping[str, Level]  # of the run's variables of this kind
    is_labelled: bool

    @classmethod
    def of(cls, data: Any, source: str, dataset: Dataset) -> "NewSamples":
        """Take new samples. A DataFrame is matched by its column names, and an array by position."""
        predictors = markers_in_use(dataset)
        names, levels = predictors.names, predictors.levels
        if source != "X":
            names, levels = dataset.covariates.columns, dataset.covariate_levels
        if isinstance(data, dict) and not any(map(np.ndim, data.values())):
            data = pd.Series(data)
        if isinstance(data, pd.Series) and data.index.astype(str).isin(names).any():
            data = data.to_frame().T  # one sample
        elif isinstance(data, pd.Series) and data.name is not None:
            data = data.to_frame()  # one variable
        if isinstance(data, pd.DataFrame | dict):
            frame = pd.DataFrame(data)
            columns = distinct(map(str, frame.columns), "names")[0]
            return cls(frame.set_axis(columns, axis=1), source, levels, True)
        array = np.asarray(as_array(data, source))
        if array.ndim == 1:
            array = array[None, :] if source == "X" and len(names) > 1 else array[:, None]
        index = data.index if isinstance(data, pd.Series) and len(data) == len(array) else None
        factors = pd.Index(terms_of(names, levels)).unique()
        if array.shape[1] == len(factors):  # as it was fitted, with its groups in one column
            names = factors
        left_out = sum(map(len, dataset.account.left_out.values()))
        columns = _array_columns(array.shape[1], source, names, left_out)
        return cls(pd.DataFrame(array, index, columns, copy=False), source, levels, index is not None)

    def covariates(self, data: Any, dataset: Dataset) -> "NewSamples":
        """Return the covariates of the same samples, in their order.

        If none are given, they must be columns here.
        """
        names = dataset.covariates.columns
        if data is None:
            if not self.is_labelled:
                raise InputError(f"This run has covariates, so give them too: {some(names)}.", "covariates")
            return replace(self, levels=dataset.covariate_levels)
        other = NewSamples.of(data, "covariates", dataset)
        ours, theirs = self.frame.index, other.frame.index
        if self.is_labelled and other.is_labelled and theirs.is_unique and ours.isin(theirs).all():
            return replace(other, frame=other.frame.loc[ours])
        unnamed = any(ids.equals(pd.RangeIndex(len(ids))) for ids in (ours, theirs))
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
        if absent := [name for name in names[~given] if not self._has_factor_of(name)]:
            raise InputError(
                f"{self.source} lacks {count(len(absent), 'column')}: {some(absent)}.", self.source
            )
        for place in np.flatnonzero(~given).tolist():
            values[:, place] = self._indicator(names[place])
        if np.isinf(values).any():
            raise InputError(f"{self.source} holds a number that is not finite.", self.source)
        return values

    def _has_factor_of(self, name: str) -> bool:
        return name in self.levels and self.levels[name].factor in self.frame

    def _indicator(self, name: str) -> Floats:
        column, label, _ = self.levels[name]
        given = self.frame[column]
        known = [level.label for level in self.levels.values() if level.factor == column]
        labels = given.map(lambda value: _as_label(value, known), na_action="ignore").astype(object)
        unknown = given[given.notna() & ~labels.isin(known)].unique()
        # Of two levels only one has a column, so then one other level is in order.
        if len(unknown) > (len(known) == 1):
            shown = " or ".join(map(str, unknown[:3]))
            raise InputError(f"{column} is {shown} in new samples, but not in those of the run.", self.source)
        return np.where(given.isna(), np.nan, labels == label)


def _as_label(value: object, known: list[str]) -> str:
    """Batch 2 is the same whether it comes as 2 or as 2.0."""
    text = str(value).strip()
    return f"{value:.15g}" if isinstance(value, float) and text not in known else text


def _array_columns(width: int, source: str, names: pd.Index, left_out: int) -> pd.Index:
    if width == len(names):
        return names
    # The array that was fitted may have had columns that cleaning left out.
    numbered = pd.Index([f"{_STEMS[source]}{j + 1}" for j in range(width)])
    if width <= len(names) + left_out and names.isin(numbered).all():
        return numbered
    raise InputError(
        f"{source} has {count(width, 'column')}, but the run has {len(names):,}: {some(names)}. "
        "Give a DataFrame to match them by name.",
        source,
    )
