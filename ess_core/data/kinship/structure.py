"""The structure of a population, for the eye: principal components, and kinship with relatives together."""

from dataclasses import dataclass

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.data.kinship.relatedness import chosen_samples, glimpse, has_markers
from ess_core.support.arrays import Floats, Ints
from ess_core.support.machine import one_blas_thread

_COMPONENTS = 2


@dataclass(frozen=True, eq=False)
class Structure:
    samples: Ints  # the rows of the data set that it is of, with relatives next to each other
    kinship: Floats  # in that order
    components: Floats  # a row per sample, and a column for each of the first principal components
    shares: Floats  # of the variance, for each component

    @classmethod
    def of(cls, dataset: Dataset) -> "Structure | None":
        """Work it out from the kinship in use, or else from the markers. None if there are neither."""
        from scipy.cluster.hierarchy import leaves_list, linkage

        if dataset.kinship is not None:
            samples = chosen_samples(dataset.n)
            matrix = dataset.kinship.matrix[np.ix_(samples, samples)]
        elif has_markers(dataset) and (seen := glimpse(dataset.predictors)) is not None:
            samples, matrix = seen.samples, seen.kinship.matrix
        else:
            return None
        with one_blas_thread():
            values, vectors = np.linalg.eigh(matrix)
        values, vectors = np.maximum(values[::-1][:_COMPONENTS], 0), vectors[:, ::-1][:, :_COMPONENTS]
        pairs = matrix[np.triu_indices(len(matrix), 1)]
        order = leaves_list(linkage(pairs.max() - pairs, "average"))
        components = (vectors * np.sqrt(values))[order]
        return cls(samples[order], matrix[np.ix_(order, order)], components, values / matrix.trace())
