"""A plain table with a row for each variable, and its samples in columns."""

from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.files import MAX_PLOIDY, Role
from ess_core.data.genotypes.calls import may_be_call, shape_of
from ess_core.data.genotypes.deciding import Decide
from ess_core.data.genotypes.survey import FEWEST_MARKERS
from ess_core.data.layout.marker_columns import (
    MarkerColumns,
    columns_of,
    holds_alleles,
    map_of_columns,
    mostly_differ,
    rises_along,
)
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.parsing import identifiers
from ess_core.data.parsing.grid import Grid
from ess_core.data.table import Strings, Table, distinct
from ess_core.support.wording import some

_MOST_REMARKS = 40
_ROWS_SAMPLED = 300
_COLUMNS_SAMPLED = 8
_LONGEST_GAP = 2  # Chromosomes and blank centimorgans look like genotypes, but for the columns after them.


class Rotation(NamedTuple):
    """Which columns are the samples, and what the others say of each row."""

    samples: slice
    described: MarkerColumns
    is_evident: bool  # Only a table of markers has such columns.


class _Look(NamedTuple):
    """What most cells of some columns are like."""

    is_worded: bool
    calls: float  # the share of them that could be genotypes
    fractions: float = 0.0  # the share of them that are not whole numbers
    length: int = 0

    @classmethod
    def of(cls, grid: Grid, places: list[int]) -> "_Look":
        numbers = np.concatenate([grid.column(place) for place in places])
        numbers = numbers[~np.isnan(numbers)]
        codes = grid.codes[:, np.isin(grid.word_columns, places)]
        words = grid.vocabulary[codes[codes > 0]]
        if len(words) > len(numbers):
            lengths = sorted(map(len, words))
            return cls(True, float(np.mean(list(map(may_be_call, words)))), length=lengths[len(lengths) // 2])
        is_whole = numbers % 1 == 0
        are_doses = np.where(is_whole, (numbers <= MAX_PLOIDY) | (numbers == 99), np.abs(numbers - 1) <= 1)
        return cls(False, are_doses.sum() / max(len(numbers), 1), (~is_whole).sum() / max(len(numbers), 1))

    @property
    def is_genotypes(self) -> bool:
        return self.calls > (0.7 if self.is_worded else 0.98)


def rotation_of(grid: Grid) -> Rotation:
    """The samples lie between any columns that describe the variables."""
    width, head = len(grid.header), grid.first_rows(_ROWS_SAMPLED)
    remarks = _remarks(grid)

    def is_titled(place: int) -> bool:
        name = grid.header[place]
        is_well = len(name) == 2 and name[0] in "Aa" and place not in grid.word_columns  # and not an allele
        return place in remarks or (bool(identifiers.ANNOTATION.fullmatch(name)) and not is_well)

    later = np.unique(np.linspace(width // 2, width - 1, _COLUMNS_SAMPLED).astype(int)).tolist()
    usual = _Look.of(head, later)
    first, start = grid.header[0], 0
    if 0 in grid.word_columns or (grid.has_header and identifiers.may_be_id_name(first)):
        start = int(bool(first) or grid.has_header or not usual.is_worded or _is_unlike(head, 0, usual))
    for place in range(min(width - 1, _MOST_REMARKS)):
        if place > start + _LONGEST_GAP:
            break
        is_telling = identifiers.is_marker_title(grid.header[place]) and (
            not place or place in grid.word_columns
        )
        is_telling |= bool(identifiers.POSITION.fullmatch(grid.header[place]))
        if is_telling or (place == start and is_titled(place)) or _is_unlike(head, place, usual):
            start = place + 1
    described = columns_of(grid, range(start))
    for more in (1, 2) if start and not described.is_map and start + 2 < width else ():
        wider = columns_of(grid, range(start + more))
        if (
            wider.chromosome
            and wider.position
            and start + more - 1 in wider[1:3]
            and _is_ordered(grid, wider)
        ):
            start, described = start + more, wider
            break
    if (start and 0 in grid.word_columns and mostly_differ(head.text(0)) and 0 not in described[1:]) or (
        start and described.name is None and 0 not in described
    ):
        described = described._replace(name=0)
    titled = described.is_map and identifiers.CHROMOSOME.fullmatch(grid.header[described.chromosome or 0])
    is_evident = bool(titled) or described.counted is not None or _is_ordered(grid, described)
    stop = width - sum(1 for _ in takewhile(is_titled, range(width - 1, start, -1))) if start else width
    if stop < width and not described.is_map:
        both = columns_of(grid, [*range(start), *range(stop, width)])
        described = described._replace(chromosome=both.chromosome, position=both.position)
    if described.is_map and not (_has_titles(grid, described) or usual.is_genotypes or is_evident):
        described = described._replace(chromosome=None, position=None)
    return Rotation(slice(start, stop), described, is_evident)


def rotated_table(
    grid: Grid, ids: pd.Index | None, response: str | None, role: Role, genotypes: Decide | None
) -> Table:
    span, described, _ = rotation_of(grid)
    names, notes = distinct(
        (name or f"V{row + 1}" for row, name in enumerate(_names(grid, described))), "row names"
    )
    last = takewhile(identifiers.names_a_summary, names[:0:-1])
    summaries = tuple(name for name in last if name != response and role == "predictors")
    table = variables_of(
        grid, names, ids, "columns", span, genotypes=genotypes, labels=summaries, response=response
    )
    if described.is_map:
        table = replace(table, marker_map=map_of_columns(grid, names, described))
    if described.counted is not None and table.alleles is None:
        table = replace(table, alleles=grid.text(described.counted))
    others = [
        place
        for place in (*range(span.start), *range(span.stop, len(grid.header)))
        if place != described.name
    ]
    if others:
        uses = {described.chromosome: " (chromosome)", described.position: " (position)"}
        uses = uses if described.is_map and not _has_titles(grid, described) else {}
        titles = [(grid.header[place] or f"column {place + 1}") + uses.get(place, "") for place in others]
        notes += (f"These columns describe the rows, and are not samples: {some(titles, 8)}.",)
    if summaries:
        notes += (f"The last rows are taken to sum up the others: {some(summaries)}.",)
    return replace(table, notes=("Samples are in columns.", *notes, *table.notes))


def _names(grid: Grid, described: MarkerColumns) -> Strings:
    if described.name is not None:
        return grid.text(described.name)
    if described.chromosome is not None and described.position is not None:
        return grid.text(described.chromosome) + ":" + grid.text(described.position)
    return np.full(len(grid.lines), "", dtype=object)


def _is_unlike(head: Grid, place: int, usual: _Look) -> bool:
    """Whether a column among genotypes plainly holds something else."""
    if not usual.is_genotypes or (np.isnan(head.column(place)).all() and place not in head.word_columns):
        return False
    title, sample = head.header[place], head.header[len(head.header) // 2]
    if head.has_header and shape_of(title) == shape_of(sample) != "A":
        return False  # It is named as the samples are.
    look = _Look.of(head, [place])
    if look.is_worded and usual.is_worded:
        return look.calls < 0.5 or (look.length != usual.length and holds_alleles(head, place))
    if look.is_worded or usual.is_worded:
        return len(set(head.text(place))) > 1 or holds_alleles(head, place)  # A sample may have failed.
    return len(head.lines) >= FEWEST_MARKERS and (
        look.calls < 0.5 or (usual.fractions < 0.01 and look.fractions > 0.5)
    )


def _is_ordered(grid: Grid, described: MarkerColumns) -> bool:
    """Whether these are positions along chromosomes, and not doses or measurements that happen to rise."""
    if described.chromosome is None or described.position is None:
        return False
    positions = grid.column(described.position)
    return np.fmax.reduce(positions) > MAX_PLOIDY and rises_along(
        grid, described.chromosome, described.position
    )


def _has_titles(grid: Grid, described: MarkerColumns) -> bool:
    return bool(
        identifiers.CHROMOSOME.fullmatch(grid.header[described.chromosome or 0])
        and identifiers.POSITION.fullmatch(grid.header[described.position or 0])
    )


def _remarks(grid: Grid) -> set[int]:
    """The columns of text with no number, in a table whose other columns are numbers."""
    if len(grid.word_columns) > min(_MOST_REMARKS, len(grid.header) / 2):
        return set()
    return {place for place in grid.word_columns.tolist() if np.isnan(grid.column(place)).all()}
