"""A Dataset that came from no file, such as a simulated one, as files that `ess run` reads."""

import numpy as np
import pandas as pd

from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.data.kinship.matrix import is_from_own_predictors
from ess_core.data.table import distinct
from ess_core.support.spreadsheet import as_text, to_csv

DATA_FILE = "data.csv"
MAP_FILE = "map.csv"
WEIGHTS_FILE = "weights.csv"
KINSHIP_FILE = "kinship.csv"
_DIGITS = 5  # below each predictor's largest deviation: enough to give whole numbers back exactly
_ROUNDING = 1e-4


def data_file_names(dataset: Data) -> tuple[str, ...]:
    if dataset.files or not isinstance(dataset, Dataset):
        return ()
    dataset = dataset.as_given
    kinship = None if is_from_own_predictors(dataset) else dataset.kinship
    beside = {MAP_FILE: dataset.marker_map, WEIGHTS_FILE: dataset.weights, KINSHIP_FILE: kinship}
    return (DATA_FILE, *(name for name, part in beside.items() if part is not None))


def column_names(dataset: Dataset) -> tuple[str, list[str], list[str], list[str]]:
    """Return the file's names for the sample IDs, the responses, the covariates and the predictors."""
    given = [*dataset.predictors.names, *dataset.covariates, *dataset.responses, "sample"]
    *names, sample = distinct((str(as_text(name)) for name in given), "names")[0]
    return sample, names[-dataset.q :], names[dataset.p : -dataset.q], names[: dataset.p]


def data_file(dataset: Dataset, name: str) -> bytes:
    sample, responses, covariates, predictors = column_names(dataset)
    if name == MAP_FILE and dataset.marker_map is not None:
        return to_csv(dataset.marker_map.set_axis(pd.Index(predictors, name="marker")))
    if name == WEIGHTS_FILE:
        return to_csv(pd.DataFrame({"weight": dataset.weights}, pd.Index(predictors, name="predictor")))
    if name == KINSHIP_FILE and dataset.kinship is not None:
        return to_csv(
            pd.DataFrame(dataset.kinship.matrix, dataset.sample_ids.rename(sample), dataset.sample_ids)
        )
    values = dataset.predictors.values(range(dataset.p))
    # Whole numbers, such as genotypes, lose the rounding that storage in single precision gave them.
    is_whole = (np.abs(values - values.round()) < 10.0**-_DIGITS * np.ptp(values, axis=0)).all(axis=0)
    values[:, is_whole] = values[:, is_whole].round() + 0
    table = np.column_stack([*dataset.responses.values(), dataset.covariates.to_numpy(), values])
    frame = pd.DataFrame(table, dataset.sample_ids.rename(sample), [*responses, *covariates, *predictors])
    if dataset.classes is not None:
        frame[responses[0]] = np.array(dataset.classes, dtype=object)[dataset.response.astype(int)]
    return to_csv(_with_factors(frame, dataset))


def exported_factors(dataset: Dataset) -> dict[str, list[str]]:
    """Name the indicators of each factor that the file holds as one column of labels, as it was given."""
    found: dict[str, list[str]] = {}
    levels = {**dataset.covariate_levels, **dataset.predictors.levels}
    for name, level in levels.items():
        if name == as_text(name) and (name in dataset.covariates or name in dataset.predictors.names):
            found.setdefault(level.factor, []).append(name)
    return {factor: names for factor, names in found.items() if names[1:] or levels[names[0]].other}


def _with_factors(frame: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    levels = {**dataset.covariate_levels, **dataset.predictors.levels}
    for factor, names in exported_factors(dataset).items():
        values = frame[names].to_numpy()
        labels = np.array([levels[name].label for name in names], dtype=object)[values.argmax(axis=1)]
        labels[values.max(axis=1) < 1 - _ROUNDING] = None  # It was filled in.
        labels[values.max(axis=1) < _ROUNDING] = levels[names[0]].other or None
        frame = frame.assign(**{names[0]: labels}).drop(columns=names[1:]).rename(columns={names[0]: factor})
    return frame
