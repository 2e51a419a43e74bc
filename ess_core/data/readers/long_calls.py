"""Calls in long form, with a row for each sample and marker, as in Illumina's Final Report."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile
from ess_core.data.genotypes.calls import may_be_call
from ess_core.data.genotypes.deciding import as_listed, in_predictors
from ess_core.data.layout.marker_columns import MarkerColumns, map_of_columns
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.parsing import identifiers
from ess_core.data.parsing.cells import Notation
from ess_core.data.parsing.grid import Grid, build_grid
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.rows import Rows
from ess_core.data.table import Strings
from ess_core.support.errors import InputError
from ess_core.support.limits import check_room

_WIDEST = 60
_DOSES = (0, 1, 2, -1, 9, -9)
_CALL = re.compile(
    r"(geno(type)?|gt|call|dos(ag)?e|alleles|gtype|result)s?([ _.]?(call|code))?", re.IGNORECASE
)
_ALLELE = re.compile(r"(?:allele|a)[ _.]?([12])(.*)", re.IGNORECASE)


class LongColumns(NamedTuple):
    sample: int
    marker: int
    calls: tuple[int, ...]  # one column of genotypes, or two of alleles


def is_final_report(rows: Rows) -> bool:
    return rows.top[0][0] == "[Header]"


def below_report_header(rows: Rows) -> Rows:
    """What follows is calls in long form, or a plain table if the report was saved as a matrix."""
    return rows.skipping(lambda cells: cells[0].strip() != "[Data]").skipping(
        lambda cells: "[Data]" in cells[0]
    )


def long_columns(grid: Grid, file: InputFile) -> LongColumns | None:
    """Find the columns of a long table.

    None unless the samples and markers repeat, and their pairs seldom do.
    """
    found = (
        _by_title(grid.header) or _by_content(grid, file.role == "predictors")
        if len(grid.header) <= _WIDEST
        else None
    )
    if found is None:
        return None
    samples, markers = (pd.factorize(grid.text(place))[0] for place in found[:2])
    pairs = len(np.unique(samples * (markers.max() + 1) + markers))
    both_repeat = max(samples.max(), markers.max()) < len(samples) / 2
    return found if both_repeat and pairs > len(samples) / 3 else None


def read_long(rows: Rows, grid: Grid) -> Contents:
    found = long_columns(grid, rows.file)
    rows.require(
        found is not None, "calls in long form, which have columns named sample, marker and genotype"
    )
    assert found is not None
    (samples, ids), (markers, names) = (pd.factorize(grid.text(place)) for place in found[:2])
    check_room(grid.source, len(ids) * len(names), 9)
    calls, spellings = pd.factorize(_calls(grid, found.calls))
    spellings = np.append(spellings, "")
    is_given = spellings[calls] != ""
    cells = np.full((len(names), len(ids)), -1, dtype=np.int32)
    cells[markers[is_given], samples[is_given]] = calls[is_given]
    for row in np.flatnonzero(is_given & (cells[markers, samples] != calls)):
        raise InputError(
            f"{grid.source}, row {grid.lines[row]}: {ids[samples[row]]} is {spellings[calls[row]]} at "
            f"{names[markers[row]]}, but another row gives it another call. Keep one of them."
        )
    first = np.unique(markers, return_index=True)[1]
    lines = ((int(grid.lines[row]), spellings[cells[marker]].tolist()) for marker, row in enumerate(first))
    wide = build_grid(grid.source, list(ids), lines, Notation.of("point", *rows.file.missing_codes))
    stated = rows.file.genotype_codes
    decide = as_listed(stated, True) if stated else in_predictors
    table = variables_of(
        wide, pd.Index(names, dtype=object), pd.Index(ids, dtype=object), "columns", genotypes=decide
    )
    described = MarkerColumns(
        found.marker, grid.find(identifiers.CHROMOSOME), grid.find(identifiers.POSITION)
    )
    if described.is_map:
        table = replace(table, marker_map=map_of_columns(grid, grid.text(found.marker), described))
    titles = [grid.header[place] or f"column {place + 1}" for place in (*found[:2], *found.calls)]
    note = f"Each row is one call: of {titles[0]}, at {titles[1]}, in {' and '.join(titles[2:])}."
    return Contents("long", markers=(table,), notes=(*grid.notes, note, *table.notes))


def _by_title(header: list[str]) -> LongColumns | None:
    header = [" ".join(title.split()) for title in header]
    marker = next((j for j, title in enumerate(header) if identifiers.is_marker_title(title)), None)
    alleles = {j: match for j, title in enumerate(header) if (match := _ALLELE.fullmatch(title))}
    pairs = [
        (i, j)
        for i, a in alleles.items()
        for j, b in alleles.items()
        if (a[1], b[1], a[2]) == ("1", "2", b[2])
    ]
    whole = [(j,) for j, title in enumerate(header) if _CALL.fullmatch(title)]
    calls = next(iter([*pairs, *whole[-1:]]), ())
    others = [
        j for j, title in enumerate(header) if j != marker and j not in calls and title.upper() != "FID"
    ]
    sample = next((j for j in others if identifiers.names_samples(header[j])), None)
    return None if marker is None or sample is None or not calls else LongColumns(sample, marker, calls)


def _by_content(grid: Grid, are_predictors: bool) -> LongColumns | None:
    """Find, without known titles, a column of samples, one of markers, and then calls.

    Other tables have scores of 0 to 2 as well, so those count as calls only in a file of predictors.
    """
    width = len(grid.header)
    if width not in (3, 4):
        return None
    texts = [list(set(grid.first_rows(5_000).text(place)) - {""}) for place in range(width)]
    are_letters = all(sum(map(may_be_call, column)) > len(column) / 2 for column in texts[2:])
    numbers = grid.column(2)
    are_doses = (
        width == 3 and 2 not in grid.word_columns and np.isin(numbers[~np.isnan(numbers)], _DOSES).all()
    )
    if not (are_letters or (are_predictors and are_doses)):
        return None

    def evidence_for(marker: int) -> tuple[bool, bool, bool]:
        title = grid.header[marker]
        return (
            identifiers.look_like_markers(texts[marker]) or identifiers.is_marker_title(title),
            are_predictors and title == "variable",  # as R's and pandas's melt() name it
            are_predictors and identifiers.are_marker_names(texts[marker]),
        )

    marker = max((0, 1), key=evidence_for)
    return LongColumns(1 - marker, marker, tuple(range(2, width))) if any(evidence_for(marker)) else None


def _calls(grid: Grid, places: tuple[int, ...]) -> Strings:
    if len(places) == 1:
        return grid.text(places[0])
    one, other = map(grid.text, places)
    is_called = ~(np.isin(one, ["", "-", "0"]) | np.isin(other, ["", "-", "0"]))
    if {"0", "1"} >= set(one) - {""}:  # Here 0 is an allele, as in a VCF.
        is_called = (one != "") & (other != "")
    return np.where(is_called, np.minimum(one, other) + "/" + np.maximum(one, other), "")
