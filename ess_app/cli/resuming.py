"""`ess run --resume`: take up a saved run, provided that it is of this very analysis."""

from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.data.kinship import kinship_origin
from ess_core.model.priors.prior import Prior
from ess_core.results.reopening import load
from ess_core.results.result import Result
from ess_core.sampling.settings import Settings
from ess_core.support.differences import differences
from ess_core.support.errors import InputError


def saved_run(path: Path, dataset: Dataset, prior: Prior, settings: Settings) -> Result | None:
    """None if there is none. Its `stop_reason` is "stopped" if these settings ask for more of it."""
    if not path.exists():
        return None
    saved = load(path)
    # Neither more sweeps nor more time changes the path that a run takes.
    more_sweeps = (settings.sweeps or 0) > saved.record.kept
    more_time = saved.stop_reason == "time-limit" and settings.time_limit > saved.settings.time_limit
    sweeps = settings.sweeps if more_sweeps else saved.settings.sweeps
    earlier = replace(saved.settings, sweeps=sweeps, time_limit=settings.time_limit)
    faults = [] if _same_data(saved.dataset, dataset) else ["other data"]
    faults += differences(asdict(saved.prior) | asdict(earlier), asdict(prior) | asdict(settings))
    if faults:
        raise InputError(f"Cannot resume: {path} was run with {'; '.join(faults)}.")
    if more_sweeps or more_time or saved.stop_reason == "stopped":
        return replace(saved, settings=settings, stop_reason="stopped")
    return saved


def was_filled_by_mean(path: Path, dataset: Dataset) -> bool:
    """Whether the saved run used the mean where these data use neighbours. It then goes on as it began."""
    if not dataset.account.filled_from_neighbours or not path.exists():
        return False
    return not load(path).dataset.account.filled_from_neighbours


def _same_data(a: Dataset, b: Dataset) -> bool:
    return all(np.array_equal(*pair) for pair in zip(_contents(a), _contents(b), strict=True))


def _contents(dataset: Dataset) -> list[np.ndarray]:
    """All that the results depend on or show."""
    X, marker_map = dataset.predictors, dataset.marker_map
    names = (list(dataset.responses), dataset.sample_ids, X.names, dataset.covariates.columns)
    numbers = (
        list(dataset.responses.values()),
        dataset.covariates,
        X.mean,
        X.length,
        X.unit,
        dataset.weights,
        dataset.kinship and kinship_origin(dataset.kinship),
    )
    return [np.asarray(part) for part in (*names, *numbers, marker_map)]
