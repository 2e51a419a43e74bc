"""The .ess file: the cleaned data, the settings, the records and the sampler's state."""

import os
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import asdict
from tokenize import TokenError
from typing import IO, Any, get_args

import numpy as np
import pandas as pd

from ess_core.data.storage import dataset_from_arrays, dataset_to_arrays
from ess_core.model.columns import in_columns
from ess_core.model.priors.prior import Prior
from ess_core.results.earlier import Earlier
from ess_core.results.run_file.contents import StoredRun
from ess_core.results.run_file.migrations import MIGRATIONS
from ess_core.results.run_file.record_storage import check_record, flatten, rebuild
from ess_core.sampling.by_term import by_term
from ess_core.sampling.records import RunRecord, StopReason
from ess_core.sampling.settings import Settings
from ess_core.support.archive import MANIFEST, read_arrays, read_manifest, write_archive
from ess_core.support.errors import InputError
from ess_core.version import __version__

FORMAT = "ess-explorer run"
FORMAT_VERSION = len(MIGRATIONS) + 1

_ZIP_SIGNATURE = b"PK\x03\x04"
_SIGNS_OF_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),  # from the archive
    *(SyntaxError, TokenError),  # from the header of an array
    *(LookupError, TypeError, ValueError, AttributeError, OverflowError),  # from what they hold
)


def write_run(run: StoredRun, file: IO[bytes]) -> None:
    arrays = {f"data/{name}": array for name, array in dataset_to_arrays(run.dataset).items()}
    arrays |= {f"state/{name}": array for name, array in run.state.items()}
    if run.earlier is not None:
        arrays["earlier/inclusion"] = run.earlier.inclusion.to_numpy()
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "prior": asdict(run.prior),
        "settings": asdict(run.settings),
        "stop_reason": run.stop_reason,
        "record": flatten(run.record.as_sampled, "record", arrays),
        "earlier": run.earlier and run.earlier.to_json(),
    }
    write_archive(file, manifest, arrays)


def read_stored_run(file: IO[bytes], label: str) -> StoredRun:
    """Read a .ess file of any format up to the present one. `label` names it in messages."""
    foreign = InputError(f"{label} is not a run saved by ESS Explorer.")
    if file.read(len(_ZIP_SIGNATURE)) != _ZIP_SIGNATURE:
        raise foreign
    size = file.seek(0, os.SEEK_END)
    try:
        with zipfile.ZipFile(file) as archive:
            manifest = read_manifest(archive) if MANIFEST in archive.namelist() else {}
            if manifest.get("format") != FORMAT:
                raise foreign
            _check_version(manifest, label)
            arrays = read_arrays(archive, manifest["arrays"], label, size)
            for migrate in MIGRATIONS[manifest["format_version"] - 1 :]:
                migrate(manifest, arrays)
            return _stored_run(manifest, arrays, label)
    except InputError:
        raise
    except _SIGNS_OF_DAMAGE as error:
        raise _damaged(label, error) from error


def _check_version(manifest: dict[str, Any], label: str) -> None:
    if manifest["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{label} was saved by a newer ESS Explorer ({manifest.get('version')}, format "
            f"{manifest['format_version']}). This is {__version__}, which reads up to format "
            f"{FORMAT_VERSION}: upgrade to open it."
        )


def _stored_run(manifest: dict[str, Any], arrays: Mapping[str, np.ndarray], label: str) -> StoredRun:
    def under(prefix: str) -> dict[str, np.ndarray]:
        return {name.removeprefix(prefix): arrays[name] for name in arrays if name.startswith(prefix)}

    try:
        dataset = dataset_from_arrays(under("data/"))
        prior, settings = Prior(**manifest["prior"]), Settings(**manifest["settings"])
        prior.size_prior(dataset.p)
    except InputError as error:
        raise _damaged(label, error) from error
    record = rebuild(RunRecord, manifest["record"], "record", arrays)
    check_record(record, in_columns(dataset, prior)[0].p, settings.replicates)
    record = by_term(record, dataset.offer)
    if manifest["stop_reason"] not in get_args(StopReason) or not (state := under("state/")):
        raise ValueError("the state of the sampler is missing")
    earlier = None
    if manifest.get("earlier"):
        earlier = Earlier.from_json(
            manifest["earlier"], pd.Series(arrays["earlier/inclusion"], dataset.predictors.names)
        )
    return StoredRun(dataset, prior, settings, record, manifest["stop_reason"], state, earlier=earlier)


def _damaged(label: str, error: Exception) -> InputError:
    if isinstance(error, zipfile.BadZipFile | zlib.error | EOFError | OSError):
        cause = "it was cut short or altered, perhaps by an unfinished copy or download"
    else:
        cause = "a part of it is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
    return InputError(f"{label} is damaged and cannot be opened: {cause}.")
