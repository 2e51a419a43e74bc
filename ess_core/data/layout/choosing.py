"""Where a plain table has its samples, and which column names them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ess_core.data.files import NO_ID_COLUMN, InputFile, Orientation, Role, encoding_hint
from ess_core.data.genotypes.deciding import Decide, as_listed, in_any_table, in_predictors
from ess_core.data.layout.identity import in_terms_of, shared_pairs
from ess_core.data.layout.labels import (
    all_differ,
    begins_with_pedigree,
    could_name_samples,
    id_columns,
    label_columns,
    may_begin_with_pedigree,
)
from ess_core.data.layout.rotated import rotated_table, sample_columns_of
from ess_core.data.layout.spellings import alike_count
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.meaning.codes import (
    PLINK_MISSING,
    TASSEL_MISSING,
    without_declared_code,
    without_unknown_status,
)
from ess_core.data.parsing import identifiers
from ess_core.data.parsing.grid import Grid
from ess_core.data.table import Pedigree, Table, distinct
from ess_core.support.errors import InputError
from ess_core.support.limits import MIN_SAMPLES
from ess_core.support.wording import suggestion

_NAMES_SAMPLED = 200
_FEWEST_TO_SUSPECT = 10
_MANY, _MOST = 0.4, 0.8  # two columns of measurements share a few values by chance
_MISSING_CODES = {"IID": PLINK_MISSING, "#IID": PLINK_MISSING, "<Trait>": TASSEL_MISSING}  # by their titles


@dataclass(frozen=True, eq=False)
class Layout:
    """One way to read a grid."""

    orientation: Orientation
    id_column: int | None
    ids: pd.Index | None
    # For a column that is not evidently IDs: the share of them that another file must have too.
    least_shared: float = 0.0
    title: str = ""  # of a first column; two files that begin with the same one are to be matched by it
    pedigree: Pedigree | None = None
    samples: int = 0  # Without IDs, the number of samples is all that shows which way a table lies.


def possible_layouts(grid: Grid, file: InputFile, response: str | None) -> list[Layout]:
    """The likeliest comes first. Shared IDs may favour another."""
    in_rows = [replace(layout, samples=len(grid.lines)) for layout in _in_rows(grid, file, response)]
    if file.orientation == "rows" or (file.orientation is None and file.id_column is not None):
        return in_rows
    span, described, is_evident = sample_columns_of(grid)
    if grid.has_header and file.id_column != NO_ID_COLUMN:
        ids = _ids(grid.header[span], "column", span.start)
        in_columns = [Layout("columns", None, ids, samples=len(ids) if span.start else 0)]
    else:
        in_columns = [Layout("columns", None, None, samples=span.stop - span.start)]
    if file.orientation == "columns":
        return in_columns
    if span.start == span.stop or (response in grid.header and response not in grid.text(0)):
        return in_rows
    seems_rotated = is_evident or (
        described.name is not None and _seems_rotated(grid, described.name, response)
    )
    return in_columns + in_rows if seems_rotated else in_rows + in_columns


def agree(choices: Sequence[Sequence[Layout]]) -> list[Layout]:
    """A layout for each file, such that the others share the most IDs with the first."""
    first = choices[0][0]
    # Two columns of numbers are family and individual IDs if PLINK's own files have the same pairs.
    others = [
        sorted(
            layouts, key=lambda other: shared_pairs(first, other) <= _MANY * min(first.samples, other.samples)
        )
        for layouts in choices[1:]
    ]
    if all(_shared(replace(first, least_shared=_MOST, title=""), layouts[0]) for layouts in others):
        return [
            first,
            *(layouts[0] for layouts in others),
        ]  # even if they share still more names of variables

    def best(loosely: bool) -> list[Layout]:
        def partners(first: Layout) -> list[Layout]:
            return [max(layouts, key=lambda other: _merit(first, other, loosely)) for layouts in others]

        first = max(choices[0], key=lambda one: sum(_merit(one, other, loosely) for other in partners(one)))
        return [first, *partners(first)]

    # IDs in another spelling count only where those as they are written lead nowhere.
    first, *rest = best(loosely=False)
    if all(_merit(first, other) > 1 for other in rest):
        return [first, *rest]
    return best(loosely=True)


def have_samples_in_common(one: Layout, other: Layout) -> bool:
    return _merit(one, other) > 0 or _merit(one, other, loosely=True) > 0


def table_of(grid: Grid, layout: Layout, file: InputFile, response: str | None, role: Role) -> Table:
    genotypes: Decide | None = in_predictors if role == "predictors" else in_any_table
    if file.genotype_codes is not None:
        genotypes = as_listed(file.genotype_codes)
    if layout.orientation == "columns":
        table = rotated_table(grid, layout.ids, response, role, genotypes)
    else:
        table = _table_in_rows(grid, layout, response, genotypes)
    declared = next((_MISSING_CODES[title] for title in grid.header[:2] if title in _MISSING_CODES), None)
    if layout.orientation == "rows" and (layout.pedigree is not None or begins_with_pedigree(grid)):
        declared = PLINK_MISSING
    table = table if declared is None else without_declared_code(table, declared)
    is_plinks = declared == PLINK_MISSING and role == "phenotypes" and file.id_column is None
    return without_unknown_status(table) if is_plinks else table


def _table_in_rows(grid: Grid, layout: Layout, response: str | None, genotypes: Decide | None) -> Table:
    unnamed = "column {}" if grid.has_header else "V{}"
    names, notes = distinct(
        (name or unnamed.format(j + 1) for j, name in enumerate(grid.header)), "column names"
    )
    if not grid.has_header:
        notes += ("There is no header, so the variables are named V1, V2 and so on.",)
    labels = {place for place in label_columns(grid) if names[place] != response}
    labels |= set() if layout.id_column is None else {layout.id_column}
    labels |= set() if layout.pedigree is None else {0}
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
    if not grid.has_header and not labels and len(names) == len(grid.lines):
        notes += (
            "The table is square, and its rows are taken as the samples. That can be set (--orientation).",
        )
    return replace(table, pedigree=layout.pedigree, notes=(*notes, *table.notes))


def _in_rows(grid: Grid, file: InputFile, response: str | None) -> list[Layout]:
    def by(place: int, least_shared: float = 0.0) -> Layout:
        title = "" if place else grid.header[0]
        return Layout("rows", place, _ids(grid.text(place), "row", 0), least_shared, title)

    def by_pair(least_shared: float = 0.0) -> Layout:
        pedigree = Pedigree(grid.text(0), grid.text(1))
        return Layout("rows", 1, pedigree.ids, least_shared, pedigree=pedigree)

    if file.id_column == NO_ID_COLUMN:
        return [Layout("rows", None, None)]
    if file.id_column is not None:
        titles = grid.header if grid.has_header else [f"V{place + 1}" for place in range(len(grid.header))]
        if file.id_column not in titles:
            hint = suggestion(file.id_column, titles)
            hint += encoding_hint(grid.source, file.encoding)
            raise InputError(f"{grid.source} has no column {file.id_column!r}. {hint}", "id_column")
        place = titles.index(file.id_column)
        if place == 1 and begins_with_pedigree(grid):
            return [by_pair()]
        return [by(place), *([by_pair(_MOST)] if place == 1 and may_begin_with_pedigree(grid) else [])]
    if begins_with_pedigree(grid):
        return [by_pair(), by(0, _MOST)]
    evident, possible = id_columns(grid, response)
    plain = [by(place) for place in evident] or [Layout("rows", None, None)]
    pairs = [by_pair(_MOST)] if may_begin_with_pedigree(grid) else []
    return plain + pairs + [by(place, _MOST if place else _MANY) for place in possible]


def _seems_rotated(grid: Grid, names: int, response: str | None) -> bool:
    """Say whether the rows are variables, which the column `names` would then name."""
    if response is not None and (response in grid.header) != (response in grid.text(names)):
        return response not in grid.header
    across, down = grid.header[1:_NAMES_SAMPLED], list(grid.first_rows(_NAMES_SAMPLED).text(names))
    if identifiers.look_like_markers(across) or identifiers.look_like_samples(down):
        return False
    return (
        identifiers.is_marker_title(grid.header[names])
        or identifiers.look_like_markers(down)
        or identifiers.look_like_samples(across)
    )


def _ids(given: Iterable[str], unit: str, skipped: int) -> pd.Index:
    named = [name or f"(unnamed {unit} {skipped + place + 1})" for place, name in enumerate(given)]
    return pd.Index(named, dtype=object)


def _merit(one: Layout, other: Layout, loosely: bool = False) -> float:
    """Score how well two layouts agree. One shared ID counts for more than the same number of samples."""
    if one.ids is None or other.ids is None:
        return 0.5 * (one.samples == other.samples > 0 and not (one.least_shared or other.least_shared))
    return _shared(one, other, loosely)


def _shared(one: Layout, other: Layout, loosely: bool = False) -> int:
    theirs = in_terms_of(one, other)
    if one.ids is None or theirs is None:
        return 0
    fewer, more = sorted((one.ids.unique(), theirs.unique()), key=len)
    shared = int(more.isin(fewer).sum())
    if loosely and shared < _MOST * len(fewer):
        shared += alike_count(fewer, more)
    if "columns" in (one.orientation, other.orientation) and shared < MIN_SAMPLES:
        return 0  # a column name or two in common
    if one.title and one.title == other.title:
        return max(shared, 1)
    return shared if shared >= max(one.least_shared, other.least_shared) * len(fewer) else 0
