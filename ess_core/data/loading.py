"""Read a user's files into a Study."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ess_core.data.cleaning.matching import Samples
from ess_core.data.dataset import Dataset
from ess_core.data.files import FileReport, InputFile, ReportProgress, Role, no_progress
from ess_core.data.kinship_input.given import choice_or_source
from ess_core.data.kinship_input.reading import (
    Group,
    read_kinship,
    set_kinship_apart,
)
from ess_core.data.kinship_input.square import without_row_numbers
from ess_core.data.layout.choosing import Layout, agree, possible_layouts, table_of
from ess_core.data.layout.identity import in_terms_of
from ess_core.data.options import Options
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.detect import read_file
from ess_core.data.readers.file_sets import group_files
from ess_core.data.roles import assign_roles, map_of, roles_by_name
from ess_core.data.study import Study
from ess_core.data.table import Table
from ess_core.data.weights import Weights
from ess_core.support.errors import InputError
from ess_core.support.keywords import from_keywords
from ess_core.support.machine import give_back_memory
from ess_core.support.wording import shorten, some

_WITH_SAMPLES: tuple[Role, ...] = ("predictors", "phenotypes", "covariates")
_MADE_UP = re.compile(r"V\d+")


def read(
    files: Iterable[InputFile | str | os.PathLike[str]], response: str | Sequence[str], **options: Any
) -> Dataset:
    """Read files as the dashboard does, for `fit`.

    Args:
        files: Paths, or an InputFile where a role or a format must be stated.
        response: The name of the response, or a list of names to analyse them jointly.
        **options: `exclude`, `exclude_samples`, `covariates`, `min_maf`, `max_missing`, `region`, `favour`,
            `favour_by`, `transform`, `average_repeats`, `trial`, and `kinship` as for `fit`.
    """
    choice, kinship = choice_or_source(options.pop("kinship", None))
    chosen = from_keywords(Options, options | {"kinship": choice}, "read")
    listed = [files] if isinstance(files, InputFile | str | os.PathLike) else list(files)
    if isinstance(files, pd.DataFrame) or not all(
        isinstance(f, InputFile | str | os.PathLike) for f in listed
    ):
        raise InputError("read() takes the paths of files. Tables in memory go straight to fit().", "files")
    names = list(response) if isinstance(response, list | tuple | pd.Index | np.ndarray) else [response]
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError(
            f"The response must be the name of one column, or a list of names, not {shorten(response)}.",
            "response",
        )
    first, *others = map(str, names)
    study = read_study([*listed, kinship] if isinstance(kinship, InputFile) else listed, first)
    if not isinstance(kinship, Table):
        return study.dataset(first, chosen.joined_by(others))
    dataset = replace(study, kinship=kinship).dataset(first, chosen.joined_by(others))
    return replace(dataset, provenance=None)  # The files alone would not give it again.


def read_study(
    files: Iterable[InputFile | str | os.PathLike[str]],
    response: str | None = None,
    progress: ReportProgress | None = None,
    previous: Study | None = None,
) -> Study:
    """Read the files, give each a role, and match their samples.

    Args:
        response: The response that will be asked for, if known. Where it stands helps to tell the layout.
        previous: A study whose files need not be parsed again, if they are unchanged.
    """
    given = [f if isinstance(f, InputFile) else InputFile(os.fspath(f)) for f in files]
    others, matrices = set_kinship_apart(given)
    parsed: dict[object, Any] = {}
    groups = [*group_files(others), *matrices]
    named = roles_by_name([file for file, _ in groups])
    read: list[tuple[InputFile, Contents]] = []
    for file, parts in (group for group in groups if group[0] not in named):
        key = tuple(map(_identity, (file, *parts)))
        hint = response if file.role != "predictors" or len(groups) == 1 else None
        contents = parsed.get(key) or (previous.parsed.get(key) if previous else None)
        if contents is None or (contents.sheets and hint and not file.sheet):  # the hint picks the sheet
            contents = read_file(file, parts, hint, progress or no_progress)
        parsed.setdefault(key, contents)
        read.append((file, contents))
    guesses = named | dict(zip((file for file, _ in read), assign_roles(read, response), strict=True))
    reports = {
        file: FileReport(file, role, notes=(note,) if note else ()) for file, (role, note) in guesses.items()
    }
    if not any(report.role == "predictors" for report in reports.values()):
        names = some([file.label for file, _ in groups]) or "no files"
        why = "".join(f" {note}" for report in reports.values() for note in report.labelled_notes[:1])
        raise InputError(
            f"There are no predictors in {names}.{why} Add a file of genotypes or other predictors."
        )
    read = [(file, contents) for file, contents in read if reports[file].role not in ("ignored", "kinship")]
    for file, contents in read:
        facts = {name: getattr(contents, name) for name in ("format", "sheet", "sheets", "notes")}
        reports[file] = replace(reports[file], **facts)
    tables = _tables_by_role(read, reports, response)
    maps = []
    for file, contents in read:
        if reports[file].role == "map":
            maps.append(map_of(file.label, contents))
            tables["predictors"], notes = _named_by(maps[-1], tables["predictors"])
            reports[file] = replace(
                reports[file], variables=len(maps[-1]), notes=(*reports[file].notes, *notes)
            )
    _check_maps(maps, [report for report in reports.values() if report.role == "map"], tables["predictors"])

    def matrix_in(file: InputFile, parts: Sequence[InputFile]) -> Table:
        key = ("kinship", *map(_identity, (file, *parts)))
        known = previous.parsed.get(key) if previous else None
        parsed[key] = table = known or read_kinship(file, parts, progress or no_progress)
        return table

    kinship = _read_kinship(groups, reports, [t for group in tables.values() for t in group], matrix_in)
    weights = _weights(read, reports)
    give_back_memory()
    return Study(
        tables["predictors"],
        tables["phenotypes"],
        tables["covariates"],
        maps,
        tuple(replace(reports[file], companions=parts) for file, parts in groups),
        parsed,
        kinship,
        weights,
    )


def _read_kinship(
    groups: Sequence[Group],
    reports: dict[InputFile, FileReport],
    tables: Sequence[Table],
    read: Callable[[InputFile, Sequence[InputFile]], Table],
) -> Table | None:
    """The one that is stated, or else the first that fits these tables. Adds its facts to the `reports`."""
    candidates = [group for group in groups if reports[group[0]].role == "kinship"]
    if len(stated := [file.label for file, _ in candidates if file.role]) > 1:
        raise InputError(f"There can be only one kinship matrix, not {some(stated)}.", "kinship")
    found = None
    for file, parts in sorted(candidates, key=lambda group: group[0].role is None):
        try:
            if found is not None:
                raise InputError(f"The kinship matrix in use is {found.source}.")
            table = read(file, parts)
            table = without_row_numbers(replace(table, ids=in_terms_of(tables[0], table)), tables)
            Samples.of([*tables, table])
        except InputError as error:
            if file.role:
                raise
            reports[file] = FileReport(
                file, "ignored", notes=(f"It seems to be kinship, but is not used. {error}",)
            )
        else:
            found, reports[file] = table, FileReport(file, "kinship", samples=table.samples)
    return found


def _weights(
    read: Sequence[tuple[InputFile, Contents]], reports: dict[InputFile, FileReport]
) -> Weights | None:
    """Adds how many there are to the file's report."""
    files = [(file, contents) for file, contents in read if reports[file].role == "weights"]
    if len(files) > 1:
        raise InputError(
            f"Give one file of weights, not {some([file.label for file, _ in files])}.", "weights"
        )
    for file, contents in files:
        weights = Weights.in_grid(file.label, contents.grid)
        reports[file] = replace(reports[file], variables=len(weights.by_name))
        return weights
    return None


def _tables_by_role(
    read: Sequence[tuple[InputFile, Contents]], reports: dict[InputFile, FileReport], response: str | None
) -> dict[Role, list[Table]]:
    """With their IDs as the first predictors write them. Adds what was found to the `reports`."""
    tables: dict[Role, list[Table]] = {role: [] for role in _WITH_SAMPLES}
    own_traits: list[Table] = []
    roles = [reports[file].role for file, _ in read]
    for (file, contents), role, layout in zip(read, roles, _layouts(read, roles, response), strict=True):
        if layout is not None:
            is_elsewhere = (
                role != "phenotypes" and "phenotypes" in roles
            )  # A column here only shares its name.
            found, reports[file] = _tables(
                contents, layout, reports[file], None if is_elsewhere else response
            )
            tables[role] += found
            own_traits += contents.traits if role == "predictors" else ()
    tables["phenotypes"] += own_traits
    first = next((table for group in tables.values() for table in group if table.ids is not None), None)
    return {
        role: [t if first in (None, t) else replace(t, ids=in_terms_of(first or t, t)) for t in group]
        for role, group in tables.items()
    }


def _identity(file: InputFile) -> object:
    """Equal for two files that parse alike."""
    stamp = None
    if file.content is None:
        with suppress(OSError):  # the reader says what is wrong with the path
            status = Path(file.name).expanduser().stat()
            stamp = (status.st_mtime_ns, status.st_size)
    return replace(file, role=None, orientation=None), stamp


def _layouts(
    read: Sequence[tuple[InputFile, Contents]], roles: Sequence[Role], response: str | None
) -> list[Layout | None]:
    """None for a map."""
    places = [place for wanted in _WITH_SAMPLES for place, role in enumerate(roles) if role == wanted]
    choices = [
        possible_layouts(contents.grid, file, response)
        if contents.grid
        else [_fixed_layout(contents.markers[0])]
        for file, contents in (read[place] for place in places)
    ]
    chosen = dict(zip(places, agree(choices), strict=True))
    return [chosen.get(place) for place in range(len(read))]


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


def _check_maps(maps: Sequence[pd.DataFrame], reports: Sequence[FileReport], tables: Sequence[Table]) -> None:
    if maps and not any(table.names.isin(known.index).any() for known in maps for table in tables):
        raise InputError(
            f"The map {reports[0].file.label} names none of the predictors. It has {some(maps[0].index, 3)}; "
            f"{tables[0].source} has {some(tables[0].variables, 3)}.",
            "map",
        )
