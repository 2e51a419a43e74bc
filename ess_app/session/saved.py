"""Saved runs among the files that a user gives."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING

import ess_core
from ess_core.data.files import InputFile
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_core.results.result import Result


def is_saved_run(file: InputFile) -> bool:
    return file.name.lower().endswith(".ess")


def read_saved(file: InputFile) -> Result:
    from ess_core.results.reopening import read_run

    return (
        ess_core.load(file.name) if file.content is None else read_run(io.BytesIO(file.content), file.label)
    )


def read_all_saved(files: Sequence[InputFile]) -> tuple[list[Result], list[str]]:
    """Return the runs in these files, and a sentence on each file that gave none."""
    results, faults = [], []
    for file in files:
        try:
            if not is_saved_run(file):
                raise InputError(f"{file.label} was not loaded: give data files apart from saved runs.")
            results.append(read_saved(file))
        except InputError as error:
            faults.append(str(error))
    return results, faults
