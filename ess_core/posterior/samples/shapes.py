"""Give the terms of each signal the one column that describes how that signal acts."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.base import Data
from ess_core.data.coding import Coding
from ess_core.data.dataset import Dataset, Predictors
from ess_core.data.scaling import unit_rows
from ess_core.model.products.regression import Regression
from ess_core.model.target import Target
from ess_core.support.arrays import Floats, Ints


def passing_target(terms: Data, share: float) -> Target:
    """Return the target of these terms at this h. It is never sampled, so no table of products is made."""
    return Target.of(terms, Regression.of).at(share)


def shaped(
    terms: Data, codings: Iterable[tuple[Ints, Coding | None]], effects: Callable[[], Floats]
) -> Dataset:
    """Return the data with these terms' rows replaced by their columns of these codings, and named for them.

    Where there is no coding, a term's row is its fitted effect, from 0 at the lowest to 1 at the highest.
    That of a curve runs the way of its amount, so that its coefficient has a direction.
    `effects` gives the standardised mean effects, as columns × responses.
    """
    assert isinstance(terms, Dataset)
    offer, own = terms.offer, terms.predictors
    assert offer is not None
    columns, names = offer.columns, own.names.to_numpy(dtype=object, copy=True)
    unit, mean, length = own.unit.copy(), own.mean.copy(), own.length.copy()
    for rows, coding in codings:
        if coding is not None:
            source = offer.columns_with(rows, coding)
            at = offer.term[source]
            unit[at], names[at] = columns.unit[source], columns.names[source]
            mean[at], length[at] = columns.mean[source], columns.length[source]
            continue
        for row in rows.tolist():
            source = offer.columns_of(row)
            fitted = columns.unit[source].T @ effects()[source]
            profile = np.linalg.svd(fitted, full_matrices=False)[0][:, 0]
            if len(source) > 1 and np.ptp(fitted) > 0:
                profile *= np.sign(profile @ fitted[:, 0]) or 1
                values = (profile - profile.min()) / np.ptp(profile)
                if offer.is_curve(row) and own.unit[row, values.argmax()] < own.unit[row, values.argmin()]:
                    values = 1 - values
                unit[row], mean[row], length[row] = (each[0] for each in unit_rows(values[None, :]))
                names[row] += " (range)"
    return replace(
        terms, predictors=Predictors(pd.Index(names, dtype=object), unit, mean, length), offer=None
    )
