"""Tell which predictors are diploid markers with all three genotypes, and which samples are heterozygous."""

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.data.gaps import filled_calls
from ess_core.data.kinship.relatedness import has_markers
from ess_core.data.marker_map import UNPLACED, sex_chromosomes
from ess_core.support.arrays import Bools, Floats, Ints, chunks

FEWEST_SAMPLES = 5  # that a column may rest on
# Inbred lines have a few heterozygous calls, most of them errors.
_LEAST_HETEROZYGOUS = 0.1
_NEAR = 0.25  # a dose this close to a whole number counts as that genotype
_MOST_POLYPLOID = 0.1  # the share of markers whose doses span more than two copies
_SURVEYED = 256
_MOST_TESTED = 10**8  # values, whose columns would take 1.6 GB


def are_genotypes(dataset: Dataset) -> bool:
    """Whether the data show that they hold markers, and not just counts from 0 to 2."""
    return (
        dataset.marker_map is not None or dataset.account.counted_alleles is not None or has_markers(dataset)
    )


def may_be_markers(dataset: Dataset) -> Bools:
    """Mark the predictors of which nothing says that they are a factor or a measurement."""
    possible = ~dataset.predictors.names.isin(list(dataset.predictors.levels))
    if dataset.account.counted_alleles is not None:
        possible &= dataset.account.counted_alleles != ""
    elif dataset.marker_map is not None:
        possible &= (dataset.marker_map["chromosome"] != UNPLACED).to_numpy()
    return possible


def with_three_genotypes(dataset: Dataset) -> Ints:
    """Return the markers at which dominance can be told from an additive effect.

    Markers on X are not among them, since a male's one allele is coded as a homozygote.
    """
    return dataset.predictors.once("three genotypes", lambda: _with_three_genotypes(dataset))


def markers_to_test(dataset: Dataset) -> Ints:
    """Return the markers at which dominance is looked for unasked.

    There are none in data so large that four columns for each marker would strain the memory.
    """
    if dataset.p * dataset.n > _MOST_TESTED or not are_genotypes(dataset):
        return np.empty(0, np.int64)
    return with_three_genotypes(dataset)


def _with_three_genotypes(dataset: Dataset) -> Ints:
    possible = may_be_markers(dataset)
    if dataset.marker_map is not None:
        chromosomes = dataset.marker_map["chromosome"]
        possible &= ~chromosomes.isin(sex_chromosomes(chromosomes.cat.categories)).to_numpy()
    rows = np.flatnonzero(possible)
    surveyed = rows[:: len(rows) // _SURVEYED + 1]
    spans = np.ptp(dataset.predictors.unit[surveyed], axis=1) * dataset.predictors.length[surveyed]
    if not len(rows) or np.mean(spans > 2 + _NEAR) > _MOST_POLYPLOID:
        return rows[:0]
    return np.concatenate(
        [rows[part][_has_all(dataset, rows[part])] for part in chunks(len(rows), dataset.n)]
    )


def _has_all(dataset: Dataset, markers: Ints) -> Bools:
    predictors, typed = dataset.predictors, np.packbits(~filled_calls(dataset, markers), axis=1)
    doses, mean = predictors.unit[markers], predictors.mean[markers, None]
    doses *= predictors.length[markers, None].astype(np.float32)
    ends = mean + np.column_stack([doses.min(axis=1), doses.max(axis=1)])
    doses += (mean - heterozygous_dose(ends)).astype(np.float32)

    def counted(dose: int) -> Ints:
        is_near = np.packbits((doses > dose - _NEAR) & (doses < dose + _NEAR), axis=1)
        return np.bitwise_count(is_near & typed).sum(axis=1, dtype=np.int64)

    low, middle, high, calls = counted(-1), counted(0), counted(1), np.bitwise_count(typed).sum(axis=1)
    has_all: Bools = (
        (np.minimum(np.minimum(low, high), middle) >= FEWEST_SAMPLES)
        & (middle >= _LEAST_HETEROZYGOUS * calls)
        & (low + middle + high > 0.6 * calls)
        & (np.abs(ends - heterozygous_dose(ends)).max(axis=1) < 1 + _NEAR)
    )
    return has_all


def heterozygous_dose(doses: Floats) -> Floats:
    """Return, for each row, the middle of its three codes: 1 for 0, 1, 2, and 0 for -1, 0, 1."""
    return np.round((doses.min(axis=1, keepdims=True) + doses.max(axis=1, keepdims=True)) / 2)


def heterozygosity(centred: Floats, filled: Bools) -> Floats:
    """Return each sample's chance of being heterozygous, from doses of -1 to 1 with a row for each marker.

    A dose of 0 that was filled in may only mean that nothing is known. So filled calls are drawn towards the
    share of heterozygotes, the more the less they vary beside the typed ones.
    """
    most = np.maximum(1 - np.abs(centred), 0)
    if not filled.any():
        return most

    def mean_of(values: Floats, where: Bools) -> Floats:
        return (values * where).sum(axis=1, keepdims=True) / np.maximum(where.sum(axis=1, keepdims=True), 1)

    squares = np.square(centred - mean_of(centred, ~filled))
    known = np.minimum(mean_of(squares, filled) / mean_of(squares, ~filled), 1)
    return np.where(filled, np.minimum(most, known * most + (1 - known) * mean_of(most, ~filled)), most)
