"""Turn a dataset's predictors into terms, and list the columns that each of them offers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.chosen import ChosenModel
from ess_core.data.coding import DOMINANCE, LOGARITHM, PLAIN, Coding
from ess_core.data.dataset import Dataset, Predictors
from ess_core.data.marker_map import UNPLACED
from ess_core.data.offer import Offer
from ess_core.data.scaling import unit_rows
from ess_core.data.terms.columns import coded, make_offer
from ess_core.data.terms.dominance import FEWEST_SAMPLES, with_three_genotypes
from ess_core.data.terms.interaction import interaction_codings, multiplier
from ess_core.data.terms.logarithms import skewed_amounts
from ess_core.support.arrays import Bools, Floats, Ints, chunks

# How a term's prior weight is shared among its columns, before the shares are scaled to a sum of one.
_SHARES = {"plain": 0.55, "log2": 0.55, "dominant": 0.175, "recessive": 0.175, "heterozygous": 0.1}
_INTERACTION_SHARE = 0.45
_OPPOSITE = 0.2  # the part of that for the slope of two groups: effects of one size and opposite signs
_COPY = 0.99  # the correlation with the term's own values from which a column adds nothing


class Pair(NamedTuple):
    """Two markers, by their rows, whose product is to be a term with this prior weight beside a marker's."""

    first: int
    second: int
    weight: float


class _Listing(NamedTuple):
    """The terms that offer a column of one coding."""

    coding: Coding
    terms: Ints
    share: float


def with_terms(
    dataset: Dataset, dominance: bool = False, pairs: Sequence[Pair] = (), logarithms: bool = False
) -> Dataset:
    """Return the data with a row for each term and an `offer`, or as they are if each term is one column."""
    base, interactions = dataset.predictors, interaction_codings(dataset)
    markers = with_three_genotypes(dataset) if dominance else np.empty(0, np.int64)
    amounts = skewed_amounts(dataset) if logarithms else np.empty(0, np.int64)
    if not (base.levels or interactions or len(markers) or len(amounts) or pairs):
        return dataset
    terms, term_of = _one_row_each(dataset, pairs)

    def offer() -> Offer[Predictors]:
        plain = term_of[~base.names.isin(list(base.levels))]
        listings = [
            _Listing(PLAIN, plain, _SHARES["plain"]),
            *(_Listing(Coding(kind), term_of[markers], _SHARES[kind]) for kind in DOMINANCE if len(markers)),
            *([_Listing(LOGARITHM, term_of[amounts], _SHARES["log2"])] if len(amounts) else []),
            *_interactions(terms, plain, interactions),
            *_levels(dataset, term_of, interactions),
        ]
        for row, pair in enumerate(pairs, terms.p - len(pairs)):
            names = tuple(base.names[[pair.first, pair.second]])
            listings.append(_Listing(Coding("pair", "", names), np.array([row]), 1.0))
        term = np.concatenate([each.terms for each in listings])
        coding = np.repeat(np.arange(len(listings)), [len(each.terms) for each in listings])
        share = np.array([each.share for each in listings])[coding]
        share /= np.bincount(term, share)[term]
        share[len(share) - len(pairs) :] = [pair.weight for pair in pairs]
        order = np.argsort(term, kind="stable")
        codings = [each.coding for each in listings]
        return make_offer(terms, base, term[order], coding[order], codings, share[order])

    is_shared = not (pairs or base.levels)  # by the traits of a scan
    made = base.once(f"offer {dominance} {logarithms} {interactions}", offer) if is_shared else offer()
    return replace(terms, offer=made, chosen=dataset.chosen or ChosenModel(dataset))


def _one_row_each(dataset: Dataset, pairs: Sequence[Pair]) -> tuple[Dataset, Ints]:
    """Return the data with one row for each factor and each pair, and the row that each predictor goes to."""
    base = dataset.predictors
    if not (base.levels or pairs):
        return dataset, np.arange(dataset.p)
    term_of, names = pd.factorize(base.terms)
    first_of_each = np.unique(term_of, return_index=True)[1]
    rows = np.append(first_of_each, [pair.first for pair in pairs]).astype(np.int64)
    unit, mean, length = base.unit[rows], base.mean[rows], base.length[rows]

    def put(row: int, values: Floats) -> None:
        unit[row], mean[row], length[row] = (each[0] for each in unit_rows(values[None, :]))

    for factor in np.flatnonzero(np.bincount(term_of) > 1).tolist():
        put(factor, _level_scores(base.values(np.flatnonzero(term_of == factor)), dataset.response))
    for row, pair in enumerate(pairs, len(names)):
        both = [pair.first, pair.second]
        put(row, np.prod(base.values(both) - base.mean[both], axis=1))
    products = [f"{base.names[pair.first]} × {base.names[pair.second]}" for pair in pairs]
    predictors = Predictors(pd.Index([*names, *products], dtype=object), unit, mean, length)
    terms = dataset.with_predictors(predictors, rows)
    if dataset.weights is not None:
        weights = np.bincount(term_of, dataset.weights) / np.bincount(term_of)
        terms = replace(terms, weights=np.append(weights, [weights.mean()] * len(pairs)))
    return _with_pairs_unplaced(terms, len(pairs)) if pairs else terms, term_of


def _level_scores(indicators: Floats, response: Floats) -> Floats:
    """A factor as one number, by which to judge its likeness to other terms: its level's mean response."""
    means = response @ indicators / indicators.sum(axis=0)
    return indicators @ (means if np.ptp(means) > 1e-6 * response.std() else np.arange(len(means)))


def _with_pairs_unplaced(terms: Dataset, count: int) -> Dataset:
    """Take from the last rows what they have from their first marker. A pair has no one place or allele."""
    account, marker_map = terms.account, terms.marker_map
    for array in (account.missing_share, account.gaps, account.counted_alleles, account.other_alleles):
        if array is not None:
            array[-count:] = "" if array.dtype == object else 0
    if marker_map is None:
        return terms
    chromosomes, positions = marker_map["chromosome"].copy(), marker_map["position"].to_numpy(copy=True)
    positions[-count:] = (
        positions[(chromosomes == UNPLACED).to_numpy()].max(initial=-1) + 1 + np.arange(count)
    )
    if UNPLACED not in chromosomes.cat.categories:
        chromosomes = chromosomes.cat.add_categories(UNPLACED)
    chromosomes.iloc[-count:] = UNPLACED
    return replace(terms, marker_map=marker_map.assign(chromosome=chromosomes, position=positions))


def _levels(dataset: Dataset, term_of: Ints, interactions: Sequence[Coding]) -> list[_Listing]:
    base, listings = dataset.predictors, []
    for row in np.flatnonzero(base.names.isin(list(base.levels))):
        name, weight = base.names[row], 1.0 if dataset.weights is None else dataset.weights[row]
        listings.append(_Listing(Coding("level", base.levels[name].label, (name,)), term_of[[row]], weight))
        listings += [
            _Listing(
                coding._replace(sources=(*coding.sources, name)),
                term_of[kept],
                weight * share / _SHARES["plain"],
            )
            for coding, kept, share in _interactions(dataset, np.array([row]), interactions)
            if len(kept)
        ]
    return listings


def _interactions(terms: Dataset, rows: Ints, codings: Sequence[Coding]) -> list[_Listing]:
    groups = sum(each.kind == "group" for each in codings)
    slope = 0.0 if groups == len(codings) else _OPPOSITE if groups else 1.0
    listings = []
    for each in codings if len(rows) else ():
        kept = np.concatenate([_is_of_use(terms, rows[part], each) for part in chunks(len(rows), terms.n)])
        part = (1 - slope) / groups if each.kind == "group" else slope
        listings.append(_Listing(each, rows[kept], _INTERACTION_SHARE * part))
    return listings


def _is_of_use(terms: Dataset, rows: Ints, coding: Coding) -> Bools:
    """Whether each term's column varies in enough samples, and is no copy of the term's own values."""
    inside = np.abs(multiplier(coding, terms)) > 1e-9
    if inside.sum() < 2 * FEWEST_SAMPLES:
        return np.zeros(len(rows), dtype=bool)
    own = terms.predictors.unit[rows]
    unusual = own[:, inside] != np.quantile(own[:, inside], 0.5, axis=1, keepdims=True, method="lower")
    pair = [own.astype(np.float64), coded(terms, rows, coding)]
    if coding.kind == "group":  # which is a covariate, so that only what varies within it counts
        for values in pair:
            values[:, inside] -= values[:, inside].mean(axis=1, keepdims=True)
            values[:, ~inside] -= values[:, ~inside].mean(axis=1, keepdims=True)
    is_new = np.vecdot(*pair) ** 2 < _COPY**2 * np.vecdot(pair[0], pair[0]) * np.vecdot(pair[1], pair[1])
    is_of_use: Bools = is_new & (unusual.sum(axis=1) >= FEWEST_SAMPLES)
    return is_of_use
