"""Saved runs among the files that a user gives."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

import ess_core
from ess_core.data.files import InputFile

if TYPE_CHECKING:
    from ess_core.results.result import Result


def is_saved_run(file: InputFile) -> bool:
    return file.name.lower().endswith(".ess")


def read_saved(file: InputFile) -> Result:
    from ess_core.results.reopening import read_run

    return (
        ess_core.load(file.name) if file.content is None else read_run(io.BytesIO(file.content), file.label)
    )
