"""Data that are only X'X, X'y, y'y and n, which is all that the normal likelihood needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ess_core.data.account import Account
from ess_core.data.base import Columns, Data, Level
from ess_core.data.options import Provenance
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError
from ess_core.support.limits import MIN_SAMPLES

_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class CorrelatedColumns(Columns):
    """Predictors that are known only by their correlations with each other."""

    names: pd.Index
    correlations: Floats  # p × p, C order
    length: Floats
    levels: Mapping[str, Level] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class SufficientData(Data):
    """One response and its predictors, as correlations and lengths. No sample is known."""

    predictors: CorrelatedColumns
    response_correlations: Floats  # with each predictor
    response_length: float
    response_name: str
    sample_count: int
    marker_map: pd.DataFrame | None = None
    truth: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    account: Account = field(default_factory=Account)
    provenance: Provenance | None = None
    weights: Floats | None = None
    inflation: float = 1.0  # the factor by which chi-squares overstate the evidence

    @classmethod
    def from_products(
        cls, xx: ArrayLike, xy: ArrayLike, yy: float, n: int, names: Sequence[str], response_name: str = "y"
    ) -> "SufficientData":
        """From the cross products of centred variables, in any units."""
        xx, xy, p = np.asarray(xx, dtype=float), np.asarray(xy, dtype=float), len(names)
        if xx.shape != (p, p) or xy.shape != (p,):
            raise InputError(f"With {p:,} predictors, X'X must be {p:,} × {p:,} and X'y of length {p:,}.")
        if not (
            np.isfinite(xx).all() and np.isfinite(xy).all() and 0 < yy < np.inf and xx.diagonal().min() > 0
        ):
            raise InputError("The cross products must be finite, and no variable may be constant.")
        if n < MIN_SAMPLES:
            raise InputError(f"A run needs {MIN_SAMPLES} samples, not {n:,}.")
        length = np.sqrt(xx.diagonal())
        correlations, with_response = xx / np.outer(length, length), xy / length / np.sqrt(yy)
        largest = max(np.abs(correlations).max(), np.abs(with_response).max())
        if largest > 1 + _ROUNDING or np.abs(correlations - correlations.T).max() > _ROUNDING:
            raise InputError(
                "These are not cross products: X'X is not symmetric, or a correlation is above 1."
            )
        columns = CorrelatedColumns(
            pd.Index(names, dtype=object), (correlations + correlations.T) / 2, length
        )
        return cls(columns, with_response, float(np.sqrt(yy)), response_name, int(n))

    @property
    def n(self) -> int:
        return self.sample_count

    @property
    def response_lengths(self) -> Floats:
        return np.array([self.response_length])
