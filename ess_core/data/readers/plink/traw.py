"""PLINK's --recode A-transpose: a row of doses for each marker, after six columns that describe it."""

from dataclasses import replace

import pandas as pd

from ess_core.data.layout.identity import split_ids
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.plink.lists import markers_of
from ess_core.data.readers.rows import Rows

_TITLES = ["CHR", "SNP", "(C)M", "POS", "COUNTED", "ALT"]


def is_traw(rows: Rows) -> bool:
    return rows.top[0][: len(_TITLES)] == _TITLES and len(rows.top[0]) > len(_TITLES)


def read_traw(rows: Rows) -> Contents:
    rows.require(is_traw(rows), f"PLINK traw, which begins {' '.join(_TITLES)}")
    grid = rows.grid(rows.under_first())
    markers = markers_of(pd.DataFrame({place: grid.text(place) for place in range(5)}, dtype=object))
    joined = pd.Index(grid.header[len(_TITLES) :], dtype=object)
    pedigree = split_ids(joined)
    table = variables_of(
        grid, markers.names, pedigree.ids if pedigree else joined, "columns", slice(len(_TITLES), None)
    )
    table = replace(
        table, alleles=markers.alleles, marker_map=markers.marker_map, pedigree=pedigree, ploidy=2
    )
    return Contents("plink-traw", markers=(table,), notes=(*grid.notes, *markers.notes))
