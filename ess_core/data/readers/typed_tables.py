"""Tables of phenotypes with a row that gives each column's type: Oxford's .sample, and TASSEL's."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ess_core.data.files import Format
from ess_core.data.layout.missing_codes import PLINK_MISSING, TASSEL_MISSING, without_missing_codes
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.parsing.grid import Grid
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.rows import Rows
from ess_core.data.table import Pedigree, distinct
from ess_core.support.wording import some

# Each format's types, in TASSEL's words. An Oxford file's discrete covariates are groups.
_OXFORD = {"0": "taxa", "D": "factor", "C": "covariate", "P": "data", "B": "data"}
_TASSEL = frozenset(_OXFORD.values())


def is_oxford_sample(rows: Rows) -> bool:
    header, types = rows.top[0], rows.top[1] if len(rows.top) > 2 else []
    is_titled = header[0].upper() in ("ID_1", "ID") or rows.file.label.lower().endswith(".sample")
    has_types = set(types) <= set(_OXFORD) and (set(types) != {"0"} or header[:2] == ["ID_1", "ID_2"])
    return is_titled and types[:1] == ["0"] and has_types


def read_oxford_sample(rows: Rows) -> Contents:
    rows.require(
        rows.top[1:2] != [] and rows.top[1][0] == "0", "an Oxford .sample, whose second row has types"
    )
    sheet = rows.under_first()
    types = [_OXFORD.get(cell.strip().upper(), "data") for cell in next(sheet.rows)[1]]
    grid = rows.grid(replace(sheet, head=sheet.head[1:]))
    has_pair = len(types) > 1 and types[1] == "taxa" and grid.header[1].lower() != "missing"
    pedigree = Pedigree(grid.text(0), grid.text(1)) if has_pair else None
    return _contents("oxford-sample", grid, types, pedigree, PLINK_MISSING)


def is_tassel(rows: Rows) -> bool:
    return (
        rows.top[0][0].lower() == "<phenotype>"
        and len(rows.top) > 2
        and set(map(str.lower, rows.top[1])) - {""} <= _TASSEL
    )


def is_tassel_covariates(rows: Rows) -> bool:
    """Below this tag, as in a Q matrix, they are a plain table."""
    return rows.top[0][0].lower() == "<covariate>"


def read_tassel(rows: Rows) -> Contents:
    rows.require(is_tassel(rows), "TASSEL's, which begins with <Phenotype> and a row of types")
    rows = rows.skipping(lambda cells: cells[0].strip().startswith("<"))
    types = [cell.strip().lower() for cell in next(rows.rows)[1]]
    return _contents("tassel", rows.grid(rows.under_first()), types, None, TASSEL_MISSING)


def _contents(
    kind: Format, grid: Grid, types: Sequence[str], pedigree: Pedigree | None, missing: int
) -> Contents:
    names, notes = distinct(grid.header, "column names")
    of_type = {
        kind: [name for name, its in zip(names, types, strict=False) if its == kind] for kind in _TASSEL
    }
    labels = of_type["taxa"] or [names[0]]
    ids = pedigree.ids if pedigree else pd.Index(grid.text(names.get_loc(labels[0])), dtype=object)
    table = without_missing_codes(variables_of(grid, names, ids, "rows", labels=tuple(labels)), missing)
    for name in of_type["factor"]:
        levels = grid.text(names.get_loc(name))
        table.text[name] = pd.Categorical(
            [None if level in ("", "NA", str(missing)) else level for level in levels]
        )
        table.faults.pop(name, None)
    if of_type["covariate"] and of_type["data"]:
        notes += (
            f"It marks {some(of_type['covariate'])} as covariates. To use them, name them (--covariates).",
        )
    return Contents(
        kind,
        markers=(replace(table, pedigree=pedigree),),
        role="phenotypes" if of_type["data"] or not of_type["covariate"] else "covariates",
        notes=(*grid.notes, *notes, *table.notes),
    )
