"""Tables of phenotypes with a row that gives each column's type: Oxford's .sample, and TASSEL's."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.cleaning.repeats import line_means
from ess_core.data.files import Format
from ess_core.data.layout.tabulate import variables_of
from ess_core.data.meaning.codes import PLINK_MISSING, TASSEL_MISSING, without_declared_code
from ess_core.data.parsing.grid import Grid
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.rows import Rows
from ess_core.data.table import Pedigree, Table, distinct
from ess_core.support.wording import some

# Each format's types, in TASSEL's words. An Oxford file's discrete covariates are groups.
_OXFORD = {"0": "taxa", "D": "factor", "C": "covariate", "P": "data", "B": "data"}
_HEADER = re.compile(r"<header\b", re.IGNORECASE)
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
    return _has_environments(rows) or (
        rows.top[0][0].lower() == "<phenotype>"
        and len(rows.top) > 2
        and set(map(str.lower, rows.top[1])) - {""} <= _TASSEL
    )


def is_tassel_covariates(rows: Rows) -> bool:
    """Below this tag, as in a Q matrix, they are a plain table."""
    return rows.top[0][0].lower() == "<covariate>"


def read_tassel(rows: Rows) -> Contents:
    rows.require(is_tassel(rows), "TASSEL's, which begins with <Phenotype> and a row of types")
    if _has_environments(rows):
        return _read_environments(rows)
    rows = rows.skipping(lambda cells: cells[0].strip().startswith("<"))
    types = [cell.strip().lower() for cell in next(rows.rows)[1]]
    return _contents("tassel", rows.grid(rows.under_first()), types, None, TASSEL_MISSING)


def _has_environments(rows: Rows) -> bool:
    """Whether this is TASSEL's older form, with each trait's environment in a row under its name."""
    return (
        rows.top[0][0].lower() == "<trait>"
        and len(rows.top) > 2
        and _HEADER.match(rows.top[1][0]) is not None
    )


def _read_environments(rows: Rows) -> Contents:
    """Keep each column as trait.environment, and give each trait's name to its mean over the environments."""
    # Where spaces part the cells, <Header name=env> is two of them.
    joined = (
        (line, cells[1:] if cells and cells[0].lower() == "<header" else cells) for line, cells in rows.rows
    )
    sheet = replace(rows, rows=joined).under_first()
    traits, places = sheet.header[1:], [cell.strip() for cell in next(sheet.rows)[1][1:]]
    header = [sheet.header[0], *(a and f"{a}.{b}" for a, b in zip(traits, places, strict=True))]
    grid = rows.grid(replace(sheet, header=header, head=sheet.head[1:]))
    apart = _contents("tassel", grid, ["taxa"], None, TASSEL_MISSING)
    table, means, notes = apart.markers[0], {}, []
    for trait in filter(None, dict.fromkeys(traits)):
        columns = 1 + np.flatnonzero(np.array(traits) == trait)
        if table.names[columns].isin([*table.text, *table.faults]).any():
            continue
        values = table.read(columns)
        lines, trials = np.tile(np.arange(table.samples), len(columns)), np.arange(len(columns))
        means[trait] = line_means(values.ravel(), lines, trials.repeat(table.samples))[0]
        notes.append(f"{trait} is each line's mean of {some(table.names[columns])}, allowing for any gaps.")
    if not means:
        return apart
    averaged = Table(
        table.source, pd.Index(list(means), dtype=object), table.ids, np.array(list(means.values()))
    )
    return replace(apart, markers=(averaged, table), notes=(*apart.notes, *notes[:3]))


def _contents(
    kind: Format, grid: Grid, types: Sequence[str], pedigree: Pedigree | None, missing: int
) -> Contents:
    names, notes = distinct(grid.header, "column names")
    of_type = {
        kind: [name for name, its in zip(names, types, strict=False) if its == kind] for kind in _TASSEL
    }
    labels = of_type["taxa"] or [names[0]]
    ids = pedigree.ids if pedigree else pd.Index(grid.text(names.get_loc(labels[0])), dtype=object)
    table = without_declared_code(variables_of(grid, names, ids, "rows", labels=tuple(labels)), missing)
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
