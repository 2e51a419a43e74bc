"""Open a saved run as a Result."""

import os
from pathlib import Path
from typing import IO

from ess_core.results.result import Result
from ess_core.results.run_file.saving import read_stored_run
from ess_core.support.errors import InputError


def load(path: str | os.PathLike[str]) -> Result:
    """Reopen a run that `Result.save`, `ess run` or the dashboard saved.

    Raises:
        InputError: If the file is missing, damaged, too large for the memory, or from a newer version.
    """
    try:
        file = Path(path).expanduser().open("rb")
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}.") from None
    with file:
        return read_run(file, str(path))


def read_run(file: IO[bytes], label: str) -> Result:
    """Read a saved run from an open file, which `label` names in messages."""
    return Result(**vars(read_stored_run(file, label)))
