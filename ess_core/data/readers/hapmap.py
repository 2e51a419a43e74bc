"""HapMap: a marker per row, eleven columns that describe it, and then the samples' bases."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile
from ess_core.data.genotypes.deciding import in_bases
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.marker_map import make_map
from ess_core.data.parsing.cells import Notation
from ess_core.data.parsing.grid import Row, build_grid
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.sheet import Sheet
from ess_core.data.table import distinct
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

_DESCRIBING = 11
_BASES = frozenset("ACGT")
_INDELS = str.maketrans({"+": "I", "-": "D"})


def is_hapmap(sheet: Sheet) -> bool:
    """A table that was made from one may have lost the later columns, and has its samples there."""
    names = [name.lower() for name in sheet.header[:_DESCRIBING]]
    if len(sheet.header) <= _DESCRIBING or names[1:5] != ["alleles", "chrom", "pos", "strand"]:
        return False
    is_titled = names[-1].startswith("qc") or names[-2].startswith("panel")
    return is_titled or len({tuple(row[_DESCRIBING - 2 : _DESCRIBING]) for row in sheet.head}) == 1


def read_hapmap(file: InputFile, sheet: Sheet, fraction_read: Callable[[], float] | None) -> Contents:
    source = file.label
    if len(sheet.header) <= _DESCRIBING:
        raise InputError(
            f"{source} is not HapMap, which has {_DESCRIBING} columns and then the samples.", "format"
        )
    described: list[tuple[str, str, str, str]] = []
    at_odds: list[str] = []

    def calls() -> Iterator[Row]:
        for line, cells in sheet.rows:
            name, alleles, chromosome, position = (cell.strip() for cell in cells[:4])
            listed = alleles.upper().translate(_INDELS).split("/")
            described.append((name, chromosome, position, listed[0] if len(listed) > 1 else ""))
            written = "".join(
                call for call in set(cells[_DESCRIBING:]) if call not in ("NA", "NC", *file.missing_codes)
            )
            if len(listed) > 1 and _BASES.intersection(written) - set(listed):
                at_odds.append(name)
            if "+" in alleles or "-" in alleles:  # Here a dash is a deletion, and TASSEL's 0 a heterozygote.
                own = {
                    "0": "".join(listed[:2]) if len(listed) == 2 else "DI",
                    **dict.fromkeys(file.missing_codes, ""),
                }
                yield line, [own.get(cell, cell.translate(_INDELS)) for cell in cells[_DESCRIBING:]]
            else:
                yield line, cells[_DESCRIBING:]

    grid = build_grid(
        source, sheet.header[_DESCRIBING:], calls(), Notation.of("point", *file.missing_codes), fraction_read
    )
    given, chromosomes, positions, counted = zip(*described, strict=True)
    names, notes = distinct(given, "marker names")
    if at_odds:
        notes += (
            f"The calls of {count(len(at_odds), 'marker')} have bases that the alleles column does not list: "
            f"{some(at_odds)}. The first allele listed is the one counted, so a marker that lacks it is "
            "constant and is left out. To keep those, correct their alleles or write NA there.",
        )
    ids, alleles = pd.Index(grid.header, dtype=object), np.array(counted, dtype=object)
    table = variables_of(grid, names, ids, "columns", genotypes=in_bases, counted=alleles)
    places = make_map(names, chromosomes, pd.to_numeric(pd.Series(positions), errors="coerce"), "bp")
    return Contents(
        "hapmap", markers=(replace(table, marker_map=places),), notes=(*sheet.notes, *notes, *table.notes)
    )
