"""A run with what it was asked for: how it is described for the history, and how it is read back."""

from __future__ import annotations

import hashlib
import io
import json
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import ess_core
from ess_app.session.data_state import Loaded
from ess_app.session.history.entry import Entry, plain, plain_fields
from ess_app.session.history.files import note_file, noted_file
from ess_app.text.file_names import SAVED_RUN
from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.options import Options
from ess_core.results.analysis import Analysis
from ess_core.support.wording import some

if TYPE_CHECKING:
    from ess_core.data.base import Data
    from ess_core.data.study import Study
    from ess_core.examples.catalogue import Example
    from ess_core.results.result import Result

# The runs of one study give the copy of its tables one name, and so share it on the disk.
_NAMES_OF_TABLES: WeakKeyDictionary[Study, str] = WeakKeyDictionary()


@dataclass(frozen=True)
class PastRun:
    """A run in memory. `key` is that of its entry, and `request` what it began with."""

    key: str
    result: Result
    request: Loaded


def describe_run(run: PastRun) -> tuple[Entry, Callable[[], dict[str, bytes]]]:
    """Return the run's entry, without its verdict, and a function that gives the copies that it names."""
    from ess_core.data.lost_files import is_stand_in

    result, study, wanted, example = run.result, run.request.study, run.request.analysis, run.request.example
    dataset, analysis = result.dataset.as_given, result.analysis
    uploads: dict[str, bytes] = {}
    # The study of a reopened scan has no files to read again, so its tables are kept in their place.
    tables = None
    if any(map(is_stand_in, study.inputs)):
        tables = _NAMES_OF_TABLES.setdefault(study, f"tables-{secrets.token_hex(12)}")
    files = [] if tables else [note_file(file, uploads) for file in study.inputs]
    used, asked = plain_fields(result.settings), plain_fields(wanted.settings)
    recipe = {
        "files": files,
        "tables": tables,
        "example": example and example.key,
        "response": wanted.responses[0],
        "options": plain_fields(wanted.data_options),
        "overruled": plain(run.request.overruled),
        "asked": {name: value for name, value in asked.items() if value != used[name]},
    }
    roles = files_by_role(analysis.files)
    entry = Entry(
        run.key,
        time.time(),
        dataset.title,
        roles.pop("predictors_file", "") or roles.pop("statistics_file", example.title if example else ""),
        dataset.n,
        dataset.p,
        int(result.record.kept),
        plain(analysis.departures()) | roles,
        data_digest(dataset),
        recipe=recipe,
        outcomes=plain(analysis.outcomes),
    )
    return entry, lambda: {tables: _packed(study)} if tables else uploads


def _packed(study: Study) -> bytes:
    from ess_core.scan.study_storage import pack_study
    from ess_core.support.archive import write_archive

    write_archive(packed := io.BytesIO(), *pack_study(study))
    return packed.getvalue()


def with_outcome(entry: Entry, result: Result) -> Entry:
    """Add a run's findings to its entry. The checks take time, so that is done once the run is safe."""
    from ess_core.results.result import posterior_of

    return replace(entry, outcome=result.verdict, concerns=len(posterior_of(result).review.concerns))


def files_by_role(files: tuple[InputFile, ...]) -> dict[str, str]:
    """The files' names, under keys such as "map_file"."""
    roles = dict.fromkeys(file.role for file in files if file.role not in (None, "ignored"))
    return {f"{role}_file": some([f.label for f in files if f.role == role], 2) for role in roles}


def data_digest(dataset: Data) -> str:
    """Return a digest of every number and every predictor's and sample's name in a run's data."""
    import numpy as np

    from ess_core.data.dataset import Dataset
    from ess_core.data.storage import dataset_to_arrays

    ids = dataset.sample_ids if isinstance(dataset, Dataset) else ()
    names = [list(map(str, index)) for index in (dataset.predictors.names, ids)]
    digest = hashlib.sha256(json.dumps(names).encode())
    for name, array in sorted(dataset_to_arrays(dataset).items()):
        if name != "description" and array.size:  # The description holds paths, which do not count.
            digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:24]


def read_result(folder: Path) -> Result:
    return ess_core.load(folder / SAVED_RUN)


def read_kept_run(
    folder: Path, entry: Entry, progress: ReportProgress, loaded: Study | None
) -> tuple[Result, Loaded]:
    """Open a kept run, with its files and their other traits if those still give the very data that it saw.

    Files that are unchanged in the `loaded` study are not parsed again.
    """
    progress(0.0, "Opening the run")
    result = read_result(folder)
    dataset, analysis = result.dataset.as_given, result.analysis
    # A file may have moved or changed, and the recipe may be damaged. The run holds its own data even so.
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        recipe = entry.recipe
        analysis = analysis.edited(**recipe["asked"])
        study, example = _study(folder, recipe, progress, loaded)
        wanted = Analysis(responses=(recipe["response"],), options=Options(**recipe["options"]))
        data = Loaded.cut(study, analysis.of_data_of(wanted), progress, example)
        data = data._replace(overruled=dict(recipe.get("overruled", {})))
        if data.dataset is not None and data_digest(data.dataset) == data_digest(dataset):
            # With the study's own copy, the predictors are held in memory only once.
            return replace(result, dataset=result.dataset.given_as(data.dataset)), data
    return result, Loaded.wrapping(dataset, analysis)


def _study(
    folder: Path, recipe: dict[str, Any], progress: ReportProgress, loaded: Study | None
) -> tuple[Study, Example | None]:
    from ess_core.data.loading import read_study
    from ess_core.data.lost_files import with_stand_ins
    from ess_core.examples.catalogue import EXAMPLES
    from ess_core.scan.folder import read_stored_study

    if recipe["example"] is not None:
        example = EXAMPLES[recipe["example"]]
        return Loaded.wrapping(example.dataset(), Analysis()).study, example
    if name := recipe.get("tables"):
        study = with_stand_ins(read_stored_study(folder / Path(name).name))
        _NAMES_OF_TABLES[study] = Path(name).name
        return study, None
    files = [noted_file(note, folder) for note in recipe["files"]]
    return read_study(files, recipe["response"], progress, loaded), None
