"""DataFrames, Series and arrays from Python, through the same cleaning as files."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_complex_dtype, is_numeric_dtype

from ess_core.data.dataset import Dataset
from ess_core.data.genotypes.deciding import in_any_table, in_predictors
from ess_core.data.kinship_input.given import choice_or_table, with_kinship
from ess_core.data.layout.marker_columns import map_in
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.options import Options
from ess_core.data.parsing.grid import Grid, build_grid
from ess_core.data.parsing.identifiers import is_id_name, is_row_number
from ess_core.data.study import Study
from ess_core.data.table import NO_CALL, Table, distinct
from ess_core.data.weights import Weights
from ess_core.support.arrays import chunks
from ess_core.support.errors import InputError, answers_as_keywords
from ess_core.support.wording import some


@answers_as_keywords()
def dataset_from_frames(
    X: Any,
    y: Any,
    covariates: Any = None,
    kinship: Any = None,
    weights: Any = None,
    places: Any = None,
    **meanings: Any,
) -> Dataset:
    """Clean what a Python caller holds: DataFrames, Series or arrays with a row per sample.

    Two pandas objects are matched by their index, and anything else by position. `places` is a marker
    map, and `meanings` are fields of `Options`.
    """
    if names := _column_names(covariates, X):
        covariates, meanings = None, meanings | {"covariates": names}
    given = {"X": X, "y": y} if covariates is None else {"X": X, "y": y, "covariates": covariates}
    frames = {source: _frame(data, source) for source, data in given.items()}
    is_unnamed = getattr(y, "name", None) is None and not isinstance(y, pd.DataFrame)
    if frames["y"].shape[1] == 1 and is_unnamed and "y" in frames["X"].columns:
        frames["y"].columns = pd.Index(["the response"])
    # Default row numbers are IDs only among their like: sorting or filtering a frame keeps them meaningful.
    indexed = [s for s, data in given.items() if isinstance(data, pd.DataFrame | pd.Series)]
    by_label = any(not is_numeric_dtype(frames[source].index) for source in indexed)
    tables = {}
    for source, frame in frames.items():
        is_default = frame.index.equals(pd.RangeIndex(len(frame)))
        has_ids = source in indexed and not (by_label and is_default)
        ids = pd.Index(map(_as_id, frame.index), dtype=object) if has_ids else None
        tables[source] = _table(frame, source, ids)
    for table in list(tables.values())[1:]:
        _check_labels(tables["X"], table)
    fixed = [tables["covariates"]] if covariates is not None else []
    first, *others = tables["y"].names
    choice, matrix = choice_or_table(kinship)
    prior = None if weights is None else Weights.in_memory(weights, tables["X"].names)
    study = Study(
        [tables["X"]], [tables["y"]], fixed, _maps(places, tables["X"].names), kinship=matrix, weights=prior
    )
    dataset = study.dataset(first, Options(kinship=choice, **meanings).joined_by(others))
    if choice == "none":
        dataset = with_kinship(dataset, choice)
    if len(indexed) > 1:
        return dataset
    # Arrays are matched by position as a matter of course.
    account = replace(dataset.account, matched_by="one table")
    unsaid = set(dataset.account.sentences()) - set(account.sentences())
    return replace(dataset, account=account, notes=tuple(n for n in dataset.notes if n not in unsaid))


def _column_names(covariates: Any, X: Any) -> tuple[str, ...]:
    """The covariates if they are given by name, and not as a word for each sample. Otherwise nothing."""
    names = [covariates] if isinstance(covariates, str) else covariates
    if not isinstance(names, list | tuple | pd.Index) or not all(isinstance(name, str) for name in names):
        return ()
    frame = _frame(X, "X")
    return tuple(names) if len(names) != len(frame) or set(names) <= set(frame.columns) else ()


def _maps(places: Any, markers: pd.Index) -> list[pd.DataFrame]:
    """Read a DataFrame as the file of a map would be read."""
    if places is None:
        return []
    if not isinstance(places, pd.DataFrame):
        raise InputError("map must be a DataFrame, with each marker’s chromosome and position.", "map")
    if not is_numeric_dtype(places.index) and places.index.name not in places.columns:
        places = places.rename_axis("marker").reset_index(allow_duplicates=True)
    found = map_in(_grid(places, "map", list(map(str, places.columns))))
    if not found.index.isin(markers).any():
        raise InputError(
            f"map names no column of X. It has {some(found.index, 3)}, and X has {some(markers, 3)}.",
            "map",
        )
    return [found]


def _grid(frame: pd.DataFrame, source: str, header: list[str]) -> Grid:
    rows = frame.astype(object).where(frame.notna(), "").itertuples(index=False, name=None)
    cells = ((row, [str(int(v) if isinstance(v, bool) else v) for v in vs]) for row, vs in enumerate(rows))
    return replace(build_grid(source, header, cells), lines=frame.index.to_numpy())


def _check_labels(first: Table, table: Table) -> None:
    if first.ids is not None and table.ids is not None and not table.ids.isin(first.ids).any():
        raise InputError(
            f"{first.source} and {table.source} share no sample ID. The first has {some(first.ids, 3)} in "
            f"its index; the second has {some(table.ids, 3)}. To match by position, give one as an array.",
            table.source,
        )


def _as_id(label: Any) -> str:
    """pandas turns whole numbers into floats once one is missing, and they are still the same IDs."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def _frame(data: Any, source: str) -> pd.DataFrame:
    stem = {"X": "x", "covariates": "covariate"}.get(source)
    if isinstance(data, pd.Series):
        frame = data.to_frame(data.name if data.name is not None else f"{stem}1" if stem else source)
    elif isinstance(data, pd.DataFrame | dict):
        frame = pd.DataFrame(data, copy=False)
    else:
        array = as_array(data, source)
        frame = pd.DataFrame(array, copy=False)
        if array.dtype.names is None:
            stem = stem or (source if frame.shape[1] > 1 else None)
            frame.columns = pd.Index([f"{stem}{j + 1}" if stem else source for j in range(frame.shape[1])])
    if not len(frame) or (not frame.shape[1] and source != "covariates"):
        raise InputError(f"{source} is empty.", source)
    return frame


def _table(frame: pd.DataFrame, source: str, ids: pd.Index | None) -> Table:
    names, notes = distinct(map(str, frame.columns), "column names")
    kinds = set(frame.dtypes)
    if any(is_complex_dtype(kind) for kind in kinds):
        raise InputError(f"{source} holds complex numbers.", source)
    if all(is_numeric_dtype(kind) for kind in kinds):
        table = _numeric_table(frame, source, names, ids)
    else:
        table = _mixed_table(frame, source, names, ids)
    if source != "X":
        return replace(table, notes=(*notes, *table.notes))
    first = table.row(0)
    labels = [name for name in names if is_id_name(name)]
    if isinstance(frame.columns[0], str) and names[0] not in labels and is_row_number(names[0], first):
        labels.append(names[0])
    return replace(table, labels=tuple(labels), notes=(*notes, *table.notes))


def _numeric_table(frame: pd.DataFrame, source: str, names: pd.Index, ids: pd.Index | None) -> Table:
    kinds = set(frame.dtypes)
    plain = len(kinds) == 1 and isinstance(kinds.pop(), np.dtype)
    values = (frame.to_numpy() if plain else frame.to_numpy(dtype=float, na_value=np.nan)).T
    if values.dtype == np.int8 and values.min() == NO_CALL:
        values = values.astype(np.float32)
    for part in chunks(*values.shape):
        for variable, sample in np.argwhere(np.isinf(values[part])):
            raise InputError(
                f"{source}, row {frame.index[sample]}, column {names[part][variable]}: "
                f"{values[part][variable, sample]} is not a finite number.",
                source,
            )
    return Table(source, names, ids, values)


def _mixed_table(frame: pd.DataFrame, source: str, names: pd.Index, ids: pd.Index | None) -> Table:
    """Text is read as from a file, so that genotypes in letters and stray words fare the same."""
    grid = _grid(frame, source, list(names))
    table = variables_of(grid, names, ids, "rows", genotypes=in_predictors if source == "X" else in_any_table)
    for place, (name, kind) in enumerate(zip(names, frame.dtypes, strict=True)):
        if isinstance(kind, pd.CategoricalDtype) and is_numeric_dtype(kind.categories):
            table.text[name] = pd.Categorical(frame.iloc[:, place])
    return table.with_groups(names[[isinstance(kind, pd.CategoricalDtype) for kind in frame.dtypes]])


def as_array(data: Any, source: str) -> np.ndarray:
    """Dense, and of one or two dimensions."""
    try:
        array = np.asanyarray(data.toarray() if hasattr(data, "toarray") else data)
    except ValueError:
        raise InputError(f"The rows of {source} differ in length.", source) from None
    if array.ndim == 0:
        raise InputError(
            f"{source} must hold the values themselves, as a DataFrame, Series or array, and not be a "
            f"{type(data).__name__}.",
            source,
        )
    if array.ndim > 2:
        raise InputError(f"{source} must have one or two dimensions, not {array.ndim}.", source)
    return array
