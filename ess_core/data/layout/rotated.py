"""A plain table with a row for each variable, and its samples in columns."""

from dataclasses import replace
from itertools import takewhile

import numpy as np
import pandas as pd

from ess_core.data.files import Role
from ess_core.data.genotypes.deciding import Decide
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.map_units import unit_named
from ess_core.data.marker_map import make_map
from ess_core.data.parsing import identifiers
from ess_core.data.parsing.grid import Grid
from ess_core.data.table import Table, distinct
from ess_core.support.wording import some

_MOST_REMARKS = 40


def sample_columns(grid: Grid) -> slice:
    """These follow the variables' names, and lie between any columns that describe the variables."""
    has_names = 0 in grid.word_columns or identifiers.is_marker_title(grid.header[0])
    width = len(grid.header)
    if not (has_names or (grid.has_header and identifiers.may_be_id_name(grid.header[0]))):
        return slice(0, width)
    remarks = _remarks(grid)

    def describes(place: int) -> bool:
        name = grid.header[place]
        is_well = len(name) == 2 and name[0] in "Aa" and place not in grid.word_columns  # and not an allele
        return place in remarks or (bool(identifiers.ANNOTATION.fullmatch(name)) and not is_well)

    start = 1 + sum(1 for _ in takewhile(describes, range(1, width)))
    return slice(start, width - sum(1 for _ in takewhile(describes, range(width - 1, start, -1))))


def rotated_table(
    grid: Grid, ids: pd.Index | None, response: str | None, role: Role, genotypes: Decide | None
) -> Table:
    span = sample_columns(grid)
    given = grid.text(0) if span.start else [""] * len(grid.lines)
    names, notes = distinct((name or f"V{row + 1}" for row, name in enumerate(given)), "row names")
    last = takewhile(identifiers.names_a_summary, names[:0:-1])
    summaries = tuple(name for name in last if name != response and role == "predictors")
    table = variables_of(
        grid, names, ids, "columns", span, genotypes=genotypes, labels=summaries, response=response
    )
    chromosome, position = grid.find(identifiers.CHROMOSOME), grid.find(identifiers.POSITION)
    if chromosome is not None and position is not None:
        unit = unit_named(grid.header[position])
        table = replace(table, marker_map=make_map(names, grid.text(chromosome), grid.column(position), unit))
    if others := [*grid.header[1 : span.start], *grid.header[span.stop :]]:
        notes += (f"These columns describe the rows, and are not samples: {some(others)}.",)
    if summaries:
        notes += (f"The last rows are taken to sum up the others: {some(summaries)}.",)
    return replace(table, notes=("Samples are in columns.", *notes, *table.notes))


def _remarks(grid: Grid) -> set[int]:
    """The columns of text with no number, in a table whose other columns are numbers."""
    if len(grid.word_columns) > min(_MOST_REMARKS, len(grid.header) / 2):
        return set()
    return {place for place in grid.word_columns.tolist() if np.isnan(grid.column(place)).all()}
