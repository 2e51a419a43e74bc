"""A Dataset that came from no file, such as a simulated one, as files that `ess run` reads."""

import numpy as np
import pandas as pd

from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.data.kinship import is_from_own_predictors
from ess_core.data.table import distinct
from ess_core.support.spreadsheet import as_text, to_csv

DATA_FILE = "data.csv"
MAP_FILE = "map.csv"
WEIGHTS_FILE = "weights.csv"
KINSHIP_FILE = "kinship.csv"
_DIGITS = 5  # below each predictor's largest deviation: enough to give whole numbers back exactly


def data_file_names(dataset: Data) -> tuple[str, ...]:
    if dataset.files or not isinstance(dataset, Dataset):
        return ()
    dataset = dataset.as_given
    kinship = None if is_from_own_predictors(dataset) else dataset.kinship
    beside = {MAP_FILE: dataset.marker_map, WEIGHTS_FILE: dataset.weights, KINSHIP_FILE: kinship}
    return (DATA_FILE, *(name for name, part in beside.items() if part is not None))


def column_names(dataset: Dataset) -> tuple[str, list[str], list[str], list[str]]:
    """As they stand in the file: of the sample IDs, the responses, the covariates and the predictors."""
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
    return to_csv(frame)
