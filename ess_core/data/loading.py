"""Read a user's files into a Study."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ess_core.data.dataset import Dataset
from ess_core.data.files import FileReport, InputFile, ReportProgress, Role, no_progress
from ess_core.data.layout.choosing import Layout, agree, possible_layouts, table_of
from ess_core.data.options import Options
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.detect import group_files, read_file
from ess_core.data.roles import assign_roles, map_of
from ess_core.data.study import Study
from ess_core.data.table import Table
from ess_core.support.errors import InputError
from ess_core.support.keywords import from_keywords
from ess_core.support.machine import give_back_memory
from ess_core.support.wording import shorten, some

_WITH_SAMPLES: tuple[Role, ...] = ("predictors", "phenotypes", "covariates")


def read(
    files: Iterable[InputFile | str | os.PathLike[str]], response: str | Sequence[str], **options: Any
) -> Dataset:
    """Read files as the dashboard does, for `fit`.

    Args:
        files: Paths, or an InputFile where a role or a format must be stated.
        response: The name of the response, or a list of names to analyse them jointly.
        **options: `exclude`, `exclude_samples`, `covariates`, `min_maf`, `max_missing`, `region` and
            `transform`.
    """
    chosen = from_keywords(Options, options, "read")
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
    return read_study(listed, first).dataset(first, chosen.joined_by(others))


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
    groups = group_files([f if isinstance(f, InputFile) else InputFile(os.fspath(f)) for f in files])
    known = previous.parsed if previous else {}
    parsed: dict[object, Contents] = {}
    read: list[tuple[InputFile, Contents]] = []
    for file, parts in groups:
        if file.role != "ignored":
            key = tuple(map(_identity, (file, *parts)))
            hint = response if file.role != "predictors" or len(groups) == 1 else None
            contents = parsed.get(key) or known.get(key)
            if contents is None or (contents.sheets and hint and not file.sheet):  # the hint picks the sheet
                contents = read_file(file, parts, hint, progress or no_progress)
            parsed.setdefault(key, contents)
            read.append((file, contents))
    roles = assign_roles(read, response)
    if "predictors" not in roles:
        names = some([file.label for file, _ in groups]) or "no files"
        raise InputError(f"There are no predictors in {names}. Add a file of genotypes or other predictors.")
    tables: dict[Role, list[Table]] = {role: [] for role in _WITH_SAMPLES}
    own_traits: list[Table] = []
    maps: list[pd.DataFrame] = []
    reports = {file: FileReport(file, "ignored") for file, _ in groups}
    for (file, contents), role, layout in zip(read, roles, _layouts(read, roles, response), strict=True):
        report = FileReport(
            file, role, contents.format, sheet=contents.sheet, sheets=contents.sheets, notes=contents.notes
        )
        if layout is None:
            maps.append(map_of(file.label, contents))
            reports[file] = replace(report, variables=len(maps[-1]))
            continue
        found, reports[file] = _tables(contents, layout, report, response)
        tables[role] += found
        own_traits += contents.traits if role == "predictors" else ()
    _check_maps(
        maps, [reports[file] for file, _ in read if reports[file].role == "map"], tables["predictors"]
    )
    give_back_memory()
    return Study(
        tables["predictors"],
        tables["phenotypes"] + own_traits,
        tables["covariates"],
        maps,
        tuple(replace(reports[file], companions=parts) for file, parts in groups),
        parsed,
    )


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
        else [Layout("rows", None, contents.markers[0].ids)]
        for file, contents in (read[place] for place in places)
    ]
    chosen = dict(zip(places, agree(choices), strict=True))
    return [chosen.get(place) for place in range(len(read))]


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


def _check_maps(maps: Sequence[pd.DataFrame], reports: Sequence[FileReport], tables: Sequence[Table]) -> None:
    if maps and not any(table.names.isin(known.index).any() for known in maps for table in tables):
        raise InputError(
            f"The map {reports[0].file.label} names none of the predictors. It has {some(maps[0].index, 3)}; "
            f"{tables[0].source} has {some(tables[0].variables, 3)}.",
            "map",
        )
