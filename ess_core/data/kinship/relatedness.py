"""A quick look at how the samples are related, for data that were given no kinship.

Its cost is bounded whatever the size of the data, because it takes only some of the samples and markers.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ess_core.data.dataset import Dataset, Kinship, Predictors
from ess_core.data.scaling import unit_rows, varies
from ess_core.support.arrays import Floats, Floats32, Ints, evenly
from ess_core.support.machine import one_blas_thread

MOST_SAMPLES, MOST_MARKERS = 600, 3_000
FEWEST_SAMPLES, FEWEST_MARKERS = 20, 50
_MARKERS_FOR_COMPONENTS = 10_000
_MARKERS_EXAMINED = 32
_LEAST_VARIANCE = 1e-6
_MOST_LEVELS = 5  # as in a tetraploid
# Of kinship from the two halves of the genome. It is under 0.06 in single crosses, and over 0.5 in panels.
_LEAST_CORRELATION = 0.1


@dataclass(frozen=True, eq=False)
class Glimpse:
    samples: Ints  # the rows of the data set that it is of, in their order
    kinship: Kinship
    has_families: bool  # or populations; one cross has none

    @cached_property
    def evened(self) -> Kinship:
        """The kinship as correlations, so that every sample has the same variance."""
        scale = np.sqrt(np.maximum(self.kinship.matrix.diagonal(), _LEAST_VARIANCE))
        return Kinship(self.kinship.matrix / np.outer(scale, scale))


def has_markers(dataset: Dataset) -> bool:
    """Whether the predictors are genotypes, and enough of them to say how samples are related."""
    if dataset.p - len(dataset.predictors.levels) < FEWEST_MARKERS or dataset.n < FEWEST_SAMPLES:
        return False
    if dataset.marker_map is not None or dataset.account.counted_alleles is not None:
        return True
    return dataset.predictors.once("look like calls", lambda: _look_like_calls(dataset.predictors))


def _look_like_calls(predictors: Predictors) -> bool:
    numbers = np.flatnonzero(~predictors.names.isin(list(predictors.levels)))  # Indicators look like calls.
    values = predictors.values(evenly(numbers, _MARKERS_EXAMINED))
    is_call = (np.abs(values - values.round()) < 1e-4).mean(axis=0) > 0.5
    return bool((is_call & (np.ptp(values, axis=0) < _MOST_LEVELS - 0.5)).mean() > 0.5)


def chosen_samples(n: int) -> Ints:
    """Choose samples at random, since every so many rows could miss relatives that stand together."""
    return np.sort(np.random.default_rng(0).permutation(n)[:MOST_SAMPLES])


def glimpse(predictors: Predictors) -> Glimpse | None:
    """Take a quick look at kinship. It is kept with the predictors, so the traits of a scan share it."""
    return predictors.once("glimpse", lambda: _glimpse(predictors))


def principal_components(predictors: Predictors, count: int) -> Floats:
    """Return each sample's scores on the first components of markers spread over the genome, a row each."""
    from scipy.sparse.linalg import svds

    markers = predictors.unit[evenly(np.arange(len(predictors.names)), _MARKERS_FOR_COMPONENTS)]
    count = min(count, min(markers.shape) - 1)
    with one_blas_thread():
        scores = svds(markers, count, v0=np.ones(min(markers.shape), np.float32))[2][::-1].T
    return scores.astype(np.float64) * np.sqrt(len(scores))


def some_predictors(predictors: Predictors, which: Ints, samples: Ints) -> Predictors:
    """Scaled afresh on these samples, in rising order, and without those that are constant in them."""
    n = predictors.unit.shape[1]
    rows = predictors.unit[which] if len(samples) == n else predictors.unit[np.ix_(which, samples)]
    kept = varies(rows.min(axis=1).astype(np.float64), rows.max(axis=1).astype(np.float64))
    unit, mean, length = unit_rows(rows[kept].astype(np.float64))
    return Predictors(predictors.names[which[kept]], unit.astype(np.float32), mean, length)


def _glimpse(predictors: Predictors) -> Glimpse | None:
    p, n = predictors.unit.shape
    samples = chosen_samples(n)
    which = evenly(np.arange(p), MOST_MARKERS)
    rows = predictors.unit[which] if len(samples) == n else some_predictors(predictors, which, samples).unit
    if not len(rows):
        return None
    with one_blas_thread():
        halves = [half.T @ half for half in np.array_split(rows, 2)]
    kinship = Kinship(np.add(*halves, dtype=np.float64) * ((len(samples) - 1) / len(rows)))
    return Glimpse(samples, kinship, _agree(halves))


def _agree(halves: list[Floats32]) -> bool:
    """Whether samples that are alike in one half of the genome are alike in the other, as relatives are."""
    pairs = np.tri(len(halves[0]), k=-1, dtype=bool)
    likeness = [half[pairs] for half in halves]
    return all(map(np.ptp, likeness)) and bool(np.corrcoef(likeness)[0, 1] > _LEAST_CORRELATION)
