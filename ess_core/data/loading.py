"""Read a user's files into a Study."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ess_core.data.assembling.roles import Guess, are_enough, assign_roles, may_be_clutter, roles_by_name
from ess_core.data.assembling.tables import maps_for, tables_by_role
from ess_core.data.cleaning.matching import Samples
from ess_core.data.dataset import Dataset
from ess_core.data.files import FileReport, GivenFile, InputFile, ReportProgress, no_progress
from ess_core.data.kinship_input.given import choice_or_source
from ess_core.data.kinship_input.reading import (
    Group,
    read_kinship,
    set_kinship_apart,
)
from ess_core.data.kinship_input.square import without_row_numbers
from ess_core.data.layout.identity import in_terms_of
from ess_core.data.options import Options
from ess_core.data.readers.contents import Contents
from ess_core.data.readers.detect import read_file
from ess_core.data.readers.file_sets import group_files
from ess_core.data.study import Study
from ess_core.data.summaries.recognising import summary_study
from ess_core.data.table import Table
from ess_core.data.weights import Weights
from ess_core.support.errors import InputError, answers_as_keywords
from ess_core.support.keywords import from_keywords
from ess_core.support.machine import give_back_memory
from ess_core.support.wording import shorten, some


@answers_as_keywords()
def read(files: Iterable[GivenFile], response: str | Sequence[str], **options: Any) -> Dataset:
    """Read files as the dashboard does, for `fit`.

    Args:
        files: Paths, or an InputFile where a role or a format must be stated.
        response: The name of the response, or a list of names to analyse them jointly.
        **options: `exclude`, `exclude_samples`, `covariates`, `interact`, `min_maf`, `max_missing`, `region`,
            `favour`, `favour_by`, `transform`, `average_repeats`, `trial`, `where`, `include`, `groups`,
            `numbers`, `missing`, `dates`, `copies`, and `family`, `case` and `kinship` as for `fit`.
    """
    if "more_responses" in options:
        raise InputError("Give several responses as one list, as in read(files, [A, B]).", "response")
    choice, kinship = choice_or_source(options.pop("kinship", None))
    chosen = from_keywords(Options, options | {"kinship": choice}, "read")
    listed = listed_files(files)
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
    # The files alone would not give it again.
    return replace(dataset, provenance=dataset.provenance and dataset.provenance.without_files())


def listed_files(files: Iterable[GivenFile]) -> list[GivenFile]:
    """Check what a Python caller gave as files, which may be a single one."""
    kinds = (InputFile, str, os.PathLike)
    listed: list[GivenFile] = [files] if isinstance(files, kinds) else list(files)
    if isinstance(files, pd.DataFrame) or not all(isinstance(file, kinds) for file in listed):
        raise InputError("Give the paths of files here. Tables in memory go straight to fit().", "files")
    return listed


def read_study(
    files: Iterable[GivenFile],
    response: str | None = None,
    progress: ReportProgress | None = None,
    previous: Study | None = None,
) -> Study:
    """Read the files, give each a role, and match their samples.

    Args:
        response: The response that will be asked for, if known. Where it stands helps to tell the layout.
        previous: A study whose files need not be parsed again, if they are unchanged.
    """
    given = list(map(InputFile.of, files))

    def with_samples(some_files: Sequence[InputFile]) -> Study:
        nonlocal previous
        previous = _read_samples(some_files, response, progress, previous)
        return previous

    return summary_study(given, with_samples, progress or no_progress) or with_samples(given)


def _read_samples(
    given: Sequence[InputFile], response: str | None, progress: ReportProgress | None, previous: Study | None
) -> Study:
    others, matrices = set_kinship_apart(given)
    parsed: dict[object, Any] = {}
    groups = [*group_files(others), *matrices]
    read, guesses = _read_with_roles(groups, response, progress or no_progress, parsed, previous)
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
        facts = {
            name: getattr(contents, name) for name in ("format", "sheet", "sheets", "notes", "code_page")
        }
        reports[file] = replace(reports[file], **facts)
    tables = tables_by_role(read, reports, response)
    maps, tables["predictors"] = maps_for(tables, read, reports)

    def matrix_in(file: InputFile, parts: Sequence[InputFile]) -> Table:
        key = ("kinship", *map(parsing_key, (file, *parts)))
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


def _read_with_roles(
    groups: Sequence[Group],
    response: str | None,
    progress: ReportProgress,
    parsed: dict[object, Any],
    previous: Study | None,
) -> tuple[list[tuple[InputFile, Contents]], dict[InputFile, Guess]]:
    """The files that were read, which are added to `parsed`, and the roles of all."""
    guesses = roles_by_name([file for file, _ in groups])
    read: list[tuple[InputFile, Contents]] = []
    unreadable: dict[InputFile, InputError] = {}
    for file, parts in (group for group in groups if group[0] not in guesses):
        key = tuple(map(parsing_key, (file, *parts)))
        hint = response if file.role != "predictors" or len(groups) == 1 else None
        contents = parsed.get(key) or (previous.parsed.get(key) if previous else None)
        if contents is None or (contents.sheets and hint and not file.sheet):  # the hint picks the sheet
            try:
                contents = read_file(file, parts, hint, progress)
            except InputError as error:
                if not may_be_clutter(file, error):
                    raise
                unreadable[file] = error
                continue
        parsed.setdefault(key, contents)
        read.append((file, contents))
    roles = assign_roles(read, response, is_lone=len(groups) == 1)
    for file, reason in unreadable.items():
        if not are_enough(read, roles):
            raise reason
        guesses[file] = Guess("ignored", f"It is not used. {reason}")
    return read, guesses | dict(zip((file for file, _ in read), roles, strict=True))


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
            if file.role or error.answers:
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
    """Read the file of weights, if any, and add their number to its report."""
    files = [(file, contents) for file, contents in read if reports[file].role == "weights"]
    if len(files) > 1:
        raise InputError(
            f"Give one file of weights, not {some([file.label for file, _ in files])}.", "weights"
        )
    if not files:
        return None
    file, contents = files[0]
    weights = Weights.in_grid(file.label, contents.grid)
    reports[file] = replace(reports[file], variables=len(weights.by_name))
    return weights


def parsing_key(file: InputFile) -> object:
    """Return a value that is equal for two files that parse alike. It keys `Study.parsed`."""
    stamp = None
    if file.content is None:
        with suppress(OSError):  # the reader says what is wrong with the path
            status = Path(file.name).expanduser().stat()
            stamp = (status.st_mtime_ns, status.st_size)
    return replace(file, role=None, orientation=None, ids=None), stamp
