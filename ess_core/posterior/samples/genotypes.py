"""Tell a genotype, or any other grouping, from a measurement, and count its carriers."""

import math
from typing import NamedTuple

import numpy as np

from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.data.gaps import filled_calls
from ess_core.support.arrays import Bools, Floats, Ints

_MOST_GROUPS = 3
_MOST_STRAYS = 0.1  # the share of samples outside the groups, such as those that were imputed elsewhere
_PREDICTORS_SAMPLED = 64
_ROUNDING = 1e-4
_SETTLED = 0.1  # of the step between two genotypes


class MarkerFacts(NamedTuple):
    """A marker's frequency, carriers and gaps.

    Calls filled with the mean do not count. The first two are NaN and None for what is not a genotype.
    """

    minor_allele_frequency: float
    carriers: int | None  # of the minor allele
    missing_share: float


def marker_facts(dataset: Data, predictor: int) -> MarkerFacts:
    shares = dataset.account.missing_share
    missing = 0.0 if shares is None else float(shares[predictor])
    is_factor = dataset.offer is not None and dataset.offer.codings_of(predictor)[0].kind == "level"
    if not isinstance(dataset, Dataset) or is_factor:
        return MarkerFacts(math.nan, None, missing)
    copies = dataset.predictors.values([predictor])[:, 0]
    if not dataset.account.filled_from_neighbours:
        copies = copies[~filled_calls(dataset, predictor)]
    if not (ploidy := _ploidy(dataset, predictor)) or not _is_dosage(copies, ploidy):
        return MarkerFacts(math.nan, None, missing)
    minor = copies if copies.mean() <= ploidy / 2 else ploidy - copies
    return MarkerFacts(float(minor.mean() / ploidy), int(np.count_nonzero(minor > 0.5)), missing)


def genotype_groups(dataset: Dataset, predictor: int) -> tuple[Ints, list[str]] | None:
    """Each sample's group and the groups' labels, or None if the predictor takes many values."""
    predictors, filled = dataset.predictors, filled_calls(dataset, predictor)
    unit = predictors.unit[predictor]
    levels, counts = np.unique(unit[~filled], return_counts=True)
    levels = np.sort(levels[np.argsort(-counts, kind="stable")[:_MOST_GROUPS]])
    grouped = np.isin(unit, levels) & ~filled
    strays = np.count_nonzero(~grouped & ~filled)
    if strays > _MOST_STRAYS * dataset.n or len(levels) < 2:
        return None
    if dataset.account.filled_from_neighbours:
        # A call that its neighbours all but settle is shown with that genotype.
        nearest = levels[np.abs(unit[:, None] - levels).argmin(axis=1)]
        is_settled = filled & (np.abs(unit - nearest) < _SETTLED * np.diff(levels).min())
        unit, grouped = np.where(is_settled, nearest, unit), grouped | is_settled
    values = predictors.mean[predictor] + predictors.length[predictor] * levels.astype(float)
    decimals = 4 - int(np.log10(np.ptp(values)))
    labels = [f"{round(value, decimals):zg}" for value in values]
    rest = [] if grouped.all() else ["other" if strays else "missing"]
    return np.where(grouped, np.searchsorted(levels, unit), len(levels)), labels + rest


def _is_dosage(values: Floats, ploidy: int = 2) -> Bools:
    return (values.min(axis=0) > -_ROUNDING) & (values.max(axis=0) < ploidy + _ROUNDING)


def _ploidy(dataset: Dataset, predictor: int) -> int | None:
    """1 if the markers are all coded 0 or 1, as `min_maf` has it. None if the predictors are not markers."""
    alleles = dataset.account.counted_alleles
    spread = np.linspace(0, dataset.p - 1, min(dataset.p, _PREDICTORS_SAMPLED)).astype(np.int64)
    if alleles is not None:
        if not alleles[predictor]:
            return None
        # A rare marker of a polyploid has low doses only, so the others must be asked.
        largest = dataset.predictors.values([predictor, *(j for j in spread if alleles[j])]).max()
        return max(2, math.ceil(largest - _ROUNDING))
    values = dataset.predictors.values([predictor, *spread])
    is_whole = (np.abs(values - values.round()) < _ROUNDING).mean(axis=0) > 0.25
    is_marker = _is_dosage(values) & is_whole
    if not is_marker[0] or is_marker.mean() < 0.5:
        return None
    return 2 if values[:, is_marker].max() > 1 + _ROUNDING else 1
