"""Where a plain table has its samples, and which column names them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ess_core.data.files import NO_ID_COLUMN, InputFile, Orientation, Role
from ess_core.data.genotypes.deciding import Decide, as_listed, in_any_table, in_predictors
from ess_core.data.layout.labels import (
    all_differ,
    could_name_samples,
    id_columns,
    is_bare_plink,
    label_columns,
    plink_ids,
)
from ess_core.data.layout.missing_codes import without_missing_codes
from ess_core.data.layout.rotated import rotated_table, sample_columns
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.parsing import identifiers
from ess_core.data.parsing.grid import Grid
from ess_core.data.table import Table, distinct
from ess_core.support.errors import InputError
from ess_core.support.limits import MIN_SAMPLES
from ess_core.support.wording import suggestion

_NAMES_SAMPLED = 200
_FEWEST_TO_SUSPECT = 10
_MANY, _MOST = 0.4, 0.8  # two columns of measurements share a few values by chance
_MISSING_CODES = {"IID": -9, "#IID": -9, "<Trait>": -999}  # PLINK and TASSEL, known by their headers


@dataclass(frozen=True, eq=False)
class Layout:
    """One way to read a grid."""

    orientation: Orientation
    id_column: int | None
    ids: pd.Index | None
    # For a column that is not evidently IDs: the share of them that another file must have too.
    least_shared: float = 0.0
    title: str = ""  # of a first column; two files that begin with the same one are to be matched by it


def possible_layouts(grid: Grid, file: InputFile, response: str | None) -> list[Layout]:
    """The likeliest comes first. Shared IDs may favour another."""
    in_rows = _in_rows(grid, file, response)
    if file.orientation == "rows" or (file.orientation is None and file.id_column is not None):
        return in_rows
    span = sample_columns(grid)
    named = grid.has_header and file.id_column != NO_ID_COLUMN
    in_columns = [Layout("columns", None, _ids(grid.header[span], "column", span.start) if named else None)]
    if file.orientation == "columns":
        return in_columns
    if not span.start or span.start == span.stop:
        return in_rows
    if response in grid.header and response not in grid.text(0):
        return in_rows
    return in_columns + in_rows if _seems_rotated(grid, response) else in_rows + in_columns


def agree(choices: Sequence[Sequence[Layout]]) -> list[Layout]:
    """A layout for each file, such that the others share the most IDs with the first."""

    likeliest = [layouts[0] for layouts in choices]
    if all(_shared(replace(likeliest[0], least_shared=_MOST, title=""), other) for other in likeliest[1:]):
        return likeliest  # even if the tables share still more names of variables

    def partners(first: Layout) -> list[Layout]:
        return [max(layouts, key=lambda other: _shared(first, other)) for layouts in choices[1:]]

    first = max(choices[0], key=lambda layout: sum(_shared(layout, other) for other in partners(layout)))
    return [first, *partners(first)]


def table_of(grid: Grid, layout: Layout, file: InputFile, response: str | None, role: Role) -> Table:
    genotypes: Decide | None = in_predictors if role == "predictors" else in_any_table
    if file.genotype_codes is not None:
        genotypes = as_listed(file.genotype_codes)
    if layout.orientation == "columns":
        table = rotated_table(grid, layout.ids, response, role, genotypes)
    else:
        table = _table_in_rows(grid, layout, response, genotypes)
    titles = ["IID"] if is_bare_plink(grid) else grid.header[:2]
    return without_missing_codes(
        table, next((_MISSING_CODES[t] for t in titles if t in _MISSING_CODES), None)
    )


def _table_in_rows(grid: Grid, layout: Layout, response: str | None, genotypes: Decide | None) -> Table:
    unnamed = "column {}" if grid.has_header else "V{}"
    names, notes = distinct(
        (name or unnamed.format(j + 1) for j, name in enumerate(grid.header)), "column names"
    )
    labels = {place for place in label_columns(grid) if names[place] != response}
    labels |= set() if layout.id_column is None else {layout.id_column}
    table = variables_of(
        grid,
        names,
        layout.ids,
        "rows",
        genotypes=genotypes,
        labels=tuple(names[sorted(labels)]),
        response=response,
    )
    for place in labels - {layout.id_column}:  # cage_id is no predictor, but may be a covariate
        table.text[names[place]] = pd.Categorical([text or None for text in grid.text(place)])
    may_be_ids = len(names) > 2 and len(grid.lines) >= _FEWEST_TO_SUSPECT and names[0] != response
    if layout.ids is None and may_be_ids and could_name_samples(grid, 0) and all_differ(grid, 0):
        notes += (
            f"{names[0]} is taken as a variable. If it holds IDs, make it the ID column (--id-column).",
        )
    return replace(table, notes=(*notes, *table.notes))


def _in_rows(grid: Grid, file: InputFile, response: str | None) -> list[Layout]:
    def by(place: int, least_shared: float = 0.0) -> Layout:
        title = "" if place else grid.header[0]
        return Layout("rows", place, _ids(grid.text(place), "row", 0), least_shared, title)

    if file.id_column == NO_ID_COLUMN:
        return [Layout("rows", None, None)]
    if file.id_column is not None:
        if file.id_column not in grid.header:
            hint = suggestion(file.id_column, grid.header)
            raise InputError(f"{grid.source} has no column {file.id_column!r}. {hint}", "id_column")
        return [by(grid.header.index(file.id_column))]
    if (grid.header[0] in ("FID", "#FID") and grid.header[1:2] == ["IID"]) or is_bare_plink(grid):
        joined = pd.Index(grid.text(0) + "_" + grid.text(1), dtype=object)  # as PLINK names them in a VCF
        return [
            Layout("rows", 1, plink_ids(grid.text(0), grid.text(1))),
            Layout("rows", 1, joined),
            by(0, _MOST),
        ]
    evident, possible = id_columns(grid, response)
    plain = [by(place) for place in evident] or [Layout("rows", None, None)]
    return plain + [by(place, _MOST if place else _MANY) for place in possible]


def _seems_rotated(grid: Grid, response: str | None) -> bool:
    if response is not None and (response in grid.header) != (response in grid.text(0)):
        return response not in grid.header
    across, down = grid.header[1:_NAMES_SAMPLED], list(grid.text(0)[:_NAMES_SAMPLED])
    if identifiers.look_like_markers(across) or identifiers.look_like_samples(down):
        return False
    return (
        identifiers.is_marker_title(grid.header[0])
        or identifiers.look_like_markers(down)
        or identifiers.look_like_samples(across)
    )


def _ids(given: Iterable[str], unit: str, skipped: int) -> pd.Index:
    named = [name or f"(unnamed {unit} {skipped + place + 1})" for place, name in enumerate(given)]
    return pd.Index(named, dtype=object)


def _shared(one: Layout, other: Layout) -> int:
    if one.ids is None or other.ids is None:
        return 0
    fewer, more = sorted((one.ids.unique(), other.ids.unique()), key=len)
    shared = int(more.isin(fewer).sum())
    if one.orientation == other.orientation == "columns" and shared < MIN_SAMPLES:
        return 0  # a column name or two in common
    if one.title and one.title == other.title:
        return max(shared, 1)
    return shared if shared >= max(one.least_shared, other.least_shared) * len(fewer) else 0
