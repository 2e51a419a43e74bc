"""Work out the values of the columns that terms offer, for a run's own samples and for new ones."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.coding import DOMINANCE, INTERACTION, LOGARITHM, Coding
from ess_core.data.dataset import Dataset, Predictors
from ess_core.data.gaps import filled_calls
from ess_core.data.offer import Offer
from ess_core.data.scaling import unit_rows
from ess_core.data.terms.dominance import heterozygosity, heterozygous_dose
from ess_core.data.terms.interaction import multiplier
from ess_core.data.terms.logarithms import amounts_of, logarithms
from ess_core.support.arrays import Bools, Floats, Ints, chunks
from ess_core.support.limits import check_room

Lookup = Callable[[pd.Index], Floats]  # from names to the values of new samples, a column each


def coded(terms: Dataset, rows: Ints, coding: Coding) -> Floats:
    """Return these terms' columns under a coding that is made of their own values, a row each."""
    if coding == LOGARITHM:
        return logarithms(amounts_of(terms.predictors, rows))
    values = terms.predictors.values(rows).T
    if coding.kind in INTERACTION:
        return (values - terms.predictors.mean[rows, None]) * multiplier(coding, terms)
    return _by_copies(values - heterozygous_dose(values), filled_calls(terms, rows), coding)


def _by_copies(centred: Floats, filled: Bools, coding: Coding) -> Floats:
    one = heterozygosity(centred, filled)
    if coding.kind == "heterozygous":
        return one
    return (centred + 1 + (one if coding.kind == "dominant" else -one)) / 2


def make_offer(
    terms: Dataset, given: Predictors, term: Ints, coding: Ints, codings: Sequence[Coding], share: Floats
) -> Offer[Predictors]:
    """Make the columns that these arrays describe. The indicators of factors are taken from `given`."""
    check_room("The table of the terms' columns", len(term) * terms.n, 4)
    own, names = terms.predictors, terms.predictors.names.to_numpy(dtype=object)[term]
    unit, mean, length = own.unit[term], own.mean[term], own.length[term]
    for number, each in enumerate(codings):
        places = np.flatnonzero(coding == number)
        if each.kind == "level":
            at = given.names.get_loc(each.sources[0])
            names[places], unit[places] = each.sources[0], given.unit[at]
            mean[places], length[places] = given.mean[at], given.length[at]
        elif each.kind in INTERACTION and (level := each.sources[1:]):
            names[places] = f"{level[0]}:{_suffix(each, terms)}"
            values = coded(replace(terms, predictors=given), given.names.get_indexer(pd.Index(level)), each)
            unit[places], mean[places], length[places] = unit_rows(values)
        elif each.kind in (*DOMINANCE, *INTERACTION, LOGARITHM.kind):
            names[places] += f":{_suffix(each, terms)}"
            for part in (places[part] for part in chunks(len(places), terms.n)):
                unit[part], mean[part], length[part] = unit_rows(coded(terms, term[part], each))
    columns = Predictors(pd.Index(names, dtype=object), unit, mean, length, given.levels)
    return Offer(columns, term, coding, tuple(codings), share)


def _suffix(coding: Coding, terms: Dataset) -> str:
    if coding.kind == "group":
        return f"{terms.interact}={coding.label}"
    return str(terms.interact) if coding.kind == "slope" else coding.kind


def for_new_samples(terms: Dataset, columns: Ints, predictors: Lookup, covariates: Lookup) -> Floats:
    """Return the values of some of the offered columns in new samples, a column each; NaN where unknown."""
    offer, own = terms.offer, terms.predictors
    assert offer is not None
    found = np.empty((len(columns), len(predictors(own.names[:0]))))
    for number in np.unique(offer.coding[columns]):
        places = np.flatnonzero(offer.coding[columns] == number)
        coding, rows = offer.codings[number], offer.term[columns[places]]
        sources = pd.Index(coding.sources)
        if coding.kind == "level":
            found[places] = predictors(sources).T
        elif coding.kind == "pair":
            found[places] = np.prod(predictors(sources) - own.mean[own.names.get_indexer(sources)], axis=1)
        elif coding.kind in INTERACTION:
            table, names = (offer.columns, sources[1:]) if len(sources) > 1 else (own, own.names[rows])
            centred = (predictors(names) - table.mean[table.names.get_indexer(names)]).T
            found[places] = centred * (coding.offset + coding.scale * covariates(sources[:1]).T)
        else:
            values = predictors(own.names[rows]).T
            if coding == LOGARITHM:
                values = logarithms(amounts_of(own, rows), values)
            elif coding.kind in DOMINANCE:
                values = values - heterozygous_dose(own.values(rows).T)
                values = _by_copies(values, np.zeros(values.shape, dtype=bool), coding)
            found[places] = values
    return found.T
