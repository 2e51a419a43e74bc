"""Lay out files that have been read and given roles, so that their samples and markers agree."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ess_core.data.assembling.roles import map_of
from ess_core.data.files import FileReport, InputFile, Role
from ess_core.data.layout.choosing import Layout, agree, have_samples_in_common, possible_layouts, table_of
from ess_core.data.layout.identity import in_terms_of
from ess_core.data.layout.spellings import respelled
from ess_core.data.readers.contents import Contents
from ess_core.data.table import Table
from ess_core.support.errors import InputError
from ess_core.support.wording import some

_WITH_SAMPLES: tuple[Role, ...] = ("predictors", "phenotypes", "covariates")
_MADE_UP = re.compile(r"V\d+")


def tables_by_role(
    read: Sequence[tuple[InputFile, Contents]], reports: dict[InputFile, FileReport], response: str | None
) -> dict[Role, list[Table]]:
    """Sort the tables by role, with their IDs as the first predictors write them.

    Adds what was found to the `reports`.
    """
    tables: dict[Role, list[Table]] = {role: [] for role in _WITH_SAMPLES}
    own_traits: list[Table] = []
    origins: dict[Table, InputFile] = {}
    layouts = _without_strays(read, reports, response)
    has_phenotypes = any(reports[file].role == "phenotypes" for file in layouts)
    for file, contents in (pair for pair in read if pair[0] in layouts):
        role = reports[file].role
        # Beside a file of phenotypes, a column of any other file only shares the response's name.
        own = None if has_phenotypes and role != "phenotypes" else response
        found, reports[file] = _tables(contents, layouts[file], reports[file], own)
        if role == "phenotypes" and file.role is None and not reports[file].variables:
            reports[file] = _unused(file, "It is only a list of names, so it is not used.")
            continue
        tables[role] += found
        origins |= dict.fromkeys([*found, *contents.traits], file)
        own_traits += contents.traits if role == "predictors" else ()
    tables["phenotypes"] += own_traits
    first = next((table for group in tables.values() for table in group if table.ids is not None), None)

    def in_first_terms(table: Table) -> Table:
        if first is None or table is first:
            return table
        file = origins[table]
        has_workbook = "workbook" in (reports[file].format, reports[origins[first]].format)
        table, notes = respelled(replace(table, ids=in_terms_of(first, table)), first, file, has_workbook)
        reports[file] = replace(reports[file], notes=(*reports[file].notes, *notes))
        return table

    return {role: list(map(in_first_terms, group)) for role, group in tables.items()}


def maps_for(
    tables: dict[Role, list[Table]],
    read: Sequence[tuple[InputFile, Contents]],
    reports: dict[InputFile, FileReport],
) -> tuple[list[pd.DataFrame], list[Table]]:
    """The maps, and the predictors with any names that those give them. Adds to the `reports`."""
    predictors, maps = tables["predictors"], {}
    for file, contents in (pair for pair in read if reports[pair[0]].role == "map"):
        known = map_of(file.label, contents)
        if (
            file.role is None
            and _names_any(known, tables["phenotypes"])
            and not _names_any(known, predictors)
        ):
            reports[file] = _unused(file, "It places traits, not markers, so it is not used.")
            continue
        if file.role and contents.grid is not None and contents.grid.has_header:
            _check_places(file, known)
        predictors, notes = _named_by(known, predictors)
        reports[file] = replace(reports[file], variables=len(known), notes=(*reports[file].notes, *notes))
        maps[file] = known
    if maps and not any(_names_any(known, predictors) for known in maps.values()):
        file, known = next(iter(maps.items()))
        raise InputError(
            f"The map {file.label} names none of the predictors. It has {some(known.index, 3)}; "
            f"{predictors[0].source} has {some(predictors[0].variables, 3)}.",
            "map",
        )
    return list(maps.values()), predictors


def _check_places(file: InputFile, known: pd.DataFrame) -> None:
    empty = {"chromosomes": known["chromosome"] == "", "positions": known["position"].isna()}
    for what in (what for what, is_empty in empty.items() if is_empty.all()):
        raise InputError(
            f"The map {file.label} places no marker, since its column of {what} is empty.", "map"
        )


def _without_strays(
    read: Sequence[tuple[InputFile, Contents]], reports: dict[InputFile, FileReport], response: str | None
) -> dict[InputFile, Layout]:
    """Return the layouts without tables of other samples, which pass for phenotypes but are not."""
    layouts = _layouts(read, reports, response)
    first, ours = next(iter(layouts.items()))
    fits = {
        file: have_samples_in_common(ours, layout)
        for file, layout in layouts.items()
        if reports[file].role == "phenotypes"
    }
    strays = [file for file in fits if not fits[file] and file.role is None] if any(fits.values()) else []
    for file in strays:
        reports[file] = _unused(file, f"Its samples are not those of {first.label}, so it is not used.")
    return _layouts(read, reports, response) if strays else layouts


def _unused(file: InputFile, why: str) -> FileReport:
    return FileReport(file, "ignored", notes=(why,))


def _layouts(
    read: Sequence[tuple[InputFile, Contents]], reports: dict[InputFile, FileReport], response: str | None
) -> dict[InputFile, Layout]:
    """Return the layouts of the files that have samples, with the predictors first."""
    choices = {
        file: possible_layouts(contents.grid, replace(file, encoding=contents.code_page), response)
        if contents.grid
        else [_fixed_layout(contents.markers[0])]
        for role in _WITH_SAMPLES
        for file, contents in read
        if reports[file].role == role
    }
    return dict(zip(choices, agree(list(choices.values())), strict=True))


def _fixed_layout(table: Table) -> Layout:
    return Layout("rows", None, table.ids, pedigree=table.pedigree, samples=table.samples)


def _tables(
    contents: Contents, layout: Layout, report: FileReport, response: str | None
) -> tuple[Sequence[Table], FileReport]:
    if contents.grid is None:
        tables = contents.markers if report.role == "predictors" else contents.traits or contents.markers
    else:
        tables = (table_of(contents.grid, layout, report.file, response, report.role),)
        report = replace(
            report,
            orientation=layout.orientation,
            id_column=None if layout.id_column is None else tables[0].names[layout.id_column],
            notes=(*report.notes, *tables[0].notes),
        )
    variables = sum(len(table.variables) for table in tables)
    return tables, replace(report, samples=tables[0].samples, variables=variables)


def _named_by(known: pd.DataFrame, tables: list[Table]) -> tuple[list[Table], tuple[str, ...]]:
    """Markers without names take those of a map that has a row for each."""
    for place, table in enumerate(tables):
        names = table.variables
        is_numbered = len(names) == len(known) and all(map(_MADE_UP.fullmatch, names))
        if is_numbered and not table.names.isin(known.index).any():
            named = table.renamed(dict(zip(names, known.index, strict=True)))
            note = f"{table.source} does not name its markers, so they are matched to this map by position."
            return [*tables[:place], named, *tables[place + 1 :]], (note,)
    return tables, ()


def _names_any(known: pd.DataFrame, tables: Sequence[Table]) -> bool:
    return any(table.names.isin(known.index).any() for table in tables)
