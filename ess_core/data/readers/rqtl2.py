"""R/qtl2: a control file in YAML or JSON that names the files of a cross and says how they are coded."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import yaml

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.map_units import Unit
from ess_core.data.marker_map import make_map
from ess_core.data.parsing.cells import Notation, clean
from ess_core.data.parsing.grid import Grid, Row
from ess_core.data.parsing.streams import HEAD_BYTES, head_of, open_stream, text_encoding
from ess_core.data.parsing.tabulate import variables_of
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.delimited import rows_of
from ess_core.data.readers.header import Sheet
from ess_core.data.readers.tabular import grid_of
from ess_core.data.table import Table, distinct
from ess_core.support.errors import InputError

_MEMBERS = ("geno", "pheno", "covar", "gmap", "pmap")
_WITHOUT_HETEROZYGOTES = ("riself", "risib", "dh", "haploid")


def read_control(file: InputFile) -> dict[str, Any]:
    """The control file, with each of its entries for files as a list of names."""
    head = head_of(file)
    try:
        # With BaseLoader all values stay text: the genotype N is not "false". JSON is YAML too.
        control = yaml.load(head.decode(text_encoding(file, head)[0]).expandtabs(), yaml.BaseLoader)
    except (yaml.YAMLError, UnicodeError, RecursionError):
        control = None
    if len(head) == HEAD_BYTES or not isinstance(control, dict) or not control.get("geno"):
        raise InputError(f"{file.label} is not an R/qtl2 control file that names genotypes (geno).", "format")
    for key in (*_MEMBERS, "na.strings", "alleles"):
        given = control.get(key) or []
        control[key] = [
            entry for entry in (given if isinstance(given, list) else [given]) if isinstance(entry, str)
        ]
    return control


def read_rqtl2(file: InputFile, find: Callable[[str], InputFile], progress: ReportProgress) -> Contents:
    """`find` gives the file of a name in the control file."""
    control = read_control(file)
    dosage = _dosage_of_codes(file, control)

    def tables(key: str, recode: dict[str, str] | None = None) -> Iterator[Table]:
        for name in control[key]:
            grid = _grid(find(name), control, recode, progress)
            yield _table(grid, str(control.get(f"{key}_transposed")).lower() in ("true", "yes"))

    grids = [_grid(find(name), control, None, progress) for name in control["gmap"] or control["pmap"]]
    unit: Unit = "cM" if control["gmap"] else "Mb"
    maps = [
        make_map(grid.text(0), grid.text(1), grid.column(2), unit) for grid in grids if len(grid.header) > 2
    ]
    places = pd.concat(maps).pipe(lambda joined: joined[~joined.index.duplicated()]) if maps else None
    counted = control["alleles"][1] if len(control["alleles"]) == 2 else "B"
    markers = tuple(
        replace(table, alleles=np.full(len(table.names), counted, dtype=object), marker_map=places)
        for table in tables("geno", dosage)
    )
    traits = (*tables("pheno"), *tables("covar"))
    notes = tuple(note for table in (*markers, *traits) for note in table.notes)
    return Contents("rqtl2", markers=markers, traits=traits, notes=notes)


def _dosage_of_codes(file: InputFile, control: dict[str, Any]) -> dict[str, str]:
    """R/qtl2 numbers the genotypes from 1, and 4 and 5 are partial calls."""
    codes = control.get("genotypes") or {"1": "1", "2": "2", "3": "3"}
    if not isinstance(codes, dict) or not all(isinstance(number, str) for number in codes.values()):
        raise InputError(f"In {file.label}, genotypes must give a number for each code.")
    inbred = control.get("crosstype") in _WITHOUT_HETEROZYGOTES and "3" not in codes.values()
    dosage = {"1": "0", "2": "2"} if inbred else {"1": "0", "2": "1", "3": "2"}
    return {code: dosage.get(number, "") for code, number in codes.items()}


def _grid(
    file: InputFile, control: dict[str, Any], recode: dict[str, str] | None, progress: ReportProgress
) -> Grid:
    delimiter, comment = str(control.get("sep", ",")), str(control.get("comment.char") or "#")
    if len(delimiter) != 1:
        raise InputError(f"The control file's sep must be one character, not {delimiter!r}.")
    with open_stream(file, progress) as stream:
        lines = stream.lines(text_encoding(file, head_of(file))[0])
        split = rows_of(file.label, ("" if line.startswith(comment) else line for line in lines), delimiter)
        rows = (row for row in split if any(row[1]))
        header = [clean(name) for name in next(rows, (0, [""]))[1]]

        def checked() -> Iterator[Row]:
            for line, cells in rows:
                if len(cells) != len(header):
                    raise InputError(
                        f"{file.label}, row {line} has {len(cells):,} cells, not {len(header):,}."
                    )
                yield line, [cells[0], *map(recode.get, cells[1:], cells[1:])] if recode else cells

        sheet = Sheet(header, True, [], checked(), [])
        return grid_of(file, sheet, Notation.of("point", *control["na.strings"]), stream.fraction)


def _table(grid: Grid, transposed: bool) -> Table:
    across, down = grid.header[1:], list(grid.text(0))
    names, notes = distinct(down if transposed else across, f"names in {grid.source}")
    ids = pd.Index(across if transposed else down, dtype=object)
    table = variables_of(grid, names, ids, "columns" if transposed else "rows", slice(1, None), alphabet=None)
    return replace(table, notes=notes)
