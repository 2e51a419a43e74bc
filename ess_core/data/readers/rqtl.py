"""R/qtl's csv (phenotypes, then markers under their chromosomes and positions) and its rotated csvr."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby, islice, pairwise, takewhile

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile
from ess_core.data.genotypes.calls import may_be_call
from ess_core.data.genotypes.crosses import in_a_cross, is_four_way, parents_apart, with_cross
from ess_core.data.genotypes.deciding import as_listed
from ess_core.data.layout.labels import all_differ
from ess_core.data.layout.tabulate import survey_of, variables_of
from ess_core.data.marker_map import make_map
from ess_core.data.parsing.cells import Notation, clean, is_number, is_word
from ess_core.data.parsing.grid import Grid, Row, build_grid
from ess_core.data.parsing.identifiers import is_id_name, may_be_id_name
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.sheet import Sheet
from ess_core.data.table import distinct
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

_CELLS_SAMPLED = 200
_NUMBERED_CALLS = {str(code) for code in range(-1, 15)} | {"-9"}  # A four-way cross has 14 codes.


def is_cross(sheet: Sheet) -> bool:
    """Say whether the row under the header is blank for the phenotypes, and then has runs of chromosomes."""
    sheet = _tidied(sheet)
    if len(sheet.head) < 3 or clean(sheet.head[0][0]):
        return False
    chromosomes = [clean(cell) for cell in sheet.head[0][: len(sheet.header)]]
    traits = _leading_blanks(chromosomes)
    chromosomes = list(takewhile(bool, chromosomes[traits:]))
    if not traits or not chromosomes or any("." in name or "," in name for name in chromosomes):
        return False
    if traits + len(chromosomes) < sum(map(bool, sheet.header)):
        return False
    calls = [clean(cell) for cell in sheet.head[-1][traits:][:_CELLS_SAMPLED]]
    has_letters = any(map(may_be_call, filter(is_word, calls)))
    runs = 1 + sum(a != b for a, b in pairwise(chromosomes))
    has_positions = _leading_blanks(sheet.head[1]) == traits and runs == len(set(chromosomes))
    are_codes = set(filter(is_number, calls)) <= _NUMBERED_CALLS
    return are_codes and (
        (has_letters and not set(chromosomes) & set(calls) - {"X"})
        or (has_positions and not set(sheet.head[1][traits:]) <= {"0", "1", "2", ""})
    )


def is_rotated_cross(sheet: Sheet) -> bool:
    """Say whether the first row is a phenotype, with nothing where a marker's row has its chromosome."""
    first = sheet.header if sheet.has_header else sheet.head[0]
    marked = [row for row in sheet.head if len(row) > 3 and clean(row[1])]
    if len(first) < 4 or not first[0] or clean(first[1]) or not marked:
        return False
    return all(
        not is_word(cell) or may_be_call(clean(cell)) for cell in marked[-1][3:][:_CELLS_SAMPLED]
    ) and (not clean(first[2]) or any(map(is_word, marked[-1][3:])))


def read_cross(file: InputFile, sheet: Sheet, notation: Notation, rotated: bool) -> Contents:
    source, sheet = file.label, sheet if rotated else _tidied(sheet)
    header, rows = _unrotated(sheet) if rotated else (sheet.header, sheet.rows)
    chromosomes = [clean(cell) for cell in next(rows, (0, []))[1]]
    traits, second = _leading_blanks(chromosomes), next(rows, None)
    width = max((place + 1 for place, name in enumerate(chromosomes) if name), default=0)
    if not 0 < traits < width or second is None:
        raise InputError(
            f"{source} is not an R/qtl cross: after the names should come the chromosomes, "
            "left blank for the phenotypes.",
            "format",
        )
    positions = [notation.number(cell) for cell in second[1][traits:width]]
    notes = list(sheet.notes) if sheet.has_header else []
    is_by_order = _leading_blanks(second[1]) != traits or None in positions
    if is_by_order:
        rows, positions = chain([second], rows), list(range(width - traits))
        notes.append("There are no positions, so markers are placed by their order.")
    if unplaced := [name for name in header[width:] if name]:
        notes.append(f"Left out {count(len(unplaced), 'column')} without a chromosome: {some(unplaced)}.")
    header = [name or f"column {place + 1}" for place, name in enumerate(header[:width])]
    grid = build_grid(source, header, ((line, cells[:width]) for line, cells in rows), notation)
    names, renamed = distinct(header, "column names")
    labels = tuple(filter(is_id_name, names[:traits])) or _lone_ids(grid, traits)
    ids = pd.Index(grid.text(header.index(labels[0])), dtype=object) if labels else None
    survey = survey_of(grid, names[traits:], ids, "rows", slice(traits, None))
    columns = np.arange(width - traits)
    if file.genotype_codes is None and is_four_way(survey):
        markers, columns = parents_apart(survey), columns.repeat(2)
    else:
        decide = as_listed(file.genotype_codes, is_certain=True) if file.genotype_codes else in_a_cross
        markers = variables_of(grid, names[traits:], ids, "rows", slice(traits, None), genotypes=decide)
    places = make_map(
        markers.names,
        np.array(chromosomes[traits:width], dtype=object)[columns],
        np.array(positions, dtype=float)[columns],
        "order" if is_by_order else "cM",
    )
    phenotypes = variables_of(grid, names[:traits], ids, "rows", slice(traits), labels=labels)
    return Contents(
        "rqtl-rotated" if rotated else "rqtl",
        markers=(with_cross(replace(markers, marker_map=places)),),
        traits=(phenotypes,),
        notes=(*notes, *renamed, *markers.notes, *phenotypes.notes),
    )


def _tidied(sheet: Sheet) -> Sheet:
    """R/qtl takes neither a row of units under the header, nor phenotypes after the markers."""
    if len(sheet.head) > 3 and 0 < 4 * len(list(filter(None, sheet.head[0]))) < len(sheet.header):
        sheet = replace(sheet, head=sheet.head[1:], rows=islice(sheet.rows, 1, None))
    top = [*sheet.head[0], *[""] * len(sheet.header)][: len(sheet.header)] if sheet.head else []
    first, stop = _leading_blanks(top), len(top) - _leading_blanks(top[::-1])
    # With no phenotype before the markers, only a run of chromosomes tells this from a row with a gap.
    is_chromosomes = first or (stop > 3 and top[0] == top[1] and len(list(groupby(top))) == len(set(top)))
    if not (is_chromosomes and stop and any(sheet.header[stop:])):
        return sheet
    width = max(place + 1 for place, name in enumerate(sheet.header) if name)

    def moved(cells: Sequence[str]) -> list[str]:
        return [*cells[:first], *[*cells[stop:width], *[""] * width][: width - stop], *cells[first:stop]]

    rows = ((line, moved(cells)) for line, cells in sheet.rows)
    return replace(
        sheet,
        header=moved(sheet.header),
        head=list(map(moved, sheet.head[:2] + sheet.head[2:][-1:])),
        rows=rows,
    )


def _lone_ids(grid: Grid, traits: int) -> tuple[str, ...]:
    """Take a lone column before the markers for the IDs, as where the phenotypes have their own file."""
    is_named = may_be_id_name(grid.header[0]) or 0 in grid.word_columns
    return (grid.header[0],) if traits == 1 and is_named and all_differ(grid, 0) else ()


def _unrotated(sheet: Sheet) -> tuple[list[str], Iterator[Row]]:
    rows = [cells for _, cells in sheet.rows]
    rows = [sheet.header, *rows] if any(sheet.header) else rows
    header, *columns = map(list, zip(*rows, strict=True))
    filled = (row for row in enumerate(columns, start=2) if any(map(str.strip, row[1])))
    return [clean(name) for name in header], filled


def _leading_blanks(cells: Sequence[str]) -> int:
    return sum(1 for _ in takewhile(lambda cell: not cell.strip(), cells))
