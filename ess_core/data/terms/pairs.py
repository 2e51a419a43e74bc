"""Which pairs of markers can be searched for an interaction."""

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.data.terms.dominance import are_genotypes, may_be_markers
from ess_core.support.arrays import Ints

_MOST_WORK = 10**9  # markers² × samples: about a tenth of a second
_FEWEST_SAMPLES = 40


def markers_to_pair(dataset: Dataset) -> Ints:
    """Return the rows of the markers, or none if the data are not genotypes of enough samples."""
    return np.flatnonzero(may_be_markers(dataset) & (dataset.n >= _FEWEST_SAMPLES and are_genotypes(dataset)))


def are_all_tried(dataset: Dataset) -> bool:
    """Whether it is cheap to try every pair, and not only those with a clear effect in them."""
    return dataset.p**2 * dataset.n <= _MOST_WORK
