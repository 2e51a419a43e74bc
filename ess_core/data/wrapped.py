"""A finished Dataset as a Study, so that filters and covariates work on simulated and reopened data too."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.base import Level
from ess_core.data.dataset import Dataset, Predictors
from ess_core.data.files import ReportProgress
from ess_core.data.kinship.matrix import is_from_own_predictors
from ess_core.data.options import KinshipChoice, Options, Provenance
from ess_core.data.refilling import Unfilled
from ess_core.data.sex import may_have_x
from ess_core.data.study import Study
from ess_core.data.table import Table
from ess_core.data.weights import Weights
from ess_core.support.errors import InputError


class WrappedDataset(Study):
    """A study of simulated or reopened data. With `options` it gives the dataset back.

    A transformed response keeps its transform among those options, so that it is never taken for the trait.
    """

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset = dataset.as_given
        choice, matrix = _kinship_of(dataset)
        transform = dataset.options.transform
        self.options = Options(
            more_responses=tuple(dataset.more_responses),
            kinship=choice,
            transform=transform,
            interact=dataset.interact,
            family=dataset.options.family,
            case=dataset.options.case,
        )
        predictors, ids, covariates = Unfilled.of(dataset), dataset.sample_ids, dataset.covariates
        # A logarithm can be undone. Normal scores cannot, but they have the ranks of the trait.
        values = np.array(list(dataset.responses.values()))
        values = np.exp(values) if transform == "log" else values
        response = Table("the response", pd.Index(list(dataset.responses)), ids, values)
        if dataset.classes is not None:
            labels = pd.Categorical.from_codes(dataset.response.astype(int), pd.Index(dataset.classes))
            response = replace(response, text={dataset.response_name: labels})
        fixed = Table("the covariates", covariates.columns, ids, covariates.to_numpy(dtype=np.float64).T)
        weights = None
        if dataset.weights is not None:
            weights = Weights("the saved run", pd.Series(dataset.weights, predictors.names))
        super().__init__(
            [predictors], [response], [fixed] if covariates.shape[1] else [], kinship=matrix, weights=weights
        )

    def dataset(
        self, response: str, options: Options | None = None, progress: ReportProgress | None = None
    ) -> Dataset:
        if response == self._dataset.response_name and (options or Options()) == self.options:
            return self._dataset
        options, held = options or Options(), self._dataset
        if self.options.transform == "rank-normal" and options.transform != "rank-normal":
            raise InputError(
                f"This saved run holds only the {held.scale}. Load its files to change the transform.",
                "transform",
            )
        if options.impute is None and self._dataset.account.filled_from_neighbours:
            options = replace(options, impute="neighbours")
        # What these data mean was settled when they were first cleaned.
        settled = replace(options, copies="keep").amended(numbers=[table.source for table in self.tables])
        # A factor is held as its indicators, and any one of them stands for it.
        factors = {name: level.factor for name, level in held.covariate_levels.items()}
        interact = factors.get(str(options.interact), options.interact)
        if indicators := [name for name, factor in factors.items() if factor == interact]:
            stated = None if options.covariates is None else (*options.covariates, *indicators)
            settled = replace(settled, interact=None, covariates=stated)
        if held.classes is not None and options.case is None:
            settled = replace(settled, case=held.classes.case)
        changed = super().dataset(response, settled, progress)
        truth = tuple(name for name in held.truth if name in changed.predictors.names)
        levels = {**held.predictors.levels, **held.covariate_levels, **changed.covariate_levels}
        sex = held.sex_covariates if may_have_x(changed.marker_map) else None
        predictors, kinship = _with_levels(changed.predictors, held.predictors.levels), changed.kinship
        if kinship and kinship.markers is changed.predictors and predictors is not kinship.markers:
            kinship = replace(kinship, markers=predictors)
        return replace(
            changed,
            kinship=kinship,
            truth=truth,
            interact=interact,
            predictors=predictors,
            covariate_levels={name: level for name, level in levels.items() if name in changed.covariates},
            account=replace(changed.account, chromosome_only=held.account.chromosome_only),
            provenance=Provenance((), response, self._in_all(options)),
            sex_covariates=sex and sex.beside(changed.covariates),
        )

    def _in_all(self, options: Options) -> Options:
        """Return the options that the held data were cleaned with, and on top of them those given now."""
        changes = {name: value for name, value in vars(options).items() if value != vars(self.options)[name]}
        return self._dataset.options.amended(**changes).joined_by(options.more_responses)


def _with_levels(predictors: Predictors, levels: Mapping[str, Level]) -> Predictors:
    kept = {name: level for name, level in levels.items() if name in predictors.names}
    return replace(predictors, levels={**kept, **predictors.levels}) if kept else predictors


def _kinship_of(dataset: Dataset) -> tuple[KinshipChoice | None, Table | None]:
    if dataset.kinship is None:
        return None, None
    if is_from_own_predictors(dataset):
        return "loco" if dataset.kinship_source == "loco" else "markers", None
    return None, Table("the kinship matrix", dataset.sample_ids, dataset.sample_ids, dataset.kinship.matrix)
