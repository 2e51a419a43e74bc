"""A finished Dataset as a Study, so that filters and covariates work on simulated and reopened data too."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ess_core.data.cleaning.filling import filling_for
from ess_core.data.dataset import Dataset
from ess_core.data.files import ReportProgress
from ess_core.data.gaps import filled_calls
from ess_core.data.kinship import is_from_own_predictors
from ess_core.data.options import KinshipChoice, Options, Provenance
from ess_core.data.study import Study
from ess_core.data.table import Table
from ess_core.data.weights import Weights
from ess_core.support.arrays import Floats, Ints
from ess_core.support.errors import InputError

_MOST_TRIED = 10**7  # genotypes; a larger table is hardly a cross


class WrappedDataset(Study):
    """A study of simulated or reopened data. With `options` it gives the dataset back.

    A transformed response keeps its transform among those options, so that it is never taken for the trait.
    """

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset
        choice, matrix = _kinship_of(dataset)
        transform = dataset.options.transform
        self.options = Options(
            more_responses=tuple(dataset.more_responses), kinship=choice, transform=transform
        )
        predictors, ids, covariates = _Unfilled.of(dataset), dataset.sample_ids, dataset.covariates
        # A logarithm can be undone. Normal scores cannot, but they have the ranks of the trait.
        values = np.array(list(dataset.responses.values()))
        values = np.exp(values) if transform == "log" else values
        response = Table("the response", pd.Index(list(dataset.responses)), ids, values)
        fixed = Table("the covariates", covariates.columns, ids, covariates.to_numpy(dtype=np.float64).T)
        weights = (
            None
            if dataset.weights is None
            else Weights("the saved run", pd.Series(dataset.weights, predictors.names))
        )
        super().__init__(
            [predictors], [response], [fixed] if covariates.shape[1] else [], kinship=matrix, weights=weights
        )

    def dataset(
        self, response: str, options: Options | None = None, progress: ReportProgress | None = None
    ) -> Dataset:
        if response == self._dataset.response_name and (options or Options()) == self.options:
            return self._dataset
        options, held = options or Options(), self._dataset
        if self.options.transform == "rank-normal" != options.transform:
            raise InputError(
                f"This saved run holds only the {held.scale}. Load its files to change the transform.",
                "transform",
            )
        if options.impute is None and self._dataset.account.filled_from_neighbours:
            options = replace(options, impute="neighbours")
        changed = super().dataset(response, options, progress)
        truth = tuple(name for name in held.truth if name in changed.predictors.names)
        return replace(changed, truth=truth, provenance=Provenance((), response, self._in_all(options)))

    def _in_all(self, options: Options) -> Options:
        """Return the options that the held data were cleaned with, and on top of them those given now."""
        changes = {name: value for name, value in vars(options).items() if value != vars(self.options)[name]}
        return self._dataset.options.amended(**changes).joined_by(options.more_responses)


def _kinship_of(dataset: Dataset) -> tuple[KinshipChoice | None, Table | None]:
    if dataset.kinship is None:
        return None, None
    if is_from_own_predictors(dataset):
        return "markers", None
    return None, Table("the kinship matrix", dataset.sample_ids, dataset.sample_ids, dataset.kinship.matrix)


def can_use_neighbours(dataset: Dataset) -> bool:
    """Whether its gaps could be filled from neighbouring markers, which is found out by trying."""
    if dataset.marker_map is None or dataset.n * dataset.p > _MOST_TRIED:
        return False
    try:
        return filling_for(_Unfilled.of(dataset), [dataset.marker_map], "neighbours").patch is not None
    except InputError:
        return False


@dataclass(frozen=True, eq=False)
class _Unfilled(Table):
    """A Dataset's predictors with their gaps open again, to be filtered or filled in another way."""

    origin: Dataset = field(kw_only=True)

    @classmethod
    def of(cls, dataset: Dataset) -> "_Unfilled":
        X = dataset.predictors
        return cls(
            "the predictors",
            X.names,
            dataset.sample_ids,
            X.unit,
            alleles=dataset.account.counted_alleles,
            marker_map=dataset.marker_map.set_axis(X.names) if dataset.marker_map is not None else None,
            scale=np.column_stack([X.mean, X.length]),
            origin=dataset,
        )

    def read(self, variables: Ints | slice, samples: Ints | None = None) -> Floats:
        block = super().read(variables, samples)
        # A table of averages that is made from this one has other rows, and no gaps.
        if self.origin.account.filled_values and self.values is self.origin.predictors.unit:
            filled = filled_calls(self.origin, variables)
            block[filled if samples is None else filled[:, samples]] = np.nan
        return block
