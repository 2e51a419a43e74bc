"""Data that are only X'X, X'y, y'y and n, which is all that the normal likelihood needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ess_core.data.account import Account
from ess_core.data.base import Columns, Data, Level
from ess_core.data.options import Provenance
from ess_core.support.arrays import Floats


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

    @property
    def n(self) -> int:
        return self.sample_count

    @property
    def response_lengths(self) -> Floats:
        return np.array([self.response_length])
