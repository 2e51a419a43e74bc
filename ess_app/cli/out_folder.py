"""The folder that `ess run` writes to, and the rules that keep earlier work safe."""

from __future__ import annotations

import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

import ess_core
from ess_core.errors import InputError
from ess_core.scan.plan import PERMUTATIONS

if TYPE_CHECKING:
    from ess_core.data.dataset import Dataset
    from ess_core.model.prior import Prior
    from ess_core.posterior.result import Result
    from ess_core.sampling.settings import Settings

SAVED_RUN = "run.ess"
REPORT = "report.html"


def check_folder(folder: Path, *, overwrite: bool, resume: bool) -> None:
    """Refuse now what would otherwise fail, or destroy something, after a long run."""
    if overwrite and resume:
        raise InputError("Give --overwrite or --resume, not both.")
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"--out must be a folder, and {nearest} is a file.")
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
    found = [name for name in (SAVED_RUN, *_result_files()) if (folder / name).exists()]
    if found and not overwrite and not (resume and SAVED_RUN in found):
        carry_on = ", --resume to carry on," if SAVED_RUN in found else ""
        raise InputError(
            f"{folder} already holds results ({found[0]}). "
            f"Add --overwrite to replace them{carry_on} or choose another --out."
        )


def clear_results(folder: Path) -> None:
    """Remove what a run writes beside run.ess, and nothing else."""
    for name in _result_files():
        (folder / name).unlink(missing_ok=True)


def _result_files() -> tuple[str, ...]:
    from ess_core.posterior.export import OUTPUT_FILES

    return (*OUTPUT_FILES, REPORT, PERMUTATIONS)


def saved_run(folder: Path, dataset: Dataset, prior: Prior, settings: Settings) -> Result | None:
    """The checkpoint to carry on from, if there is one. It must be of this very analysis."""
    path = folder / SAVED_RUN
    if not path.exists():
        return None
    saved = ess_core.load(path)
    differences = [
        f"{name.replace('_', ' ')} {_shown(was)}, not {_shown(getattr(new, name))}"
        for old, new in ((saved.prior, prior), (saved.settings, settings))
        for name, was in asdict(old).items()
        if was != getattr(new, name)
    ]
    if not _same_data(saved.dataset, dataset):
        differences.insert(0, "other data")
    if differences:
        raise InputError(f"Cannot resume: {path} was run with {'; '.join(differences)}.")
    return saved


def _shown(value: object) -> object:
    return "automatic" if value is None else value


def _same_data(a: Dataset, b: Dataset) -> bool:
    return (
        a.predictors.names.equals(b.predictors.names)
        and np.array_equal(a.response, b.response)
        and np.array_equal(a.covariates, b.covariates)
        and np.array_equal(a.predictors.unit, b.predictors.unit)
    )
