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
from ess_core.data.parsing.cells import is_name
from ess_core.data.parsing.grid import Grid
from ess_core.data.table import Strings, Table, distinct
from ess_core.support.wording import some

_MOST_REMARKS = 40
_ROWS_SAMPLED = 300
_COLUMNS_SAMPLED = 8
_LONGEST_GAP = 2  # Chromosomes and blank centimorgans look like genotypes, but for the columns after them.


class SampleColumns(NamedTuple):
    """Which columns of a table with a row for each variable are samples, and what the others hold."""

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


def sample_columns_of(grid: Grid) -> SampleColumns:
    """Find the columns of the samples, which lie between any columns that describe the variables."""
    width, head, first = len(grid.header), grid.first_rows(_ROWS_SAMPLED), grid.header[0]
    usual = _usual_look(head)
    has_names = 0 in grid.word_columns or (grid.has_header and identifiers.may_be_id_name(first))
    has_names &= not usual.is_worded or not _Look.of(head, [0]).is_genotypes or mostly_differ(head.text(0))
    start = _describing(grid, head, usual, range(width - 1), int(has_names))
    stop = width - _describing(grid, head, usual, range(width - 1, start, -1), 0)
    places = [*range(start), *range(stop, width)]
    described = columns_of(head, places)
    # The columns next to the samples look like genotypes if they are chromosomes, or small positions.
    for more in (1, 2) if start and not described.is_map and start + 2 < stop else ():
        wider = columns_of(head, range(start + more))
        if start + more - 1 in (wider.chromosome, wider.position) and _is_ordered(grid, wider):
            start, described = start + more, wider
            break
    is_first_free = start and 0 not in (described.chromosome, described.position)
    if is_first_free and (described.name is None or (0 in grid.word_columns and mostly_differ(head.text(0)))):
        described = described._replace(name=0)
    is_evident = _has_titles(grid, described) or described.counted is not None or _is_ordered(grid, described)
    if not (is_evident or (usual.is_genotypes and described.is_map)):
        described = described._replace(chromosome=None, position=None)
    return SampleColumns(slice(start, stop), described, is_evident)


def holds_genotypes(grid: Grid) -> bool:
    """Whether its cells look like calls or doses, whichever way it lies."""
    is_large = min(len(grid.header), len(grid.lines)) >= FEWEST_MARKERS
    return is_large and _usual_look(grid.first_rows(_ROWS_SAMPLED)).is_genotypes


def _usual_look(head: Grid) -> _Look:
    """Judge the usual column from the middle, since either edge may describe the rows."""
    width = len(head.header)
    middle = np.linspace(width // 2, (3 * width - 1) // 4, _COLUMNS_SAMPLED).astype(int)
    return _Look.of(head, np.unique(middle).tolist())


def _describing(grid: Grid, head: Grid, usual: _Look, places: range, known: int) -> int:
    """How many of these columns, from one edge of the table inwards, are no samples."""
    has_few_words = len(grid.word_columns) <= min(_MOST_REMARKS, len(grid.header) / 2)
    for step, place in enumerate(places[:_MOST_REMARKS]):
        if step > known + _LONGEST_GAP:
            break
        title, has_words = grid.header[place], place in grid.word_columns
        is_remark = has_few_words and has_words and bool(np.isnan(grid.column(place)).all())
        is_remark = is_remark and any(map(is_name, grid.text(place)))
        is_well = len(title) == 2 and title[0] in "Aa" and not has_words  # and not an allele
        is_titled = identifiers.ANNOTATION.fullmatch(title) and not is_well
        holds_names = identifiers.is_marker_title(title) and (not place or has_words)
        is_plain = holds_names or identifiers.POSITION.fullmatch(title) or _is_unlike(head, place, usual)
        if is_plain or (step == known and (is_remark or is_titled)):
            known = max(known, step + 1)
    return known


def rotated_table(
    grid: Grid, ids: pd.Index | None, response: str | None, role: Role, genotypes: Decide | None
) -> Table:
    span, described, _ = sample_columns_of(grid)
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
    if described.chromosome is None or described.position is None:
        return False
    return bool(identifiers.CHROMOSOME.fullmatch(grid.header[described.chromosome]))
