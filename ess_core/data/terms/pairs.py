"""Which pairs of markers can be searched for an interaction."""

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.data.marker_map import UNPLACED, known_chromosomes
from ess_core.data.terms.dominance import are_genotypes, may_be_markers
from ess_core.support.arrays import Ints

_MOST_WORK = 10**9  # markers² × samples: a small part of the time of a run
_RANKING = 200  # Ranking a pair costs as much as this many more samples.
_FEWEST_SAMPLES = 40


def markers_to_pair(dataset: Dataset) -> Ints:
    """Return the rows of the markers, or none if the data are not genotypes that could hold a pair."""
    if dataset.n < _FEWEST_SAMPLES or not are_genotypes(dataset):
        return np.empty(0, np.int64)
    markers = np.flatnonzero(may_be_markers(dataset))
    return markers if len(np.unique(chromosome_numbers(dataset)[markers])) > 1 else markers[:0]


def chromosome_numbers(dataset: Dataset) -> Ints:
    """Return a number for each predictor, which it shares only with those known to be on its chromosome."""
    apart, marker_map = -1 - np.arange(dataset.p), dataset.marker_map
    if marker_map is None:
        return apart

    def numbers() -> Ints:
        names = known_chromosomes(marker_map, dataset.account.chromosome_only)
        return np.where(names == UNPLACED, apart, names.codes)

    return dataset.predictors.once("chromosome numbers", numbers)


def are_all_tried(dataset: Dataset) -> bool:
    """Whether it is cheap to try every pair, and not only those with a clear effect in them."""
    return dataset.p**2 * (dataset.n + _RANKING) <= _MOST_WORK
