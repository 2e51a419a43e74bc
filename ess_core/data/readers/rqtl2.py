"""R/qtl2: a control file in YAML or JSON that names the files of a cross and says how they are coded."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import yaml

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.genotypes.calls import UNCALLED, Code
from ess_core.data.genotypes.crosses import numbered_calls
from ess_core.data.genotypes.deciding import Decide, by_code
from ess_core.data.layout.marker_columns import map_in
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.map_units import Unit
from ess_core.data.marker_map import make_map
from ess_core.data.parsing.cells import Notation, clean
from ess_core.data.parsing.grid import Grid, Row
from ess_core.data.parsing.streams import HEAD_BYTES, head_of, open_stream, text_head
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.delimited import rows_of
from ess_core.data.readers.rows import grid_of
from ess_core.data.readers.sheet import Sheet
from ess_core.data.table import Cross, Table, distinct
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

_MEMBERS = ("geno", "pheno", "covar", "gmap", "pmap")
_CROSSES: dict[str, Cross] = {
    "bc": "backcross",
    "f2": "f2",
    "riself": "selfed lines",
    "risib": "sib-mated lines",
    "dh": "doubled haploids",
    "haploid": "doubled haploids",
}
# R/qtl2's letters, and the numbers that it turns them into.
_DEFAULT_CODES = dict(zip("AHBDC12345", "1234512345", strict=True))


def read_control(file: InputFile) -> dict[str, Any]:
    """The control file, with each of its entries for files as a list of names."""
    head = text_head(file).text
    try:
        # With BaseLoader all values stay text: the genotype N is not "false". JSON is YAML too.
        control = yaml.load(head.expandtabs(), yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        control = None
    if len(head_of(file)) == HEAD_BYTES or not isinstance(control, dict) or not control.get("geno"):
        raise InputError(f"{file.label} is not an R/qtl2 control file that names genotypes (geno).", "format")
    for key in (*_MEMBERS, "na.strings", "alleles"):
        given = control.get(key) or []
        control[key] = [
            entry for entry in (given if isinstance(given, list) else [given]) if isinstance(entry, str)
        ]
    return control


def read_rqtl2(file: InputFile, find: Callable[[str], InputFile], progress: ReportProgress) -> Contents:
    """Read a cross. `find` gives the file of a name in the control file."""
    control = read_control(file)
    control["na.strings"].extend(file.missing_codes)

    def tables(key: str, genotypes: Decide | None = None) -> Iterator[Table]:
        for name in control[key]:
            yield _table(_grid(find(name), control, progress), _is_transposed(control, key), genotypes)

    key = "gmap" if control["gmap"] else "pmap"
    maps = [_map(_grid(find(name), control, progress), control, key) for name in control[key]]
    places = pd.concat(maps).pipe(lambda joined: joined[~joined.index.duplicated()]) if maps else None
    cross = _CROSSES.get(str(control.get("crosstype")))
    code = _code(file, control, is_inbred=cross not in (None, "backcross", "f2"))
    markers = tuple(replace(table, marker_map=places, cross=cross) for table in tables("geno", by_code(code)))
    traits = (*tables("pheno"), *tables("covar"))
    notes = [note for table in (*markers, *traits) for note in table.notes]
    if places is not None and (
        lacking := [name for t in markers for name in t.names.difference(places.index)]
    ):
        notes.append(f"The map lacks {count(len(lacking), 'marker')}: {some(lacking)}.")
    return Contents("rqtl2", markers=markers, traits=traits, notes=tuple(notes))


def _code(file: InputFile, control: dict[str, Any], is_inbred: bool) -> Code:
    """Make the code of the control file. As in R/qtl2, one that it does not list is missing."""
    codes = control.get("genotypes") or _DEFAULT_CODES
    if not isinstance(codes, dict) or not all(isinstance(number, str) for number in codes.values()):
        raise InputError(f"In {file.label}, genotypes must give a number for each code.")
    first, second = (
        control["alleles"] if len(set(control["alleles"])) == len(control["alleles"]) == 2 else "AB"
    )
    calls = numbered_calls((first, second))
    if is_inbred and "3" not in codes.values():
        calls = {"1": calls["1"], "2": calls["3"]}
    listed = {code: calls.get(number, UNCALLED) for code, number in codes.items()}
    return Code.listing(listed, (first, second), is_certain=True, is_complete=True)


def _is_transposed(control: dict[str, Any], key: str) -> bool:
    return str(control.get(f"{key}_transposed")).lower() in ("true", "yes")


def _map(grid: Grid, control: dict[str, Any], key: str) -> pd.DataFrame:
    unit: Unit = "cM" if key == "gmap" else "Mb"
    if not _is_transposed(control, key):
        return map_in(grid, unit)
    if len(grid.lines) < 2:
        raise InputError(f"{grid.source} is not a transposed map, which has rows for chr and pos.")
    chromosomes, positions = np.array([grid.text(place)[:2] for place in range(1, len(grid.header))]).T
    return make_map(grid.header[1:], chromosomes, pd.to_numeric(positions, errors="coerce"), unit)


def _grid(file: InputFile, control: dict[str, Any], progress: ReportProgress) -> Grid:
    delimiter, comment = str(control.get("sep", ",")), str(control.get("comment.char") or "#")
    if len(delimiter) != 1:
        raise InputError(f"The control file's sep must be one character, not {delimiter!r}.")
    with open_stream(file, progress) as stream:
        lines = stream.lines()
        split = rows_of(file.label, ("" if line.startswith(comment) else line for line in lines), delimiter)
        rows = (row for row in split if any(row[1]))
        header = [clean(name) for name in next(rows, (0, [""]))[1]]

        def checked() -> Iterator[Row]:
            for line, cells in rows:
                if len(cells) != len(header):
                    raise InputError(
                        f"{file.label}, row {line} has {len(cells):,} cells, not {len(header):,}."
                    )
                yield line, cells

        sheet = Sheet(header, True, [], checked(), [])
        return grid_of(file, sheet, Notation.of("point", *control["na.strings"]), stream.fraction)


def _table(grid: Grid, transposed: bool, genotypes: Decide | None) -> Table:
    across, down = grid.header[1:], list(grid.text(0))
    names, notes = distinct(down if transposed else across, f"names in {grid.source}")
    ids = pd.Index(across if transposed else down, dtype=object)
    table = variables_of(
        grid, names, ids, "columns" if transposed else "rows", slice(1, None), genotypes=genotypes
    )
    return replace(table, notes=(*notes, *table.notes))
