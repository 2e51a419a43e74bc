"""Prior weights: what is known beforehand about which predictors are likelier to matter."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ess_core.data.base import Columns
from ess_core.data.dataset import Dataset
from ess_core.data.marker_map import in_region
from ess_core.data.options import Options
from ess_core.data.parsing.grid import Grid
from ess_core.data.parsing.identifiers import is_marker_title
from ess_core.data.sufficient import SufficientData
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError
from ess_core.support.wording import count, shorten, some

_TITLE = re.compile(r"(prior[ _.-]?)?weights?|prior", re.IGNORECASE)
_SETTING = "weights"
# Weights are on a scale of their own if most predictors have one and their median is outside these bounds,
_NEAR_ONE = (0.2, 50.0)
_TINY = 1e-3  # or if even the largest is below this.
_Data = TypeVar("_Data", bound=Dataset | SufficientData)


@dataclass(frozen=True, eq=False)
class Weights:
    """Weights as the user gave them: a number of zero or more for each of some names. Only ratios count."""

    source: str
    by_name: pd.Series

    @classmethod
    def of(cls, source: str, names: Any, values: Any) -> "Weights":
        """Check weights, as numbers or text. Anything but a weight is refused, by its predictor's name."""
        given = pd.Series(list(values), pd.Index([str(name) for name in names], dtype=object), dtype=object)
        numbers = pd.to_numeric(given, errors="coerce")
        is_bad = np.iscomplex(numbers) | ~(np.isfinite(numbers) & (np.real(numbers) >= 0)).to_numpy()
        for name, value in given[is_bad].items():
            found = "missing" if pd.isna(value) or value == "" else shorten(value).removesuffix(".0")
            raise InputError(
                f"{source}: the weight of {shorten(name)} is {found}. A weight is a number, 0 or more.",
                _SETTING,
            )
        numbers = numbers.astype(float)
        once = numbers[~numbers.index.duplicated()]
        for name in numbers.index[numbers.to_numpy() != once[numbers.index].to_numpy()]:
            raise InputError(f"{source} gives {shorten(name)} two different weights.", _SETTING)
        return cls(source, once)

    @classmethod
    def in_grid(cls, source: str, grid: Grid | None) -> "Weights":
        places = grid and _columns(grid)
        if grid is None or not places:
            raise InputError(
                f"{source} is not a table of prior weights, which has a column of predictors and one of "
                "weights. If it has more, call those two predictor and weight.",
                _SETTING,
            )
        numbers = grid.column(places[1])
        return cls.of(
            source, grid.text(places[0]), np.where(np.isnan(numbers), grid.text(places[1]), numbers)
        )

    @classmethod
    def in_memory(cls, weights: Any, predictors: pd.Index) -> "Weights":
        """Take a Python caller's weights.

        A Series or a dict goes by name, and an array or a list by position.
        """
        if isinstance(weights, pd.DataFrame) and weights.shape[1] == 1:
            weights = weights.iloc[:, 0]
        if isinstance(weights, pd.Series | dict):
            series = pd.Series(weights, dtype=object)
            return cls.of("weights", series.index, series)
        values = np.asarray(weights, dtype=object)
        if values.shape != (len(predictors),):
            raise InputError(
                f"The weights are prior weights of the {count(len(predictors), 'predictor')}, not of the "
                "samples. Give one number for each, or a Series by predictor name.",
                _SETTING,
            )
        return cls.of("weights", predictors, values)

    @cached_property
    def zeros(self) -> pd.Index:
        return self.by_name.index[self.by_name.to_numpy() == 0]

    def check_names(self, predictors: pd.Index) -> None:
        """Refuse weights that name none of all the study's predictors.

        A filter may well leave none that is listed.
        """
        if not self._matches(predictors).any():
            raise InputError(
                f"{self.source} names none of the predictors. It has "
                f"{some(self.by_name.index, 3) or 'no rows'}; the predictors are {some(predictors, 3)}.",
                _SETTING,
            )

    def of_unlisted(self, predictors: pd.Index) -> float:
        """1, unless the weights are on a scale where that is far from ordinary. Then it is their median.

        A list with only one or two values singles its predictors out, so the rest stay at 1.
        """
        listed = self.by_name[self._matches(predictors)]
        graded = listed[listed > 0]
        if graded.nunique() < 3:
            return 1.0
        median = float(graded.median())
        is_far = 2 * len(listed) >= len(predictors) and not _NEAR_ONE[0] <= median <= _NEAR_ONE[1]
        return median if is_far or graded.max() < _TINY else 1.0

    def notes(self, known: pd.Index, used: Columns) -> list[str]:
        """Say how the weights were used.

        `known` names all the predictors, and `used` are those that were kept.
        """
        unlisted = used.names[np.isnan(self.for_predictors(used))]
        unknown = self.by_name.index[~self._matches(known)]
        said = [f"The predictors have the prior weights of {self.source}."]
        if len(unlisted):
            usual = self.of_unlisted(known)
            weight = "a weight of 1" if usual == 1 else f"the median weight, {usual:.3g},"
            said.append(f"Gave {weight} to {count(len(unlisted), 'unlisted predictor')}: {some(unlisted)}.")
        if len(unknown):
            said.append(
                f"Ignored the weights of {count(len(unknown), 'name')} of no predictor: {some(unknown)}."
            )
        return said

    def for_predictors(self, predictors: Columns) -> Floats:
        """Return each predictor's weight, or NaN. An indicator without its own has its factor's."""
        values = self.by_name.reindex(predictors.names).to_numpy(copy=True)
        unlisted = np.isnan(values)
        values[unlisted] = self.by_name.reindex(predictors.terms[unlisted]).to_numpy()
        return values

    def _matches(self, predictors: pd.Index) -> np.ndarray:
        return self.by_name.index.isin(predictors)


def is_table_of_weights(grid: Grid) -> bool:
    """Tell a table of weights by its titles, since a sample's ID and body weight look just the same."""
    return (
        len(grid.header) == 2 and is_marker_title(grid.header[0]) and bool(_TITLE.fullmatch(grid.header[1]))
    )


def weighted(dataset: _Data, given: Weights | None, known: pd.Index, options: Options) -> _Data:
    """Return the data with the weights that were given, times the factor of a favoured region.

    `known` names all the study's predictors. Those of weight zero must have been left out already.
    """
    if given is None and options.favour is None:
        return dataset
    names, weights, notes = dataset.predictors.names, np.ones(dataset.p), []
    if given is not None:
        weights, notes = given.for_predictors(dataset.predictors), given.notes(known, dataset.predictors)
        if np.isnan(weights).any():
            weights = np.nan_to_num(weights, nan=given.of_unlisted(known))
    for name in names[weights == 0]:
        raise InputError(
            f"{name} has a weight of 0, but cannot be left out here. Exclude its column instead.", _SETTING
        )
    if options.favour is not None:
        try:
            inside = in_region(dataset.marker_map, options.favour)
        except InputError as error:
            hint = "" if ":" in options.favour else " To name a gene, give an annotation that lists it."
            raise InputError(f"Cannot favour {options.favour}. {error}{hint}", "favour") from None
        weights = weights / weights.max() * np.where(inside, options.favour_by, 1.0)
        notes.append(
            f"Multiplied the prior weight of the {count(int(inside.sum()), 'marker')} in {options.favour} "
            f"by {options.favour_by:g}."
        )
    return replace(dataset, weights=weights if np.ptp(weights) else None, notes=(*dataset.notes, *notes))


def reweighted(dataset: Dataset, weights: Any) -> Dataset:
    """Data that are already clean, with weights from memory. No command would make them again."""
    if dataset.weights is not None:
        raise InputError("These data already have prior weights, from a file or a favoured region.", _SETTING)
    names = dataset.predictors.names
    given, known = Weights.in_memory(weights, names), names.union(dataset.predictors.terms, sort=False)
    known = known.append([pd.Index(left_out, dtype=object) for left_out in dataset.account.left_out.values()])
    known = known.unique()
    given.check_names(known)
    origin = dataset.provenance and dataset.provenance.without_files()
    return replace(weighted(dataset, given, known, Options()), provenance=origin)


def _columns(grid: Grid) -> tuple[int, int] | None:
    """The places of the names and of the weights."""
    if len(grid.header) == 2:
        return (1, 0) if _TITLE.fullmatch(grid.header[0]) else (0, 1)
    titled = [place for place in grid.leading() if grid.header[place] and is_marker_title(grid.header[place])]
    weight = grid.find(_TITLE)
    return (titled[0], weight) if titled and weight is not None else None
