"""The response's mean in the groups of samples that a term tells apart."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.coding import INTERACTION
from ess_core.data.dataset import Dataset
from ess_core.data.gaps import filled_calls
from ess_core.data.terms.interaction import interaction_codings, multiplier
from ess_core.data.withholding import SMALLEST_GROUP, are_withheld
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.samples.genotypes import genotype_groups
from ess_core.results.partial_residuals import partial_residuals
from ess_core.results.signal_wording import counted_allele
from ess_core.support.arrays import Floats, Ints

UNKNOWN = ("missing", "other")  # the labels of samples that have no genotype
COLUMNS = ["variable", "group", "second_variable", "second_group", "samples", "mean", "standard_error"]


class Grouping(NamedTuple):
    """Each sample's group, as a place in `labels`."""

    name: str
    group: Ints
    labels: list[str]


class CrossedGroups(NamedTuple):
    """The samples by a term's genotypes or levels, and by whatever its effect depends on."""

    first: Grouping
    second: Grouping | None
    is_of_levels: bool = False

    def with_own_covariate(self, adjusted: Floats, dataset: Dataset) -> Floats:
        """Put back the differences between the groups of the covariate, which adjusting has taken out."""
        if self.second is None or self.second.name != dataset.interact:
            return adjusted
        return (
            adjusted
            + pd.Series(dataset.response - adjusted).groupby(self.second.group).transform("mean").to_numpy()
        )

    def means(self, values: Floats) -> pd.DataFrame:
        """A row for each cell that has samples: its labels, their number, and their mean with its error."""
        second = self.second or Grouping("", np.zeros(len(values), np.int64), [""])
        table = pd.Series(values).groupby([second.group, self.first.group]).agg(["size", "mean", "sem"])
        within, group = (table.index.get_level_values(level) for level in (0, 1))
        columns = {
            "variable": self.first.name,
            "group": np.array(self.first.labels, dtype=object)[group],
            "second_variable": second.name,
            "second_group": np.array(second.labels, dtype=object)[within],
            "samples": table["size"].to_numpy(),
            "mean": table["mean"].to_numpy(),
            "standard_error": table["sem"].to_numpy(),
        }
        return pd.DataFrame(columns)


def crossed_groups(dataset: Dataset, term: int) -> CrossedGroups | None:
    """Return None for a term that is a plain measurement."""
    codings = [] if dataset.offer is None else dataset.offer.codings_of(term)
    kinds = {each.kind for each in codings}
    second = _by_covariate(dataset) if kinds & set(INTERACTION) else None
    if "level" in kinds:
        return CrossedGroups(_levels(dataset, term), second, is_of_levels=True)
    if "pair" in kinds:
        one, other = dataset.predictors.names.get_indexer(pd.Index(codings[0].sources))
        return CrossedGroups(_by_value(dataset, one), _by_value(dataset, other))
    if second is not None:
        return CrossedGroups(_by_value(dataset, term), second)
    return None if genotype_groups(dataset, term) is None else CrossedGroups(_by_value(dataset, term), None)


def group_means(view: Posterior, term: int) -> pd.DataFrame | None:
    """Return the means of one response, once other covariates, kinship and the other signals are taken out.

    If the samples are withheld, so is any group that is small enough to give one away.
    """
    if not isinstance(view.dataset, Dataset) or (cells := crossed_groups(view.dataset, term)) is None:
        return None
    table = cells.means(cells.with_own_covariate(partial_residuals(view, term).values, view.dataset))
    return table[table["samples"] >= SMALLEST_GROUP] if are_withheld(view.dataset) else table


def _by_value(dataset: Dataset, predictor: int) -> Grouping:
    name, values = dataset.predictors.names[predictor], dataset.predictors.values([predictor])[:, 0]
    if (groups := genotype_groups(dataset, predictor)) is not None:
        return Grouping(name, *groups)
    if counted_allele(dataset, predictor):  # Doses are shown with the nearest genotype.
        copies, group = np.unique(
            np.where(filled_calls(dataset, predictor), np.inf, values.round()), return_inverse=True
        )
        return Grouping(name, group, [f"{each:zg}" if np.isfinite(each) else UNKNOWN[0] for each in copies])
    return _thirds(name, values)


def _thirds(name: str, values: Floats) -> Grouping:
    third = np.searchsorted(np.quantile(values, [1 / 3, 2 / 3]), values)
    present, group = np.unique(third, return_inverse=True)
    ends = [(values[third == each].min(), values[third == each].max()) for each in present]
    return Grouping(
        name, group, [f"{low:.3g}" if low == high else f"{low:.3g} to {high:.3g}" for low, high in ends]
    )


def _by_covariate(dataset: Dataset) -> Grouping:
    assert dataset.interact is not None
    groups = [each for each in interaction_codings(dataset) if each.kind == "group"]
    if not groups:
        return _thirds(dataset.interact, dataset.covariates[dataset.interact].to_numpy(dtype=float))
    group = np.argmax([multiplier(each, dataset) for each in groups], axis=0)
    return Grouping(dataset.interact, group, [each.label for each in groups])


def _levels(dataset: Dataset, term: int) -> Grouping:
    offer = dataset.offer
    assert offer is not None
    columns = offer.columns_of(term)[[each.kind == "level" for each in offer.codings_of(term)]]
    levels = [offer.columns.levels[name] for name in offer.columns.names[columns]]
    labels, indicators = [level.label for level in levels], offer.columns.values(columns) > 0.5
    # A sample in no column is of the first of two levels, or of one whose column was left out.
    if not indicators.any(axis=1).all():
        labels.insert(0, levels[0].other or UNKNOWN[1])
        indicators = np.column_stack([~indicators.any(axis=1), indicators])
    filled = filled_calls(dataset, term)
    group = np.where(filled, len(labels), indicators.argmax(axis=1))
    return Grouping(levels[0].factor, group, labels + ([UNKNOWN[0]] if filled.any() else []))
