"""Find the columns that describe markers, in a map or beside the samples.

A title settles a column. Columns without a known title are told by what they hold.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.map_units import Unit, unit_named
from ess_core.data.marker_map import make_map, plink_map
from ess_core.data.parsing import identifiers
from ess_core.data.parsing.grid import Grid
from ess_core.data.table import Strings, distinct
from ess_core.support.errors import InputError

_ROWS_SAMPLED = 2_000
_ALLELE = re.compile(r"\[?([A-Z0*+-]|[ACGT]+)([/>|,]([A-Z0*+-]|[ACGT]+))*\]?")
_CHROMOSOME = re.compile(r"(chr|lg|scaff|contig).*|\d{1,2}[a-z]?|[xyzw]|xy|mt?|[ivx]+|un\w*|", re.IGNORECASE)
_ROW_NUMBERS = re.compile(r"|unnamed: .*|\.\.\.1|x|index|no\.?|#", re.IGNORECASE)


class MarkerColumns(NamedTuple):
    """The places of the columns, where there are such."""

    name: int | None = None
    chromosome: int | None = None
    position: int | None = None
    counted: int | None = None  # the allele that the doses count, which only BIMBAM is sure to say

    @property
    def is_map(self) -> bool:
        return self.chromosome is not None and self.position is not None


def columns_of(grid: Grid, places: Sequence[int]) -> MarkerColumns:
    """What these columns hold, given that they describe markers."""
    header, grid = grid.header, grid.first_rows(_ROWS_SAMPLED)
    chromosome = next((j for j in places if identifiers.CHROMOSOME.fullmatch(header[j])), None)
    position = next((j for j in places if identifiers.POSITION.fullmatch(header[j])), None)
    rest = [j for j in places if j not in (chromosome, position)]
    name = _name(grid, rest)
    rest = [j for j in rest if j != name and not _numbers_rows(grid, j)]
    if position is None:
        # Of a genetic and a physical position, the physical one has the larger numbers.
        numeric = [
            j for j in rest if j not in grid.word_columns and not _is_chromosome(grid, j, strictly=True)
        ]
        position = max(numeric, key=lambda j: np.fmax.reduce(grid.column(j), initial=0), default=None)
    if chromosome is None and position is not None:
        fitting = [j for j in rest if j != position and _is_chromosome(grid, j, strictly=False)]
        chromosome = max(fitting, key=lambda j: _merit_as_chromosome(grid, j, position), default=None)
    alleles = [j for j in rest if j != chromosome and holds_alleles(grid, j)]
    is_bimbam = not grid.has_header and len(alleles) == 2 and list(places) == [name, *alleles]
    return MarkerColumns(name, chromosome, position, alleles[0] if is_bimbam else None)


def map_columns(grid: Grid) -> MarkerColumns | None:
    """Find the columns of a table that is a map and nothing else."""
    if is_plink_map(grid):
        return MarkerColumns(1, 0, 3 if len(grid.header) > 3 else 2)
    found = columns_of(grid, grid.leading())
    if found.is_map and found.name is not None:
        return found
    return MarkerColumns(0, 1, 2) if len(grid.header) == 3 and 2 not in grid.word_columns else None


def map_in(grid: Grid, unit: Unit | None = None) -> pd.DataFrame:
    found = map_columns(grid)
    if found is None:
        raise InputError(
            f"{grid.source} is not a marker map, which has columns for marker, chr and pos.", "map"
        )
    assert found.name is not None and found.position is not None
    if found.position in grid.word_columns:
        text = grid.text(found.position)
        row = int(np.flatnonzero(np.isnan(grid.column(found.position)) & (text != ""))[0])
        raise InputError(f"{grid.source}, row {grid.lines[row]}: {text[row]!r} is not a position.", "map")
    if is_plink_map(grid) and found.position == 3:
        return plink_map(distinct(grid.text(1), "")[0], grid.text(0), grid.column(2), grid.column(3))
    return map_of_columns(grid, distinct(grid.text(found.name), "")[0], found, unit)


def map_of_columns(
    grid: Grid, names: Strings | pd.Index, found: MarkerColumns, unit: Unit | None = None
) -> pd.DataFrame:
    assert found.chromosome is not None and found.position is not None
    unit = unit or unit_named(grid.header[found.position], grid.source)
    return make_map(names, grid.text(found.chromosome), grid.column(found.position), unit)


def is_plink_map(grid: Grid) -> bool:
    """A .map or .bim has no header, and holds chromosome, name, centimorgans and base pairs."""
    width, grid = len(grid.header), grid.first_rows(_ROWS_SAMPLED)
    if grid.has_header or width not in (4, 6) or 2 in grid.word_columns or 3 in grid.word_columns:
        return False
    return _is_chromosome(grid, 0, strictly=False) and mostly_differ(grid.text(1))


def holds_alleles(grid: Grid, place: int) -> bool:
    if place not in grid.word_columns:
        return False
    return all(_ALLELE.fullmatch(text) for text in set(grid.text(place)) if text)


def rises_along(grid: Grid, chromosome: int, position: int) -> bool:
    """Whether the rows come a chromosome at a time, and each in the order of its positions."""
    grid = grid.first_rows(_ROWS_SAMPLED)
    names, steps = grid.text(chromosome), np.diff(grid.column(position))
    is_same = (names[1:] == names[:-1]) & ~np.isnan(steps)
    return is_same.sum() >= max(3, len(steps) / 2) and np.mean(steps[is_same] >= 0) >= 0.9


def _name(grid: Grid, places: list[int]) -> int | None:
    distinct = [j for j in places if mostly_differ(grid.text(j))]
    titled = [j for j in places if identifiers.is_marker_title(grid.header[j])]
    worded = [j for j in distinct if j in grid.word_columns and not holds_alleles(grid, j)]
    named = [j for j in distinct if grid.header[j] and identifiers.may_be_id_name(grid.header[j])]
    unnamed = [j for j in distinct[:1] if j == 0 and grid.has_header]
    return next(iter([*(j for j in titled if j in distinct), *worded, *named, *titled, *unnamed]), None)


def _numbers_rows(grid: Grid, place: int) -> bool:
    is_untitled = place == 0 and grid.has_header and _ROW_NUMBERS.fullmatch(grid.header[0])
    return bool(is_untitled) and identifiers.is_row_number("", grid.column(0))


def _is_chromosome(grid: Grid, place: int, strictly: bool) -> bool:
    """Say whether a column could be chromosomes. `strictly` asks that some repeat, to rule out positions."""
    names = grid.text(place)
    if strictly:
        return not mostly_differ(names) and all(map(_CHROMOSOME.fullmatch, set(names)))
    is_grouping = place in grid.word_columns and not mostly_differ(names) and not holds_alleles(grid, place)
    return is_grouping or all(map(_CHROMOSOME.fullmatch, set(names)))


def _merit_as_chromosome(grid: Grid, place: int, position: int) -> tuple[bool, bool, int]:
    """A column of zeros is a genetic position that was left blank."""
    names = grid.text(place)
    return bool(set(names) - {"0", ""}), rises_along(grid, place, position), -len(set(names))


def mostly_differ(texts: Strings) -> bool:
    given = texts[texts != ""]
    return len(set(given)) > 0.7 * len(given) > 0
