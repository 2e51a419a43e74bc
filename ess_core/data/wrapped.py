"""A finished Dataset as a Study, so that filters and covariates work on simulated and reopened data too."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.dataset import Dataset
from ess_core.data.files import ReportProgress
from ess_core.data.options import Options
from ess_core.data.study import Study
from ess_core.data.table import Table


class WrappedDataset(Study):
    """A study of simulated or reopened data. With `options` it gives the dataset back."""

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset
        self.options = Options(more_responses=tuple(dataset.more_responses))
        X, ids, covariates = dataset.predictors, dataset.sample_ids, dataset.covariates
        predictors = Table(
            "the predictors",
            X.names,
            ids,
            X.unit,
            alleles=dataset.account.counted_alleles,
            marker_map=dataset.marker_map.set_axis(X.names) if dataset.marker_map is not None else None,
            scale=np.column_stack([X.mean, X.length]),
        )
        responses = dataset.responses
        response = Table("the response", pd.Index(list(responses)), ids, np.array(list(responses.values())))
        fixed = Table("the covariates", covariates.columns, ids, covariates.to_numpy(dtype=np.float64).T)
        super().__init__([predictors], [response], [fixed] if covariates.shape[1] else [])

    def dataset(
        self, response: str, options: Options | None = None, progress: ReportProgress | None = None
    ) -> Dataset:
        if response == self._dataset.response_name and (options or Options()) == self.options:
            return self._dataset
        changed = super().dataset(response, options, progress)
        return replace(changed, truth=tuple(n for n in self._dataset.truth if n in changed.predictors.names))
