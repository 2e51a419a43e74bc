"""HapMap: a marker per row, eleven columns that describe it, and then the samples' bases."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import pandas as pd

from ess_core.data.grid import Row, build_grid
from ess_core.data.marker_map import make_map
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.header import Sheet
from ess_core.data.table import distinct
from ess_core.data.tabulate import variables_of
from ess_core.errors import InputError

_DESCRIBING = 11
_INDELS = str.maketrans({"+": "I", "-": "D"})


def is_hapmap(sheet: Sheet) -> bool:
    names = [name.lower() for name in sheet.header[:5]]
    return len(sheet.header) > _DESCRIBING and names[1:] == ["alleles", "chrom", "pos", "strand"]


def read_hapmap(source: str, sheet: Sheet, fraction_read: Callable[[], float] | None) -> Contents:
    if len(sheet.header) <= _DESCRIBING:
        raise InputError(
            f"{source} is not HapMap, which has {_DESCRIBING} columns and then the samples.", "format"
        )
    described: list[tuple[str, str, str]] = []

    def calls() -> Iterator[Row]:
        for line, cells in sheet.rows:
            name, alleles, chromosome, position = (cell.strip() for cell in cells[:4])
            described.append((name, chromosome, position))
            if "+" in alleles or "-" in alleles:  # here a dash is a deletion, and TASSEL's 0 a heterozygote
                yield line, ["DI" if cell == "0" else cell.translate(_INDELS) for cell in cells[_DESCRIBING:]]
            else:
                yield line, cells[_DESCRIBING:]

    grid = build_grid(source, sheet.header[_DESCRIBING:], calls(), fraction_read=fraction_read)
    given, chromosomes, positions = zip(*described, strict=True)
    names, notes = distinct(given, "marker names")
    table = variables_of(grid, names, pd.Index(grid.header, dtype=object), "columns", alphabet="bases")
    places = make_map(names, chromosomes, pd.to_numeric(pd.Series(positions), errors="coerce"))
    return Contents("hapmap", markers=(replace(table, marker_map=places),), notes=(*sheet.notes, *notes))
