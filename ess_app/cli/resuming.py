"""`ess run --resume`: take up a saved run, provided that it is of this very analysis."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ess_app.text.controls import choice_in_words, value_in_words
from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.data.kinship.matrix import kinship_origins
from ess_core.data.storage import dataset_to_arrays
from ess_core.model.priors.prior import Prior
from ess_core.results.analysis import Analysis, is_about_data
from ess_core.results.reopening import load
from ess_core.results.result import Result
from ess_core.sampling.settings import Settings
from ess_core.support.errors import InputError

# Options that can ask for another model of the very same numbers.
_OF_THE_MODEL = ("kinship", "family", "transform", "impute")


class SavedRun(NamedTuple):
    path: Path
    result: Result  # Its `stop_reason` is "stopped" if the settings ask for more of it.


def saved_run(paths: Sequence[Path], dataset: Data, prior: Prior, settings: Settings) -> SavedRun | None:
    """Open the first of these files that is of this analysis. If none is, raise the first one's faults."""
    refusals = []
    for path in paths:
        try:
            return SavedRun(path, _taken_up(path, dataset, prior, settings))
        except InputError as error:
            refusals.append(error)
    if refusals:
        raise refusals[0]
    return None


def _taken_up(path: Path, dataset: Data, prior: Prior, settings: Settings) -> Result:
    saved = load(path)
    if saved.settings.model == "plain":  # A run goes on as it began, and no model is chosen halfway.
        settings = replace(settings, model="plain")
    # Neither more sweeps nor more time changes the path that a run takes.
    more_sweeps = (settings.sweeps or 0) > saved.record.kept
    more_time = saved.stop_reason == "time-limit" and settings.time_limit > saved.settings.time_limit
    sweeps = settings.sweeps if more_sweeps else saved.settings.sweeps
    earlier = replace(saved.settings, sweeps=sweeps, time_limit=settings.time_limit)
    changes = replace(saved.analysis, settings=earlier).differences(Analysis.of(dataset, prior, settings))
    # Other options or file names do no harm if they give the same data. If not, they are the likely cause.
    is_same = _same_data(saved.dataset.as_given, dataset)
    demanded = [name for name in _OF_THE_MODEL if getattr(dataset.options, name) is not None]
    faults = ([] if is_same else ["other data"]) + [
        f"{choice_in_words(name, before, [after])}, not {value_in_words(name, after, [before])}"
        for name, before, after in changes
        if not is_same or not is_about_data(name) or name in demanded
    ]
    if faults:
        raise InputError(f"Cannot resume: {path} was run with {'; '.join(faults)}.")
    if more_sweeps or more_time or saved.stop_reason == "stopped":
        return replace(saved, settings=settings, stop_reason="stopped")
    return saved


def was_filled_by_mean(path: Path, dataset: Data) -> bool:
    """Whether the saved run used the mean where these data use neighbours. It then goes on as it began."""
    if not dataset.account.filled_from_neighbours:
        return False
    return not load(path).dataset.as_given.account.filled_from_neighbours


def _same_data(a: Data, b: Data) -> bool:
    ours, theirs = _contents(a), _contents(b)
    return type(a) is type(b) and len(ours) == len(theirs) and all(map(np.array_equal, ours, theirs))


def _contents(dataset: Data) -> list[np.ndarray]:
    """List all that the results depend on or show."""
    if not isinstance(dataset, Dataset):
        arrays = (array for name, array in dataset_to_arrays(dataset).items() if name != "description")
        labels = (dataset.title, dataset.n, dataset.predictors.names, dataset.marker_map)
        return [*map(np.asarray, labels), np.concatenate([array.ravel() for array in arrays])]
    X, marker_map = dataset.predictors, dataset.marker_map
    names = (list(dataset.responses), dataset.sample_ids, X.names, dataset.covariates.columns)
    numbers = (
        list(dataset.responses.values()),
        dataset.covariates,
        X.mean,
        X.length,
        X.unit,
        dataset.weights,
        dataset.interact,
        *kinship_origins(dataset),
    )
    return [np.asarray(part) for part in (*names, *numbers, marker_map)]
